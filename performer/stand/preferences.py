"""What the player has chosen to see: parts, pitch, mode and zoom. All of it is remembered."""

from dataclasses import dataclass
from typing import Any

from pygame import Rect

from notation.engraving.view import MIN_PIXELS
from notation.engraving.view import View as Wish
from performer.stand.settings import Settings
from performer.stand.view import Mode
from protocol.errors import BattutaError
from protocol.piece import Piece

SMALLEST_ZOOM, LARGEST_ZOOM = 0.3, 4.0
ZOOM_STEP = 1.12
REMEMBERED_SCORES = 200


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
        return Mode(self._settings.get("mode", Mode.VERTICAL))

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

    def wish(self, area: Rect, *, unrolled: bool) -> Wish:
        return Wish(
            parts=tuple(sorted(self.parts)),
            width=max(area.w, MIN_PIXELS),
            height=max(area.h, MIN_PIXELS),
            zoom=self.zoom,
            endless=self.mode is Mode.HORIZONTAL,
            unrolled=unrolled,
            concert=self.concert_pitch.on(),
            transpose=self.transpose,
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
        kept = self._scores().get(piece.score, {})
        self.parts = tuple(i for i in kept.get("parts", ()) if i < len(piece.parts))
        self.transpose = kept.get("transpose", 0)
        if asked:
            own = part_index(piece.title, piece.parts, asked)
            self.choose((own,), self.transpose if self.parts[:1] == (own,) else 0)
        elif not self.parts:
            self.parts = self._likely(piece)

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
        last = _plain(self._settings.get("part", ""))
        same = [i for i, name in enumerate(piece.parts) if _plain(name) == last]
        if same:
            return (same[0],)
        return (0,) if self._headless or len(piece.parts) == 1 else ()


def part_index(title: str, names: tuple[str, ...], name: str) -> int:
    for i, known in enumerate(names):
        if name.casefold() in (known.casefold(), str(i + 1)):
            return i
    for i, known in enumerate(names):
        if name.casefold() in known.casefold():
            return i
    raise BattutaError(f"{title}: there is no part {name!r}: choose from {', '.join(names)}")


def _plain(name: str) -> list[str]:
    """A part's name without what editions disagree on: "Violin II" is "violin 2"."""
    numerals = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
    return [numerals.get(word, word) for word in name.casefold().replace(".", " ").split()]
