// From points of a line to a mark in the music, as performer/marks/hand.py does.

import { newId } from "./key.js";
import { anchorAt, bounds, centre, elasticPins, least, rigidPins, snapped, thinned } from "./placing.js";

const FORMAT = 1;

export class Hand {
  #word = null; // the sign just written, which the next stroke may go on with

  constructor(shapes) {
    this.shapes = shapes;
  }

  /**
   * Ties a gesture to the nearest staff. `views` are the lines on the screen, each with the points
   * in its own pixels. `times` is when the gesture began and ended, in milliseconds.
   */
  mark(views, endless, kind, text, times) {
    const { line, staff, points: all } = nearestStaff(views) ?? {};
    if (!staff) return null;
    const word = this.#word;
    const { step, widestSign, centred } = this.shapes;
    let points = thinned(all, staff.space * (step[kind] ?? 0));
    const [left, right] = bounds(points, 0);
    const made = (on, pins, head) => ({
      part: on.part,
      mark: { format: FORMAT, id: newId(), kind, pins, text, staff: on.number - 1, head, erasures: {} },
    });
    this.#word = null;
    if (right - left >= widestSign * staff.space) {
      const row = endless ? views.map((view) => view.line).sort((a, b) => a.index - b.index) : [line];
      return made(staff, elasticPins(points.map(([x, y]) => [line.left + x, y]), staff, row), null);
    }
    const joins = kind === "pen" && word?.line === line && this.#continues(word, points, times[0]);
    const [on, anchor] = joins ? [word.staff, word.anchor] : [staff, anchorAt(line, staff, centre(points)[0])];
    if (kind === "pen") this.#word = { line, staff: on, anchor, points, ended: times[1] };
    if (kind === "stamp" && centred.includes(text)) points = [snapped(points[0], staff, anchor)];
    return made(on, rigidPins(points, on, anchor), anchor.head);
  }

  #continues(word, points, began) {
    const gap = this.shapes.wordGap * word.staff.space;
    const near = (axis) => {
      const [[lastLow, lastHigh], [low, high]] = [bounds(word.points, axis), bounds(points, axis)];
      return low - lastHigh <= gap && lastLow - high <= gap;
    };
    return near(0) && near(1) && began - word.ended < 1000 * this.shapes.wordSeconds;
  }
}

function nearestStaff(views) {
  const staves = views.flatMap(({ line, points }) => {
    const [x, y] = centre(points);
    const miss = (staff) => Math.abs(staff.top + 2 * staff.space - y) + Math.max(-x, x - line.width, 0);
    return line.staves.map((staff) => ({ line, staff, points, miss: miss(staff) }));
  });
  return least(staves, ({ miss }) => miss);
}
