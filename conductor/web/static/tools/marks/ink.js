// Marks as SVG. `shapes` is the pencil as the conductor defines it: GET /marks/shapes.

import { svg } from "../../ui/widgets.js";
import { halfWidth } from "./placing.js";

const GRAIN_SIDE = 40; // pixels
const GRAIN_OPACITIES = [1, 0.95, 0.85, 0.65]; // the paper's tooth lets some white through

/** Gives the page each layer's colours, and its grainy pencil to paint with. */
export function mixPaints({ pencils, highlighters, highlighterOpacity }) {
  const { style } = document.documentElement;
  const specks = GRAIN_OPACITIES.map(() => "");
  for (let i = 0; i < GRAIN_SIDE ** 2; i++) {
    specks[Math.floor(Math.random() * specks.length)] += `M${i % GRAIN_SIDE} ${Math.floor(i / GRAIN_SIDE)}h1v1h-1z`;
  }
  const patterns = Object.entries(pencils).map(([owner, [day, night]]) => {
    style.setProperty(`--${owner}-day`, `rgb(${day})`);
    style.setProperty(`--${owner}-night`, `rgb(${night})`);
    style.setProperty(`--${owner}-highlight`, `rgb(${highlighters[owner].join(" ")} / ${highlighterOpacity})`);
    const tile = { id: `grain-${owner}`, class: owner, width: GRAIN_SIDE, height: GRAIN_SIDE };
    const ground = svg("rect", { width: GRAIN_SIDE, height: GRAIN_SIDE, opacity: 0.5 });
    const grain = specks.map((d, i) => svg("path", { d, opacity: 2 * GRAIN_OPACITIES[i] - 1 }));
    return svg("pattern", { ...tile, patternUnits: "userSpaceOnUse" }, ground, grain);
  });
  document.body.append(svg("svg", { class: "paints", "aria-hidden": true }, patterns));
}

/** The lines that the pencil makes for one trace of a mark. A text has the line through it. */
export function strokesOf(shapes, { kind, text }, { points, space }) {
  const [left, top] = points[0];
  const around = (stroke) => stroke.map(([x, y]) => [left + x * space, top + y * space]);
  const half = halfWidth(text, shapes.letterWidth);
  if (kind === "text") return [around([[-half, 0], [half, 0]])];
  return kind === "stamp" ? (shapes.stamps.get(text) ?? []).map(around) : [smoothed(points, shapes.cornerDegrees)];
}

export function picture(shapes, mark, trace, owner) {
  const { points, space } = trace;
  const paint = `url(#grain-${owner})`;
  const named = { class: `mark ${mark.kind} ${owner}` };
  if (mark.kind === "text") {
    const [x, y] = points[0];
    return svg("text", { ...named, x, y, fill: paint, "font-size": shapes.textSize * space }, mark.text);
  }
  const width = space * (shapes.width[mark.kind] ?? shapes.width.pen);
  const d = pathData(strokesOf(shapes, mark, trace));
  return svg("path", { ...named, d, stroke: paint, "stroke-width": width });
}

/** Each stroke names its first point twice, so that a dot shows. */
export function pathData(strokes) {
  const point = ([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`;
  return strokes.map((stroke) => `M${point(stroke[0])}L${stroke.map(point).join(" ")}`).join("");
}

export function distanceTo([x, y], stroke) {
  return stroke.reduce((nearest, [toX, toY], i) => {
    const [fromX, fromY] = stroke[Math.max(i - 1, 0)];
    const [dx, dy] = [toX - fromX, toY - fromY];
    const along = Math.min(Math.max(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    return Math.min(nearest, Math.hypot(fromX + along * dx - x, fromY + along * dy - y));
  }, Infinity);
}

/** Bends are rounded and corners kept, as in protocol/marks/strokes.py. */
function smoothed(points, cornerDegrees) {
  return points.flatMap((here, i) => {
    const [before, after] = [points[i - 1], points[i + 1]];
    if (!before || !after) return [here];
    const [ax, ay, bx, by] = [here[0] - before[0], here[1] - before[1], after[0] - here[0], after[1] - here[1]];
    if (Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by)) > (cornerDegrees * Math.PI) / 180) return [here];
    const at = (back, on) => [here[0] - back * ax + on * bx, here[1] - back * ay + on * by];
    return [at(1 / 2, 0), at(1 / 8, 1 / 8), at(0, 1 / 2)];
  });
}
