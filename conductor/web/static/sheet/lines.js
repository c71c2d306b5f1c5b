// The lines that are on or near the screen, as elements. Each is a layer of its own, so that
// scrolling only moves them and never paints.

import { h, svg } from "../ui/widgets.js";
import { inked } from "./ink.js";

/** Moves an element, if it is not there already, to whole pixels of the device. */
export function move(element, x, y) {
  const snap = (value) => Math.round(value * devicePixelRatio) / devicePixelRatio;
  const transform = `translate(${snap(x)}px, ${snap(y)}px)`;
  if (element.placed !== transform) element.style.transform = element.placed = transform;
}

export function resize(element, width, height) {
  const size = `${width} ${height}`;
  if (element.sized === size) return;
  element.sized = size;
  Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
}

export class Lines {
  element = h("div");
  placed = []; // {line, x, y}, in the page's pixels from the sheet's corner
  #live = new Map();
  #overlays = [];
  #music = null;
  #ink = "";

  /** Shows these lines and no others. */
  show(music, placed, scale, ink) {
    const anew = music !== this.#music || ink !== this.#ink;
    [this.#music, this.#ink, this.placed] = [music, ink, placed];
    for (const [index, live] of this.#live) {
      const kept = placed.some(({ line }) => line.index === index && line.exact === live.line.exact);
      if (anew || !kept) this.#remove(index);
    }
    for (const { line, x, y } of placed) {
      const live = this.#live.get(line.index) ?? this.#add(line);
      if (!live.image) this.#paint(live, music.picture(line));
      resize(live.element, line.width * scale, line.height * scale);
      move(live.element, x, y);
    }
  }

  isDrawn(line) {
    return Boolean(this.#live.get(line.index)?.image?.complete);
  }

  overlay(draw) {
    const overlay = { draw, groups: new WeakMap() };
    const redraw = () => this.#live.forEach((live) => drawOver(live, overlay));
    this.#overlays.push(overlay);
    redraw();
    return { redraw };
  }

  #add(line) {
    const viewBox = `0 0 ${line.width} ${line.height}`;
    const drawing = svg("svg", { viewBox, preserveAspectRatio: "none" });
    const live = { line, drawing, element: h("div.line", drawing), image: null };
    this.#live.set(line.index, live);
    this.element.append(live.element);
    for (const overlay of this.#overlays) drawOver(live, overlay);
    return live;
  }

  #paint(live, png) {
    if (!png) return;
    const src = URL.createObjectURL(inked(png, this.#ink));
    live.image = h("img", { src, alt: "", decoding: "async", draggable: "false" });
    live.element.prepend(live.image);
  }

  #remove(index) {
    const { element, image } = this.#live.get(index);
    element.remove();
    if (image) URL.revokeObjectURL(image.src);
    this.#live.delete(index);
  }
}

function drawOver(live, { draw, groups }) {
  if (!live.line.exact) return;
  const group = svg("g");
  if (groups.has(live)) groups.get(live).replaceWith(group);
  else live.drawing.append(group);
  groups.set(live, group);
  try {
    draw(group, live.line);
  } catch (error) {
    reportError(error);
  }
}
