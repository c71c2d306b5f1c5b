// The names, clefs and keys, pinned at the left of a line that scrolls across.

import { h } from "../ui/widgets.js";
import { inked } from "./ink.js";
import { move, resize } from "./lines.js";

export class Signature {
  #image = h("img", { alt: "" });
  element = h("div.signature", { hidden: "" }, this.#image);
  #png = null;
  #ink = "";

  /** Covers at most `room` pixels. With no `png`, nothing. */
  show(png, ink, scale, y, room) {
    this.element.toggleAttribute("hidden", !png || room <= 0);
    if (!png) return;
    if (png !== this.#png || ink !== this.#ink) {
      URL.revokeObjectURL(this.#image.src);
      this.#image.src = URL.createObjectURL(inked(png, ink));
      [this.#png, this.#ink] = [png, ink];
    }
    const [width, height] = [this.#image.naturalWidth * scale, this.#image.naturalHeight * scale];
    resize(this.#image, width, height);
    resize(this.element, Math.min(width, room), height);
    move(this.element, 0, y);
  }
}
