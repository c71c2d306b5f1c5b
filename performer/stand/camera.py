"""Which stretch of the sheet is on the screen.

The offset is the scroll curve at the true position, so it cannot drift. Only the picture ever
lags: after a jump it keeps a `slip` that dies away, and never one that would cut the played bar.
"""

import math

from performer.stand.sheet import Sheet

GLIDE_SECONDS = 0.12  # the time constant with which a slip dies away
FLING_SECONDS = 0.3  # and that with which a thrown sheet comes to rest
JUMP_QUARTERS = 0.05  # further than this from where it was heading, the music has jumped
SETTLED_PIXELS = 0.25
# While playing, a picture this little ahead (in screens) waits for the music: going back is worse.
WAITING_SHARE = 0.1


class Camera:
    def __init__(self) -> None:
        self.offset = 0.0
        self._goal: float | None = None  # where the player has browsed to
        self._seconds = GLIDE_SECONDS
        self._slip = 0.0
        self._sheet: Sheet | None = None
        self._time = self._quarter = self._rate = 0.0

    @property
    def browsing(self) -> bool:
        return self._goal is not None

    def drag(self, pixels: float) -> None:
        self.offset = self._goal = self._within(self.offset + pixels)

    def push(self, pixels: float) -> None:
        """Browse on by a distance, gliding."""
        start = self.offset if self._goal is None else self._goal
        self._goal, self._seconds = self._within(start + pixels), GLIDE_SECONDS

    def fling(self, pixels_a_second: float) -> None:
        self._goal = self._within(self.offset + pixels_a_second * FLING_SECONDS)
        self._seconds = FLING_SECONDS

    def follow(self) -> None:
        """Return to the music."""
        if self._sheet and self._goal is not None:
            self._slip = self.offset - self._sheet.offset_at(self._quarter)
        self._goal = None

    def advance(self, sheet: Sheet, quarter: float, rate: float, now: float) -> float:
        """The offset for this frame. `rate` is in quarters a second, and 0 while stopped."""
        elapsed = max(0.0, now - self._time)
        if sheet is not self._sheet:
            self._keep_place(sheet, quarter)
        if self._goal is None:
            self.offset = self._following(sheet, quarter, rate, elapsed)
        else:
            self.offset = self._goal + _decayed(self.offset - self._goal, elapsed / self._seconds)
        self._time, self._quarter, self._rate = now, quarter, rate
        return self.offset

    def forget(self) -> None:
        """Other music is coming, in which the present place means nothing."""
        self._sheet = self._goal = None

    def _following(self, sheet: Sheet, quarter: float, rate: float, elapsed: float) -> float:
        target = sheet.offset_at(quarter)
        heading = self._quarter + self._rate * elapsed
        self._slip = _decayed(self._slip, elapsed / GLIDE_SECONDS)
        if abs(quarter - heading) > JUMP_QUARTERS:
            self._slip += sheet.offset_at(heading) - target
        if rate and 0 < self.offset - target < WAITING_SHARE * sheet.extent:
            self._slip = max(self._slip, self.offset - target)
        if abs(self._slip) > sheet.extent:
            self._slip = 0.0  # nothing that was on the screen would stay: cut, do not blur
        if self._slip:
            start, end = sheet.span_at(quarter)
            least, most = math.ceil(end) - sheet.extent - target, math.floor(start) - target
            self._slip = min(max(self._slip, min(least, 0.0)), max(most, 0.0))
        return target + self._slip

    def _keep_place(self, sheet: Sheet, quarter: float) -> None:
        """On another sheet, the bar being read starts where it was on the screen."""
        old, self._sheet = self._sheet, sheet
        if old is None or old.timeline is not sheet.timeline:
            self.offset, self._goal, self._slip = sheet.offset_at(quarter), None, 0.0
            self._quarter, self._rate = quarter, 0.0
            return
        read = old.quarter_near(self.offset, quarter) if self.browsing else self._quarter
        shift = sheet.span_at(read)[0] - old.span_at(read)[0]
        self.offset += shift
        if self._goal is not None:
            self._goal = self._within(self._goal + shift)
        self._slip = self.offset - sheet.offset_at(self._quarter)

    def _within(self, offset: float) -> float:
        sheet = self._sheet
        return min(max(offset, sheet.nearest), sheet.furthest) if sheet else offset


def _decayed(distance: float, time_constants: float) -> float:
    left = distance * math.exp(-time_constants)
    return left if abs(left) > SETTLED_PIXELS else 0.0
