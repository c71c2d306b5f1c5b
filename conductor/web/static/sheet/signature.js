// The names, clefs and keys, pinned at the left of a line that scrolls across.

import { h } from "../ui/widgets.js";
import { inked } from "./ink.js";
import { move, resize } from "./lines.js";

export class Signature {
  element = h("div.signature", { hidden: "" });
  #image = null;
  #png = null;
  #ink = "";

  /** Covers at most `room` pixels. With no `png`, nothing. */
  show(png, ink, scale, y, room) {
    if (png && (png !== this.#png || ink !== this.#ink)) this.#load(png, ink);
    const image = png && room > 0 && this.#image;
    this.element.toggleAttribute("hidden", !image);
    if (!image) return;
    const [width, height] = [image.naturalWidth * scale, image.naturalHeight * scale];
    resize(image, width, height);
    resize(this.element, Math.min(width, room), height);
    move(this.element, 0, y);
  }

  /** The old picture stays until the new one is decoded, so that a change of clef does not flash. */
  async #load(png, ink) {
    [this.#png, this.#ink] = [png, ink];
    const image = h("img", { alt: "", src: URL.createObjectURL(inked(png, ink)) });
    await image.decode().catch(() => {});
    const [kept, dropped] = png === this.#png && ink === this.#ink ? [image, this.#image] : [this.#image, image];
    if (dropped) URL.revokeObjectURL(dropped.src);
    if (kept === image) this.element.replaceChildren((this.#image = image));
  }
}
