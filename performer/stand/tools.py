"""How a feature plugs into the stand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pygame import Rect, Surface

from performer.stand.kit import Pointer, Touch, Ui

if TYPE_CHECKING:
    from performer.stand.view import View

__all__ = ["Action", "Pointer", "Tool", "Touch"]


@dataclass(frozen=True, slots=True)
class Action:
    """Something that a player can do: a menu entry, a key, a line of help, a job for a pedal."""

    name: str  # saved with the pedals, so it never changes
    label: str
    run: Callable[[], object]
    key: str = ""  # as `pygame.key.name` gives it, perhaps after "ctrl+"; "|" parts several
    group: str = ""  # its heading in the menu; with none it is only a key
    on: Callable[[], bool] | None = None  # makes it a switch
    available: Callable[[], bool] | None = None
    icon: str = ""  # also puts it in the bar at the top
    in_concert: bool = False  # works under the concert lock

    @property
    def keys(self) -> list[str]:
        return self.key.split("|") if self.key else []

    @property
    def offered(self) -> bool:
        return self.available is None or self.available()


class Tool:
    """Draws with the music and takes input. Override what is needed."""

    def tick(self, now: float) -> None:
        """Called every frame, drawn or not."""

    def draw_under(self, surface: Surface, view: "View") -> None:
        """Draw on the paper, beneath the ink."""

    def draw_over(self, surface: Surface, view: "View") -> None:
        """Draw over the ink."""

    def draw_instead(self, surface: Surface, view: "View") -> None:
        """Cover the music, with all that the other tools have drawn on it."""

    def draw_controls(self, ui: Ui) -> None:
        """Draw widgets anywhere in `ui.rect`, the music's area."""

    def draw_strip(self, ui: Ui) -> Rect:
        """Draw at the right of `ui.rect`, in the strip at the top, and return what is left."""
        return ui.rect

    def pulse(self) -> object:
        """What `draw_strip` shows. When it changes, only the strip is painted again."""
        return None

    def pointer(self, event: Pointer) -> bool:
        """Whether the event was taken. Who takes a DOWN gets that pointer until it is UP."""
        return False

    def key(self, name: str) -> bool:
        """Whether the key was taken."""
        return False

    def music_changed(self) -> None:
        """Another piece, play order, part or layout is on the stand, or the tool is new to it."""
