// Reads the engraver's layout and scroll tables: the look-ups of notation/engraving/layout.py,
// chart.py and notation/scroll.py. The tables themselves are only ever worked out in Python.

import { ROUNDING, clamp, lastAtMost } from "./timeline.js";

/** Straight lines between the points of a table, and flat outside it. */
export function interpolate(xs, ys, x) {
  const i = lastAtMost(xs, x);
  if (i === xs.length - 1 || x <= xs[i]) return ys[i];
  return ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i]);
}

const holding = (items, start, quarter) => items[lastAtMost(items, quarter + ROUNDING, start)];

export const lineAt = (layout, quarter) => holding(layout.lines, (l) => l.bars[0].start, quarter);

export const boxAt = (line, quarter) => holding(line.bars, (box) => box.start, quarter);

export const pageAt = (pages, quarter) => holding(pages, (page) => page.quarter, quarter);

export function restAt(layout, quarter) {
  const rest = holding(layout.rests, (each) => each.start, quarter);
  return rest && rest.start <= quarter + ROUNDING && quarter + ROUNDING < rest.end ? rest : null;
}

/** Where a line starts and ends along the direction of scrolling. */
export function span(layout, { left, top, width, height }) {
  return layout.endless ? [left, left + width] : [top, top + height];
}

/** The lines of which anything lies between two offsets. */
export function linesBetween(layout, low, high) {
  const start = (line) => span(layout, line)[0];
  const [first, last] = [low, high].map((offset) => lastAtMost(layout.lines, offset, start));
  const overlaps = (line) => start(line) < high && span(layout, line)[1] > low;
  return layout.lines.slice(first, last + 1).filter(overlaps);
}

/** The quarters of the bars that are whole on the screen, or null. */
export function visible(layout, offset, extent) {
  const inside = ([from, to]) => from >= offset - 1e-6 && to <= offset + extent + 1e-6;
  const across = ({ bars, left, width }, i) => [
    left + Math.floor(i ? bars[i].left : 0),
    left + Math.ceil(bars[i + 1]?.left ?? width),
  ];
  const boxes = linesBetween(layout, offset, offset + extent).flatMap((line) =>
    line.bars.filter((_, i) => inside(layout.endless ? across(line, i) : span(layout, line))),
  );
  return boxes.length ? [boxes[0].start, boxes.at(-1).end] : null;
}

/** The cursor's place in its line. */
export function cursorX(box, quarter) {
  const length = box.end - box.start;
  const onsets = box.onsets[0]?.[0] === 0 ? box.onsets : [[0, box.left], ...box.onsets];
  const knots = [...onsets, [length, box.right]];
  const column = (i) => knots.map((knot) => knot[i]);
  return interpolate(column(0), column(1), clamp(quarter - box.start, 0, length));
}
