"""What the player has chosen to see: parts, pitch, mode and zoom. All of it is remembered."""

from dataclasses import dataclass
from typing import Any

from pygame import Rect

from notation.engraving.view import MIN_PIXELS
from notation.engraving.view import View as Wish
from notation.reading.names import part_index
from performer.stand.settings import Settings
from performer.stand.view import Mode
from protocol.marks.layer import section_name
from protocol.piece import Piece

SMALLEST_ZOOM, LARGEST_ZOOM = 0.3, 4.0
ZOOM_STEP = 1.12
REMEMBERED_SCORES = 200
PAGE_PIXELS, ENDLESS_PIXELS = 1200, 900  # the most that the nominal size of staff suits


@dataclass(frozen=True, slots=True)
class Options:
    """From the command line. What is not given is as it was last time."""

    part: str | None = None
    mode: str | None = None
    zoom: float | None = None
    headless: bool = False
    seat: int = 0


class Switch:
    """A remembered yes or no."""

    def __init__(self, settings: Settings, key: str) -> None:
        self._settings, self._key = settings, key

    def on(self) -> bool:
        return bool(self._settings.get(self._key, False))

    def flip(self) -> None:
        self._settings.set(self._key, not self.on())


class Preferences:
    def __init__(self, settings: Settings, options: Options) -> None:
        self._settings, self._headless = settings, options.headless
        self.dark, self.locked = Switch(settings, "dark"), Switch(settings, "locked")
        self.concert_pitch = Switch(settings, "concert pitch")
        self.as_written = Switch(settings, "as written")
        self.count_in = Switch(settings, "count in")
        self.asked_part = options.part  # until a piece comes in which to find it
        self.parts: tuple[int, ...] = ()  # the first is the player's own
        self.transpose = 0  # semitones
        self.room = 0.0  # staff spaces of blank paper under each line, for a feature to draw on
        self._piece: Piece | None = None
        if options.mode:
            self.set_mode(Mode(options.mode))
        if options.zoom:
            self.set_zoom(options.zoom)

    @property
    def mode(self) -> Mode:
        kept = self._settings.get("mode")  # a later version may have modes that this one lacks
        return next((mode for mode in Mode if mode == kept), Mode.VERTICAL)

    @property
    def zoom(self) -> float:
        return float(self._settings.get("zoom", 1.0))

    @property
    def part_name(self) -> str:
        return self._piece.parts[self.parts[0]] if self._piece and self.parts else ""

    def set_mode(self, mode: Mode) -> None:
        self._settings.set("mode", mode.value)

    def set_zoom(self, zoom: float) -> None:
        # Rounded, so that in and out again finds the same pictures in the cache.
        self._settings.set("zoom", round(min(max(zoom, SMALLEST_ZOOM), LARGEST_ZOOM), 2))

    def wish(self, area: Rect, *, unrolled: bool, piece: Piece | None = None) -> Wish:
        """What to engrave of the present piece, or of one to come in which `kept` finds a part."""
        parts, transpose = self.kept(piece) if piece else (self.parts, self.transpose)
        endless = self.mode is Mode.HORIZONTAL
        # One line has the screen to itself, and a screen of many pixels has small ones.
        density = area.w / ENDLESS_PIXELS if endless else min(area.size) / PAGE_PIXELS
        return Wish(
            parts=tuple(sorted(parts)),
            density=round(min(max(density, 1.0), 4.0), 1),
            width=max(area.w, MIN_PIXELS),
            height=max(area.h, MIN_PIXELS),
            zoom=self.zoom,
            endless=endless,
            unrolled=unrolled,
            concert=self.concert_pitch.on(),
            transpose=transpose,
            room=self.room,
        )

    def turn_to(self, piece: Piece) -> None:
        """Find the player's part in a piece, or leave `parts` empty for the player to say.

        Raises `BattutaError` if a part was asked for that the piece does not have.
        """
        same_score = self._piece and self._piece.score == piece.score
        self._piece, asked, self.asked_part = piece, self.asked_part, None
        if same_score and not asked:
            return
        self.parts, self.transpose = self.kept(piece)
        if asked:
            own = part_index(piece.title, piece.parts, asked)
            self.choose((own,), self.transpose if self.parts[:1] == (own,) else 0)

    def kept(self, piece: Piece) -> tuple[tuple[int, ...], int]:
        """The parts and transposition last chosen in this score, or else the likely part."""
        kept = self._scores().get(piece.score, {})
        parts = tuple(i for i in kept.get("parts", ()) if i < len(piece.parts))
        return parts or self._likely(piece), kept.get("transpose", 0)

    def choose(self, parts: tuple[int, ...], transpose: int) -> None:
        assert self._piece
        self.parts, self.transpose = parts, transpose
        scores = {name: kept for name, kept in self._scores().items() if name != self._piece.score}
        scores[self._piece.score] = {"parts": list(parts), "transpose": transpose}
        self._settings.set("scores", dict(list(scores.items())[-REMEMBERED_SCORES:]))
        self._settings.set("part", self.part_name)

    def _scores(self) -> dict[str, Any]:
        return dict(self._settings.get("scores", {}))

    def _likely(self, piece: Piece) -> tuple[int, ...]:
        last = section_name(self._settings.get("part", ""))
        same = [i for i, name in enumerate(piece.parts) if section_name(name) == last]
        if same:
            return (same[0],)
        return (0,) if self._headless or len(piece.parts) == 1 else ()
