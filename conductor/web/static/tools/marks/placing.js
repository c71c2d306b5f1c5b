// From a line's pixels to pins in the music, and back: notation/marks/placing.py, against which
// it is tested. A pin is [written bar, beat, staff spaces to the right, staff spaces down].

import { cursorX, interpolate } from "../../core/scroll.js";
import { clamp } from "../../core/timeline.js";

const NOTE_REACH = 4;
const LONGEST_STEP = 1.5;
const LEAD_IN = 2.5;
const SNAP = 1.3;
const HEADROOM = 0.9;
const BOTTOM_LINE = 4;
const FARTHEST = 500;
const MOST_PINS = 2000;
export const EVERY_PART = -1;

const round = (value, places) => Math.round(value * 10 ** places) / 10 ** places;
const xAt = (box, offset) => cursorX(box, box.start + offset);
const barLength = (box) => (box.end - box.start) / box.count;
const offsetOf = (box, [bar, beat]) => (bar - box.written) * barLength(box) + beat;
const boxAt = (line, x) => line.bars.findLast((box) => box.left <= x) ?? line.bars[0];
const holds = (box, bar) => box.written <= bar && bar < box.written + box.count;

export function least(items, measure) {
  return items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);
}

export function bounds(points, axis) {
  const values = points.map((point) => point[axis]);
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

const middle = ([low, high]) => (low + high) / 2;
export const centre = (points) => [middle(bounds(points, 0)), middle(bounds(points, 1))];

/** What a sign at some x belongs to: a note, or a beat with none. */
export function anchorAt(line, staff, x) {
  const box = boxAt(line, x);
  const [onset, at] = least(box.onsets, ([, at]) => Math.abs(at - x)) ?? [0, Infinity];
  const offset = Math.abs(at - x) > NOTE_REACH * staff.space ? offsetAt(box, x) : onset;
  return { place: barAndBeat(box, offset), x: xAt(box, offset), head: headAt(line, staff, box, offset) };
}

export function thinned(points, step) {
  const kept = [points[0]];
  const gap = ([x, y]) => Math.hypot(x - kept.at(-1)[0], y - kept.at(-1)[1]);
  for (const point of points.slice(1, -1)) if (gap(point) >= step) kept.push(point);
  return gap(points.at(-1)) ? [...kept, points.at(-1)] : kept;
}

export function snapped([x, y], staff, anchor) {
  return [Math.abs(x - anchor.x) < SNAP * staff.space ? anchor.x : x, y];
}

/** All on one note, so the shape is kept. */
export function rigidPins(points, staff, anchor) {
  return fewer(points.map(([x, y]) => pin(anchor.place, x - anchor.x, y, staff)));
}

/** Each on its own beat. `row` is a line, or the tiles of an endless one; x is the sheet's. */
export function elasticPins(points, staff, row) {
  const pins = filled(points, LONGEST_STEP * staff.space).map(([x, y]) => {
    const line = row.findLast(({ left }) => left <= x) ?? row[0];
    const box = boxAt(line, x - line.left);
    const offset = offsetAt(box, x - line.left);
    return pin(barAndBeat(box, offset), x - line.left - xAt(box, offset), y, staff);
  });
  return fewer(pins);
}

/** Each drawing of a mark in a line, as {points, space}. With `letterWidth`, kept on the page. */
export function traces(mark, part, line, letterWidth) {
  const [bar, beat] = mark.pins[0];
  return staves(line, part, mark).flatMap((staff) => {
    const drawn = mark.pins.every((pin) => pin[0] === bar && pin[1] === beat)
      ? line.bars.filter((box) => holds(box, bar)).map((box) => rigid(mark, line, staff, box))
      : runs(line).flatMap((run) => elastic(mark.pins, run, staff));
    const kept = letterWidth && ["text", "stamp"].includes(mark.kind);
    const inside = ([point]) => [onThePage(point, mark, line, staff.space, letterWidth)];
    return drawn.map((points) => ({ points: kept ? inside(points) : points, space: staff.space }));
  });
}

export function halfWidth(text, letterWidth) {
  return (([...text].length + (text.match(/[A-Z]/g)?.length ?? 0) / 3) * letterWidth) / 2;
}

function onThePage([x, y], { kind, text }, line, space, letterWidth) {
  const half = Math.min(halfWidth(text, letterWidth) * space, line.width / 2);
  return [kind === "text" ? clamp(x, half, line.width - half) : x, line.index ? y : Math.max(y, HEADROOM * space)];
}

function staves(line, part, mark) {
  if (part === EVERY_PART) return line.staves.filter((staff) => staff.number === 1);
  return line.staves.filter((staff) => staff.part === part).slice(0, mark.staff + 1).slice(-1);
}

function rigid(mark, line, staff, box) {
  const offset = offsetOf(box, mark.pins[0]);
  const head = mark.head === null ? null : headAt(line, staff, box, offset);
  const moved = head === null ? 0 : lift(middle(bounds(mark.pins, 3)), mark.head, head);
  const [left, top] = [xAt(box, offset), staff.top + moved * staff.space];
  return mark.pins.map(([, , x, y]) => [left + x * staff.space, top + y * staff.space]);
}

function lift(y, was, now) {
  if (y < Math.min(was, 0) - 1) return Math.min(now, 0) - Math.min(was, 0);
  if (y > Math.max(was, BOTTOM_LINE) + 1) return Math.max(now, BOTTOM_LINE) - Math.max(was, BOTTOM_LINE);
  return now - was;
}

function elastic(pins, run, staff) {
  const found = [[]];
  const placeOf = ([bar]) => run.findIndex((box) => holds(box, bar));
  pins.forEach((pin, i) => {
    const before = pins[Math.max(i - 1, 0)];
    const [was, place, onwards] = [placeOf(before), placeOf(pin), pin[0] > before[0]];
    const y = staff.top + pin[3] * staff.space;
    if (was >= 0 && (place < 0 || Math.abs(place - was) > 1)) {
      found.at(-1).push([onwards ? run[was].right : run[was].left, y]);
      found.push([]);
    }
    if (place < 0) return;
    const box = run[place];
    const afterClef = () => Math.max(box.left, xAt(box, 0) - LEAD_IN * staff.space);
    if (was < 0) found.at(-1).push([onwards ? afterClef() : box.right, y]);
    const x = xAt(box, offsetOf(box, pin)) + pin[2] * staff.space;
    found.at(-1).push([place ? Math.max(x, box.left) : x, y]);
  });
  return found.filter((trace) => trace.length);
}

function runs(line) {
  const found = [];
  line.bars.forEach((box, i) => {
    if (!i || box.written <= line.bars[i - 1].written) found.push([]);
    found.at(-1).push(box);
  });
  return found;
}

function offsetAt(box, x) {
  const offsets = [...new Set([0, ...box.onsets.map(([offset]) => offset), box.end - box.start])];
  return interpolate(offsets.map((offset) => xAt(box, offset)), offsets, x);
}

function barAndBeat(box, offset) {
  const within = Math.min(Math.floor(offset / barLength(box)), box.count - 1);
  return [box.written + within, Math.min(round(offset - within * barLength(box), 4), FARTHEST)];
}

function headAt(line, staff, box, offset) {
  const chord = box.heads.filter(([at, on]) => Math.abs(at - offset) < 1e-3 && line.staves[on] === staff);
  return chord.length ? Math.round((2 * (bounds(chord, 3)[0] - staff.top)) / staff.space) / 2 : null;
}

function pin(place, right, y, staff) {
  const spaces = (pixels) => round(clamp(pixels / staff.space, -FARTHEST, FARTHEST), 2);
  return [...place, spaces(right), spaces(y - staff.top)];
}

function filled(points, step) {
  return points.flatMap(([toX, toY], i) => {
    const [x, y] = points[Math.max(i - 1, 0)];
    const length = Math.max(Math.ceil(Math.abs(toX - x) / step), 1);
    const share = (n) => (n + 1) / length;
    return Array.from({ length }, (_, n) => [x + (toX - x) * share(n), y + (toY - y) * share(n)]);
  });
}

const fewer = (pins) => pins.filter((_, i) => i % Math.ceil(pins.length / MOST_PINS) === 0);
