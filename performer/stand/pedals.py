"""Page-turner pedals, which arrive as keys or as MIDI. One press acts once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from performer.feed import Status
from performer.stand.settings import Settings

LEFT, RIGHT, LOOK_AHEAD = "start", "tap", "ahead"  # the names of actions
FOLLOWERS_JOBS = {LEFT: "follow", RIGHT: LOOK_AHEAD}  # instead, on a stand that may not cue
DEFAULTS: Mapping[str, str] = {
    **dict.fromkeys(("left", "up", "page up", "space", "MIDI control 67"), LEFT),
    **dict.fromkeys(("right", "down", "page down", "return", "MIDI control 64"), RIGHT),
}

QUICKEST_SECONDS = 0.13  # between presses: no foot is this quick, but a repeating key is
SETTLING_SECONDS = 0.04  # a contact may close again this soon after it opened
LOST_RELEASE_SECONDS = 1.2  # a held key repeats sooner than this; later, it is a new press
# A continuous pedal trembles on its way. It is down past one level, and up only below the other.
DOWN_LEVEL, UP_LEVEL = 64, 40
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM = 0x80, 0x90, 0xB0, 0xC0


def pedal_jobs(settings: Settings) -> Mapping[str, str]:
    """The action of each pedal, by the name of its key or MIDI message."""
    jobs: Mapping[str, str] = settings.get("pedals", DEFAULTS)
    return jobs


def jobs_in_force(settings: Settings, status: Status) -> Mapping[str, str]:
    jobs = pedal_jobs(settings)
    return jobs if status.may_cue else {key: FOLLOWERS_JOBS.get(j, j) for key, j in jobs.items()}


@dataclass(slots=True)
class _Contact:
    closed: float = -math.inf
    opened: float = -math.inf
    held: bool = False


class Presses:
    """Tells a press from a bounce, a repeat and a pedal's travel."""

    def __init__(self) -> None:
        self._contacts: dict[str, _Contact] = {}

    def down(self, name: str, now: float) -> bool:
        """Whether this is a new press."""
        contact = self._contacts.setdefault(name, _Contact())
        quiet = LOST_RELEASE_SECONDS if contact.held else QUICKEST_SECONDS
        fresh = now - contact.closed >= quiet and now - contact.opened >= SETTLING_SECONDS
        contact.closed, contact.held = now, True
        return fresh

    def up(self, name: str, now: float) -> None:
        contact = self._contacts.get(name)
        if contact and contact.held:
            contact.opened, contact.held = now, False

    def midi(self, message: bytes, now: float) -> str | None:
        """The name of the pedal that this message presses, if it does."""
        kind = message[0] & 0xF0 if len(message) > 1 else 0
        if kind == PROGRAM:
            name = f"MIDI program {message[1]}"
            fresh = self.down(name, now)
            self.up(name, now)
            return name if fresh else None
        if kind not in (NOTE_OFF, NOTE_ON, CONTROL) or len(message) < 3:
            return None
        name = f"MIDI {'control' if kind == CONTROL else 'note'} {message[1]}"
        level = message[2] if kind == CONTROL else 127 * (kind == NOTE_ON and message[2] > 0)
        held = name in self._contacts and self._contacts[name].held
        if level <= UP_LEVEL:
            self.up(name, now)
        return name if level >= DOWN_LEVEL and not held and self.down(name, now) else None
