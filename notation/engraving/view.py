"""What a player wants to see, and on what."""

from dataclasses import dataclass

from protocol.errors import BattutaError

SPACE_PIXELS = 10.0  # between two staff lines at zoom 1: a printed part's size on a 12-inch tablet
MIN_PIXELS, MAX_PIXELS = 32, 16384
MAX_TRANSPOSE = 36


@dataclass(frozen=True, slots=True)
class View:
    parts: tuple[int, ...] = (0,)  # indexes in the score
    width: int = 1200  # of the music's area, in the device's pixels
    height: int = 1600
    zoom: float = 1.0  # a wish: it gives way until the played bar and the next music fit
    density: float = 1.0  # the device's pixels to a nominal one
    endless: bool = False  # one horizontal line, in tiles
    unrolled: bool = True  # in play order, or else as written, with repeat signs
    concert: bool = False
    transpose: int = 0  # semitones added to what is shown
    room: float = 0.0  # staff spaces of blank paper under every line

    def __post_init__(self) -> None:
        if not self.parts or min(self.parts) < 0 or len(set(self.parts)) < len(self.parts):
            raise BattutaError("choose at least one part, and each only once")
        for name, value, low, high in (
            ("width", self.width, MIN_PIXELS, MAX_PIXELS),
            ("height", self.height, MIN_PIXELS, MAX_PIXELS),
            ("zoom", self.zoom, 0.1, 10),
            ("pixel density", self.density, 0.25, 8),
            ("room under the staff", self.room, 0, 40),
            ("transposition", self.transpose, -MAX_TRANSPOSE, MAX_TRANSPOSE),
        ):
            if not low <= value <= high:
                raise BattutaError(f"a {name} of {value} is not from {low} to {high}")

    @property
    def space(self) -> float:
        """The wished distance between two staff lines, in pixels."""
        return SPACE_PIXELS * self.zoom * self.density

    @property
    def extent(self) -> int:
        """The screen's size along the direction of scrolling."""
        return self.width if self.endless else self.height
