"""Puts listening in a stand's menu. Until the player wants it, none of the rest is imported."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from performer.feed import Contact
from performer.practice.choices import Choices
from performer.stand.stand import Stand
from performer.stand.tools import Action

if TYPE_CHECKING:
    from performer.practice.session import Session


class Practice:
    def __init__(self, stand: Stand, make: Callable[[Choices], "Session"]) -> None:
        self.choices = Choices(stand.settings)
        self._stand, self._make = stand, make
        self._session: Session | None = None
        for action in self._actions():
            stand.add_action(action)

    @property
    def session(self) -> "Session":
        if not self._session:
            self._session = self._make(self.choices)
            self._stand.add_tool(self._session)
        return self._session

    def _later(self, act: Callable[["Session"], object]) -> Callable[[], None]:
        """The first time, the frame loop does not wait for the import."""

        def run() -> None:
            if self._session:
                act(self._session)
            else:
                load = partial(import_module, "performer.practice.session")
                self._stand.background(load, lambda _: act(self.session))

        return run

    def _listens(self) -> bool:
        return bool(self._session and self._session.listening)

    def _follows(self) -> bool:
        return bool(self._session and self._session.leading.wanted)

    def _share(self, session: "Session") -> None:
        self.choices.share.flip()
        if not self.choices.share.on():
            session.sharing.withdraw()
        elif shown := session.review.shown:
            session.sharing.offer(shown.take, shown.report)
        self._stand.redraw()

    def _actions(self) -> list[Action]:
        stand, later, action = self._stand, self._later, partial(Action, group="Listen")
        listen = later(lambda session: session.listen(not session.listening))
        follow = later(lambda session: session.follow(not session.leading.wanted))
        return [
            action("listen", "Listen and grade", listen, "e", on=self._listens, icon="microphone"),
            action(
                "follow me",
                "Follow my playing",
                follow,
                "y",
                on=self._follows,
                available=lambda: stand.feed.status.may_cue,
            ),
            action(
                "share",
                "Share grades with the podium",
                later(self._share),
                on=self.choices.share.on,
                available=lambda: stand.feed.status.contact is not Contact.ALONE,
            ),
            action("tuner", "Tuner…", later(lambda session: session.open_tuner()), "u"),
            action("takes", "Takes…", later(lambda session: session.open_takes()), "r"),
            action("grading", "Grades and graphs…", later(lambda session: session.open_settings())),
        ]
