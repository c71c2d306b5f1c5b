"""How scenes get onto a stand. Until there is one, none of the rest is even imported."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pygame import Surface

from performer.scene import NOTICE
from performer.scene.heard import Heard
from performer.stand.tools import Action, Tool
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from performer.scene.model import Scene
    from performer.scene.overlay import Overlay
    from performer.stand.stand import Stand
    from performer.stand.view import View

FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 1.0, 15.0


class SceneTool(Tool):
    """Shows the conductor's scene, and over it the stand's own."""

    def __init__(self, stand: "Stand") -> None:
        self.heard = Heard()
        self.sent: Overlay | None = None
        self.own: Overlay | None = None
        self._stand, self._shown = stand, True
        self._wanted: object = None
        self._unwanted = threading.Event()
        stand.on_close(lambda: self._unwanted.set())
        stand.add_action(
            Action(
                "scene",
                "Show the scene",
                self._switch,
                key="s",
                group="Scene",
                on=lambda: self._shown,
                available=lambda: bool(self.sent or self.own),
            )
        )

    def show(self, scene: "Scene") -> None:
        from performer.scene.overlay import Overlay

        self.own = Overlay(self._stand, scene)

    def tick(self, now: float) -> None:
        if (wanted := self._stand.feed.notices.get(NOTICE)) != self._wanted:
            self._want(wanted)
        for overlay in (self.sent, self.own):
            if overlay and overlay.advance(now) and self._shown:
                self._stand.redraw()

    def draw_over(self, surface: Surface, view: "View") -> None:
        self._draw(surface, view, opaque=False)

    def draw_instead(self, surface: Surface, view: "View") -> None:
        """The part's clef, marks and grades would be in the wrong places on a scanned page."""
        self._draw(surface, view, opaque=True)

    def _draw(self, surface: Surface, view: "View", *, opaque: bool) -> None:
        overlays = [overlay for overlay in (self.sent, self.own) if overlay and self._shown]
        if any(overlay.opaque for overlay in overlays) == opaque:
            for overlay in overlays:
                overlay.draw(surface, view)

    def _switch(self) -> None:
        self._shown = not self._shown
        self._stand.redraw()

    def _want(self, wanted: object) -> None:
        """The old scene stays until the new one is whole."""
        self._unwanted.set()
        self._wanted, self._unwanted = wanted, threading.Event()
        fetch = getattr(self._stand.feed, "fetch", None)
        if isinstance(wanted, str) and fetch:
            job = partial(self._receive, wanted, fetch, self._unwanted)
            threading.Thread(target=job, name="scene", daemon=True).start()
        else:
            self._take(None, self._unwanted)

    def _receive(self, name: str, fetch: Callable[[str], Path], unwanted: threading.Event) -> None:
        from performer.scene.overlay import Overlay
        from performer.scene.parcel import unpack

        wait = FIRST_RETRY_SECONDS
        while not unwanted.is_set():
            try:
                scene = unpack(name, fetch, self.heard, self._stand.notify)
            except BattutaError:  # the link is down, which the stand already shows
                unwanted.wait(wait)
                wait = min(2 * wait, LAST_RETRY_SECONDS)
            else:
                self._stand.soon(partial(self._take, Overlay(self._stand, scene), unwanted))
                return

    def _take(self, overlay: "Overlay | None", unwanted: threading.Event) -> None:
        if not unwanted.is_set():
            self.sent = overlay
            self._stand.redraw()
