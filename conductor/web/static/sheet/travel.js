// How far the sheet is scrolled: where the music is, or where the player has dragged it.

import { clamp } from "../core/timeline.js";

const GLIDE_SECONDS = 0.09; // time constant of easing over a jump
const COAST_SECONDS = 0.35; // and of a flick's slowing down
const LONGEST_GLIDE = 1.5; // screens: further than that, a glide is only a blur

export class Travel {
  offset = 0;
  browsing = false;
  #lag = 0;
  #speed = 0;
  #time = 0;
  #jumped = false;

  drag(distance) {
    [this.browsing, this.#speed] = [true, 0];
    this.offset += distance;
  }

  flick(speed) {
    this.#speed = speed;
  }

  /** Goes back to the music, or over a jump in it, in a short glide. */
  follow() {
    [this.browsing, this.#speed, this.#jumped] = [false, 0, true];
  }

  /** Offsets on another engraving mean nothing. */
  reset() {
    [this.browsing, this.#lag, this.#jumped] = [false, 0, false];
  }

  advance(time, target, extent, length) {
    const elapsed = Math.min(time - this.#time, 0.1);
    this.#time = time;
    if (this.browsing) {
      this.#speed *= Math.exp(-elapsed / COAST_SECONDS);
      this.offset = clamp(this.offset + this.#speed * elapsed, 0, Math.max(0, length - extent / 2));
      return this.offset;
    }
    if (this.#jumped) this.#lag = this.offset - target;
    this.#jumped = false;
    this.#lag *= Math.exp(-elapsed / GLIDE_SECONDS);
    if (Math.abs(this.#lag) > LONGEST_GLIDE * extent || Math.abs(this.#lag) < 0.2) this.#lag = 0;
    return (this.offset = target + this.#lag);
  }
}
