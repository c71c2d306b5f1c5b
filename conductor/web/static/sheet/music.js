// One piece as engraved for this screen, fetched from the conductor: what is on the screen at
// once, and then all the rest, so that it goes on scrolling when the link drops.

import { boxAt, interpolate, lineAt, linesBetween } from "../core/scroll.js";
import { pause } from "../page/recent.js";

const [RETRY_MS, SECOND_OPINION_MS] = [700, 5000];
const MOST_BYTES = 48e6; // of pictures. A part is a few MB; only a full score can pass this.
const [BAD_REQUEST, STALE] = [400, 409];

export class Music {
  plan = null; // {key, width, height, layout, curve, pages}
  error = "";
  near = 0; // the quarter that is being looked at
  #pictures = new Map(); // PNG bytes by path
  #asked = new Set();
  #bytes = 0;
  #ended = new AbortController();
  #pausedUntil = 0;

  constructor(page, piece, query) {
    Object.assign(this, { page, piece, query });
  }

  /** A line's picture, or undefined while it is being fetched. */
  picture(line) {
    if (!line.exact) return void this.#fetchPlan(line.bars[0].start, "now");
    return this.#picture(`lines/${line.index}`, this.#isPressing(line) ? "now" : "soon");
  }

  /** The same for the clefs and keys that are in force in a bar of an endless line. */
  signature(box) {
    return this.#picture(`signatures/${box.signature}`, "now");
  }

  /** Whether there is enough to play from a quarter, or the whole screen. If not, it is fetched. */
  has(quarter, wholeScreen) {
    this.near = quarter;
    if (!this.plan) return void this.#fetchPlan(quarter, "now");
    const { layout, curve } = this.plan;
    const offset = interpolate(curve.quarters, curve.offsets, quarter);
    const lines = linesBetween(layout, offset, offset + this.extent);
    const pictures = lines.filter((line) => wholeScreen || this.#isPressing(line)).map((line) => this.picture(line));
    // A full score says nothing without the names and clefs at its side.
    if (layout.endless && offset > 0) pictures.push(this.signature(boxAt(lineAt(layout, quarter), quarter)));
    return pictures.every(Boolean);
  }

  get extent() {
    return this.plan.layout.endless ? this.plan.width : this.plan.height;
  }

  get whole() {
    return this.plan?.layout.complete && this.#inOrderOfNeed().every((p) => this.#pictures.has(p));
  }

  /** Fetches one more thing that is not needed yet. Resolves to false when nothing is left. */
  async fetchAhead() {
    if (this.error) return false;
    if (!this.plan?.layout.complete) {
      await this.#fetchPlan(this.near, "ahead");
      return true;
    }
    const missing = this.#inOrderOfNeed().find((path) => !this.#pictures.has(path));
    if (!missing || !this.#makeRoom(missing)) return false;
    await this.#fetchPicture(missing, "ahead");
    return true;
  }

  close() {
    this.#ended.abort();
  }

  #isPressing({ index }) {
    const played = lineAt(this.plan.layout, this.near).index;
    return index === played || index === played + 1;
  }

  #picture(path, haste) {
    if (!this.#pictures.has(path)) this.#fetchPicture(path, haste);
    return this.#pictures.get(path);
  }

  #inOrderOfNeed() {
    const { lines, endless } = this.plan.layout;
    const first = Math.max(lineAt(this.plan.layout, this.near).index - 2, 0);
    const paths = [...lines.slice(first), ...lines.slice(0, first).reverse()].flatMap((line) => [
      `lines/${line.index}`,
      ...(endless ? line.bars.map((box) => `signatures/${box.signature}`) : []),
    ]);
    return [...new Set(paths)];
  }

  /** Forgets pictures that are needed later than this one, while there are too many. */
  #makeRoom(needed) {
    const order = this.#inOrderOfNeed();
    for (const path of order.slice(order.indexOf(needed) + 1).reverse()) {
      if (this.#bytes <= MOST_BYTES) break;
      this.#bytes -= this.#pictures.get(path)?.length ?? 0;
      this.#pictures.delete(path);
    }
    return this.#bytes <= MOST_BYTES;
  }

  /** At first only the lines around `near` are measured, and the others are estimates. */
  #fetchPlan(near, haste) {
    return this.#fetch(`layout ${haste}`, `layout?near=${near}&haste=${haste}`, async (response) => {
      const plan = await response.json();
      // A conductor that restarted with a newer engraver may break the lines elsewhere.
      if (plan.key !== this.plan?.key) [this.#pictures, this.#bytes] = [new Map(), 0];
      else if (this.plan.layout.complete) return;
      [this.plan, this.error] = [plan, ""];
    });
  }

  #fetchPicture(path, haste) {
    const { key } = this.plan;
    // What the conductor may keep waiting goes one at a time: a browser has only six connections.
    const name = haste === "now" ? path : haste;
    return this.#fetch(name, `${path}?key=${key}&haste=${haste}`, async (response) => {
      const png = new Uint8Array(await response.arrayBuffer());
      if (key !== this.plan.key || this.#pictures.has(path)) return;
      this.#pictures.set(path, png);
      this.#bytes += png.length;
    });
  }

  async #fetch(name, path, take) {
    if (this.#asked.has(name) || performance.now() < this.#pausedUntil) {
      return pause(RETRY_MS);
    }
    this.#asked.add(name);
    // A request that was under way when the link dropped may hang for minutes.
    const request = new AbortController();
    const abort = () => request.abort();
    const unlisten = this.page.on("link", abort);
    this.#ended.signal.addEventListener("abort", abort);
    try {
      await take(await this.page.fetch(`/music/${path}&${this.query}`, { signal: request.signal }));
    } catch (error) {
      // Music that is there stays, whatever goes wrong with the rest.
      if (error.status === BAD_REQUEST && !this.plan) this.error = error.message;
      if (error.status === STALE) this.plan = null;
      this.#pausedUntil = performance.now() + (this.error ? SECOND_OPINION_MS : RETRY_MS);
    } finally {
      unlisten();
      this.#ended.signal.removeEventListener("abort", abort);
      this.#asked.delete(name);
    }
  }
}
