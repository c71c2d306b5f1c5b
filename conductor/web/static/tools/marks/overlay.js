// The marks over each line that is on the screen.

import { ownerOf, partOf } from "./courier.js";
import { distanceTo, picture, strokesOf } from "./ink.js";
import { isErased } from "./pad.js";
import { traces } from "./placing.js";

const SLICE_MS = 1;

export class Overlay {
  #groups = new Map(); // by a line's index: {line, group, drawn: Map of entry to {pictures, strokes}}
  #byBar = new Map();

  constructor(page, pad, shapes) {
    Object.assign(this, { page, pad, shapes });
    this.hidden = new Set(page.settings.get("hidden-marks", []));
    page.sheet.overlay((group, line) => {
      for (const [index, old] of this.#groups) if (!old.group.isConnected) this.#groups.delete(index);
      this.#groups.set(line.index, { line, group, drawn: new Map() });
      this.#fill(this.#groups.get(line.index));
    });
  }

  /** The lines on the screen, each as {line, group}. */
  get lines() {
    return [...this.#groups.values()].filter(({ group }) => group.isConnected);
  }

  show(owner, shown) {
    this.hidden[shown ? "delete" : "add"](owner);
    this.page.settings.set("hidden-marks", [...this.hidden]);
    this.update();
  }

  /** Adds and removes only what has changed, so that the other lines are not painted again. */
  update() {
    this.#byBar.clear();
    for (const entry of this.pad.entries.values()) {
      const { score, layer, mark } = entry;
      if (score !== this.page.piece?.score || isErased(mark) || this.hidden.has(ownerOf(layer))) continue;
      for (const bar of (entry.bars ??= new Set(mark.pins.map(([bar]) => bar)))) {
        if (!this.#byBar.get(bar)?.push(entry)) this.#byBar.set(bar, [entry]);
      }
    }
    this.lines.forEach((shown) => this.#fill(shown));
  }

  /** The entries within the eraser's reach of a point of the page. */
  touched(point) {
    const { eraserReach, width } = this.shapes;
    return this.lines.flatMap(({ group, drawn }) => {
      const at = toLine(group, point);
      const reaches = ([{ mark }, { strokes }]) => {
        const reach = eraserReach + (mark.kind === "highlighter" ? width.highlighter / 2 : 0);
        return strokes.some((stroke) => distanceTo(at, stroke) <= reach * this.page.sheet.layout.space);
      };
      return [...drawn].filter(reaches).map(([entry]) => entry);
    });
  }

  /** A crowded line is drawn a little at a time, between frames. */
  #fill(shown) {
    const { line, group, drawn } = shown;
    const deadline = performance.now() + SLICE_MS;
    clearTimeout(shown.rest);
    const bars = line.bars.flatMap(({ written, count }) => Array.from({ length: count }, (_, i) => written + i));
    const wanted = new Set(bars.flatMap((bar) => this.#byBar.get(bar) ?? []));
    for (const [entry, { pictures }] of drawn) {
      if (wanted.has(entry)) continue;
      pictures.forEach((each) => each.remove());
      drawn.delete(entry);
    }
    for (const entry of wanted) {
      const fresh = !drawn.has(entry);
      if (fresh) drawn.set(entry, this.#draw(entry, line, group));
      drawn.get(entry).pictures.forEach((each) => each.classList.toggle("unsaved", !entry.saved));
      if (fresh && performance.now() > deadline) {
        shown.rest = setTimeout(() => group.isConnected && this.#fill(shown));
        return;
      }
    }
  }

  #draw({ layer, mark }, line, group) {
    const { shapes } = this;
    const found = traces(mark, partOf(layer), line, this.page.sheet.layout?.endless ? 0 : shapes.letterWidth);
    const pictures = found.map((trace) => picture(shapes, mark, trace, ownerOf(layer)));
    group[mark.kind === "highlighter" ? "prepend" : "append"](...pictures);
    return { pictures, strokes: found.flatMap((trace) => strokesOf(shapes, mark, trace)) };
  }
}

export function toLine(group, [x, y]) {
  const { left, top, width } = group.ownerSVGElement.getBoundingClientRect();
  const scale = group.ownerSVGElement.viewBox.baseVal.width / width;
  return [(x - left) * scale, (y - top) * scale];
}
