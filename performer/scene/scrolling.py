"""A page that is larger than the screen scrolls through its map, by the stand's own rule."""

from itertools import pairwise

from notation.mapping import Mapping
from notation.scroll import Curve, Row, curve_through

MOST_CURVES = 16


class Scroller:
    def __init__(self) -> None:
        self._curves: dict[tuple[Mapping, complex, complex], Curve] = {}

    def centre(
        self,
        mapping: Mapping | None,
        date: float,
        centre: complex,
        half: complex,
        corner: complex,
        extent: complex,
    ) -> complex:
        """Where a page must stand for a date to be in view. `half` is half its size in pixels."""
        upright = 2 * half.imag > extent.imag
        if not (mapping and mapping.pairs and extent.real * extent.imag):
            return centre
        if not upright and 2 * half.real <= extent.real:
            return centre
        if (key := (mapping, half, extent)) not in self._curves:
            if len(self._curves) >= MOST_CURVES:
                self._curves.clear()
            rows = _rows(mapping, 1, half.imag) if upright else _rows(mapping, 0, half.real)
            room = extent.imag if upright else extent.real
            self._curves[key] = curve_through(rows, room, endless=not upright)
        start = corner + half - self._curves[key].at(4 * date) * (1 + 1j)
        return complex(centre.real, start.imag) if upright else complex(start.real, centre.imag)


def _rows(mapping: Mapping, axis: int, half: float) -> list[Row]:
    """The map's lines in quarters and pixels. The first and last reach the edges of the page."""
    rows: list[Row] = []
    for (time,), place in sorted(mapping.pairs):
        near, far = ((min(max(edge, -1), 1) + 1) * half for edge in place[axis])
        if rows and 4 * time.start <= rows[-1].start:
            continue
        if rows and (near + far) / 2 < rows[-1].far:  # more of the same line
            rows[-1] = rows[-1]._replace(end=4 * time.end, far=max(far, rows[-1].far))
        else:
            rows.append(Row(4 * time.start, 4 * time.end, near if rows else 0.0, far))
    joined = [row._replace(end=after.start) for row, after in pairwise(rows)]
    return [*joined, rows[-1]._replace(far=2 * half)]
