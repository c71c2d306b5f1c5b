"""Works out where each D.C. and D.S. goes, and where the music leaves off after it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from notation.reading.limits import MOST_SIGNPOSTS
from notation.reading.model import Signpost, Way, WrittenBar
from protocol.errors import BattutaError

Posts = list[tuple[int, Signpost]]  # with the bars at which they act

_AT_THE_END = (Way.DA_CAPO, Way.DAL_SEGNO, Way.FINE, Way.TO_CODA)
# Long words are anchored where they begin, up to this many bars before the barline they mean.
EARLY_BARS = 2


@dataclass(frozen=True, slots=True)
class Jump:
    target: int
    label: str
    with_repeats: bool
    leave: int | None = None  # the Fine or "To Coda", at the end of this bar
    resume: int = 0  # the coda, or whatever follows the jump
    resume_label: str = ""


def find_jumps(bars: Sequence[WrittenBar], warnings: list[str]) -> dict[int, Jump]:
    """By the bar at whose end each is taken."""
    if sum(len(bar.signposts) for bar in bars) > MOST_SIGNPOSTS:
        raise BattutaError(f"it has more than the limit of {MOST_SIGNPOSTS:,} jump signs")
    jumps = {}
    edges = [index for index, bar in enumerate(bars) if bar.begins] + [len(bars)]
    for first, end in pairwise(edges):
        section = _Section(bars, range(first, end), warnings)
        for index, post in section.posts:
            is_new_jump = post.way in (Way.DA_CAPO, Way.DAL_SEGNO) and index not in jumps
            if is_new_jump and (jump := section.jump(index, post)):
                jumps[index] = jump
    return jumps


class _Section:
    """A movement, as far as jumps go."""

    def __init__(self, bars: Sequence[WrittenBar], span: range, warnings: list[str]) -> None:
        self.bars, self.span, self.warnings = bars, span, warnings
        placed = list(self._placed())
        exact = [(index, post) for index, post in placed if post.exact]
        # Another part's words for a jump that <sound> gives close by are that same jump.
        self.posts = [
            (index, post)
            for index, post in placed
            if post.exact
            or not any(abs(index - i) <= EARLY_BARS and _alike(post, p) for i, p in exact)
        ]

    def jump(self, index: int, post: Signpost) -> Jump | None:
        label, target = "D.C.", self.span[0]
        if post.way == Way.DAL_SEGNO:
            segnos = _named(self._all(Way.SEGNO, self.span[0], index), post.name)
            if not segnos:
                self._warn(index, "there is no segno before this D.S., so it is left out")
                return None
            label, target = "D.S.", segnos[-1][0]
        fine = next((i for i, _ in self._all(Way.FINE, target, index)), None)
        coda = None if post.until == Way.FINE and fine is not None else self._coda(target, index)
        if coda and (post.until == Way.CODA or fine is None or coda[0] <= fine):
            return Jump(target, label, post.with_repeats, *coda, "Coda")
        if fine is None:
            fine = self._implied_fine(target, index, post)
        follows = "Coda" if self._all(Way.CODA, index + 1, index + 1) else ""
        return Jump(target, label, post.with_repeats, fine, index + 1, follows)

    def _coda(self, target: int, jump: int) -> tuple[int, int] | None:
        """The bar after which to leave for the coda, and the coda's first."""
        leaps = self._all(Way.TO_CODA, target, jump) or self._leap_at_symbol(target, jump)
        if not leaps:
            return None
        leave, leap = leaps[0]
        codas = _named(self._all(Way.CODA, jump + 1, self.span[-1]), leap.name)
        if codas:
            return leave, codas[0][0]
        if jump == self.span[-1]:
            self._warn(leave, "there is no coda to go to, so the music goes on")
            return None
        self._warn(jump + 1, "no coda is marked, so it is taken to start here")
        return leave, jump + 1

    def _leap_at_symbol(self, target: int, jump: int) -> Posts:
        """A coda sign ahead of the jump is the place to leave from."""
        for index, post in self._all(Way.CODA, target + 1, jump):
            late = post.offset > 0 and post.offset < self.bars[index].length
            leave = index if late or (not post.offset and self.bars[index].double) else index - 1
            self._warn(leave, "the coda sign is taken to mean a leap at the end of this bar")
            return [(leave, post)]
        return []

    def _implied_fine(self, target: int, jump: int, post: Signpost) -> int | None:
        """With no Fine, a minuet ends before its trio, and an aria at its fermata."""
        trios = [index - 1 for index, _ in self._all(Way.TRIO, target + 1, jump)]
        paused = [
            i for i in range(target, jump) if self.bars[i].ends_section and self.bars[i].fermatas
        ]
        final = [
            i
            for i in range(target, jump)
            if self.bars[i].barline == "light-heavy" and not self.bars[i].closes
        ]
        fine = next(iter(trios or paused or final), None)
        if fine is not None:
            self._warn(
                jump, f"there is no Fine, so the return ends at bar {self.bars[fine].number}"
            )
        elif post.until:
            self._warn(jump, f"there is no {post.until.title()}, so the return is played through")
        return fine

    def _placed(self) -> Iterator[tuple[int, Signpost]]:
        for index in self.span:
            for post in self.bars[index].signposts:
                if post.way in _AT_THE_END:
                    yield (index if post.exact else self._barline_meant(index, post)), post
                else:  # a target on the closing barline is the next bar's
                    yield index + (post.offset >= self.bars[index].length), post

    def _barline_meant(self, index: int, post: Signpost) -> int:
        bars, last = self.bars, self.span[-1]
        if bars[index].ends_section or index == last or post.way == Way.TO_CODA:
            return index
        before = bars[index - 1]
        taken = any(other.way == Way.FINE for other in before.signposts)
        if not post.offset and index > self.span[0] and before.double and not taken:
            meant = index - 1
        else:
            ahead = range(index + 1, min(index + EARLY_BARS, last) + 1)
            meant = next((i for i in ahead if bars[i].ends_section), index)
            if any(bars[i].signposts for i in range(index + 1, meant + 1)):
                return index
        if meant != index:
            self._warn(index, f"the words are taken to mean the end of bar {bars[meant].number}")
        return meant

    def _all(self, way: Way, first: int, last: int) -> Posts:
        return [(i, post) for i, post in self.posts if post.way == way and first <= i <= last]

    def _warn(self, index: int, text: str) -> None:
        self.warnings.append(f"bar {self.bars[index].number}: {text}")


def _alike(one: Signpost, other: Signpost) -> bool:
    return one.way == other.way or {one.way, other.way} == {Way.DA_CAPO, Way.DAL_SEGNO}


def _named(posts: Posts, name: str) -> Posts:
    return [(index, post) for index, post in posts if name and post.name == name] or posts
