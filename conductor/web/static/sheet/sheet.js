// The music on the screen: its lines at the scroll offset, the played bar and the cursor.

import { boxAt, cursorX, interpolate, lineAt, linesBetween, pageAt, span, visible } from "../core/scroll.js";
import { clamp, lastAtMost } from "../core/timeline.js";
import { h } from "../ui/widgets.js";
import { Folder } from "./folder.js";
import { watchGestures } from "./gestures.js";
import { Lines, move, resize } from "./lines.js";
import { Signature } from "./signature.js";
import { Travel } from "./travel.js";

const SETTLE_MS = 250; // a window that is being dragged is not engraved at every size
const LONGEST_LEAD_MS = 400;
const JUMP_QUARTERS = 0.2; // further than this from where the music was heading
const READIED = 0.4; // screens of music made ready beyond the edge

export class Sheet {
  ready = false; // whether the played bar is drawn, in the view that is wanted
  playedLow = false; // whether it is in the lower half of the screen
  scroll = 0;
  visible = null;
  #lines = new Lines();
  #signature = new Signature();
  #travel = new Travel();
  #played = h("div.played");
  #cursor = h("div.cursor");
  #divider = h("div.divider");
  #music = null;
  #plan = null;
  #scale = 1;
  #last = null;
  #ink = "";

  /** `view` says what to engrave: `query(piece, width, height)`, `mode` and `zoomBy(steps)`. */
  constructor(page, element, view) {
    Object.assign(this, { page, element, view, box: element.getBoundingClientRect() });
    this.folder = new Folder(page, (piece) => view.query(piece, this.box.width, this.box.height));
    element.append(this.#played, this.#lines.element, this.#cursor, this.#divider, this.#signature.element);
    const along = (x, y) => -(this.layout?.endless ? x : y) / this.#scale;
    this.capture = watchGestures(element, {
      ignored: () => page.locked || !this.layout,
      tap: (event) => page.emit("tap", event),
      drag: (x, y) => this.#travel.drag(along(x, y)),
      flick: (x, y) => this.#travel.flick(along(x, y)),
      zoom: (steps) => view.zoomBy(steps),
    });
    let timer;
    new ResizeObserver(() => {
      this.box = element.getBoundingClientRect();
      clearTimeout(timer);
      timer = setTimeout(() => this.refresh(), SETTLE_MS);
    }).observe(element);
  }

  get layout() {
    return this.#plan?.layout ?? null;
  }

  get query() {
    return this.#music?.query ?? null;
  }

  get browsing() {
    return this.#travel.browsing;
  }

  /** Call when the piece, the view or the colours have changed. */
  refresh() {
    this.#ink = getComputedStyle(this.element).getPropertyValue("--ink").trim();
    this.folder.choose();
  }

  overlay(draw) {
    return this.#lines.overlay(draw);
  }

  /** The line under a point of the page, or the nearest, and that point in the line's pixels. */
  at(clientX, clientY) {
    const spots = this.#lines.placed.map(({ line, x, y }) => ({
      line,
      x: (clientX - this.box.left - x) / this.#scale,
      y: (clientY - this.box.top - y) / this.#scale,
    }));
    const miss = ({ line, x, y }) =>
      Math.hypot(x - clamp(x, 0, line.width), y - clamp(y, 0, line.height));
    return spots.sort((a, b) => miss(a) - miss(b))[0] ?? null;
  }

  /** The box of the bar under a point of the page, or null on bare paper. */
  barAt(clientX, clientY) {
    const { line, x, y } = this.at(clientX, clientY) ?? {};
    if (!line?.exact || y < 0 || y > line.height || this.#music.piece !== this.page.piece) return null;
    return x > line.bars.at(-1).right ? null : line.bars[lastAtMost(line.bars, x, (box) => box.left)];
  }

  browse(screens) {
    if (this.#plan) this.#travel.drag(screens * this.#music.extent);
  }

  follow() {
    this.#travel.follow();
  }

  /** After a cue to go somewhere: not at once, or the sheet would first slide to the old place. */
  followSoon() {
    setTimeout(() => this.follow(), LONGEST_LEAD_MS);
  }

  draw(time, position) {
    const music = position ? this.folder.at(position.quarter) : this.#music;
    const current = Boolean(position && music?.plan && music.piece.id === this.page.piece.id);
    // Music that the conductor has left must not look as if it were still to be played.
    this.element.classList.toggle("stale", !current);
    this.ready = false;
    if (!current) return void (this.visible = null);
    if (music !== this.#music) this.#travel.reset();
    [this.#music, this.#plan] = [music, music.plan];
    this.#noticeJumps(time, position);
    this.#scale = Math.min(this.box.width / music.plan.width, this.box.height / music.plan.height);
    const turning = this.view.mode === "page" && !this.browsing && !this.layout.endless;
    const placed = turning ? this.#turn(position.quarter) : this.#roll(time, position.quarter);
    this.#divider.hidden ||= !turning;
    this.#lines.show(music, placed, this.#scale, this.#ink);
    this.#pin(position, placed[0]);
    this.#point(position);
  }

  #noticeJumps(time, position) {
    const last = this.#last ?? { time, position };
    const moved = position.quarter - last.position.quarter;
    const expected = position.playing ? (time - last.time) * position.quartersPerSecond : 0;
    const jumped = Math.abs(moved - expected) > JUMP_QUARTERS;
    const started = position.leg.playing && !last.position.leg.playing;
    if (jumped || started) this.follow();
    this.#last = { time, position };
  }

  #roll(time, quarter) {
    const [{ layout, curve, width, height }, scale] = [this.#plan, this.#scale];
    const extent = (layout.endless ? this.box.width : this.box.height) / scale;
    const target = interpolate(curve.quarters, curve.offsets, quarter);
    const length = span(layout, layout.lines.at(-1))[1];
    const offset = this.#travel.advance(time, target, extent, length);
    [this.scroll, this.visible] = [offset * scale, visible(layout, offset, extent)];
    this.#music.near = this.browsing ? (this.visible?.[0] ?? quarter) : quarter;
    const spare = layout.endless ? this.box.height - height * scale : this.box.width - width * scale;
    return linesBetween(layout, offset, offset + (1 + READIED) * extent).map((line) => {
      const along = (span(layout, line)[0] - offset) * scale;
      return layout.endless ? { line, x: along, y: spare / 2 } : { line, x: spare / 2, y: along };
    });
  }

  #turn(quarter) {
    const [{ layout, pages, width }, scale] = [this.#plan, this.#scale];
    const page = pageAt(pages, quarter);
    const x = (this.box.width - width * scale) / 2;
    const placed = page.lines.map(([index, y]) => ({ line: layout.lines[index], x, y: y * scale }));
    this.#travel.offset = Math.min(...placed.map(({ line }) => line.top));
    [this.scroll, this.visible, this.#music.near] = [this.#travel.offset * scale, page.visible, quarter];
    this.#divider.hidden = page.divider === null;
    move(this.#divider, 0, page.divider * scale);
    // The next turn's lines wait below the screen, decoded.
    const coming = (pages[pages.indexOf(page) + 1]?.lines ?? [])
      .filter(([index]) => !page.lines.some(([shown]) => shown === index))
      .map(([index]) => ({ line: layout.lines[index], x, y: this.box.height }));
    return [...placed, ...coming];
  }

  #pin({ quarter }, leftmost) {
    if (!this.layout.endless || !leftmost || this.scroll <= 0) return this.#signature.show();
    const now = this.browsing ? (this.visible?.[0] ?? quarter) : quarter;
    const line = lineAt(this.layout, now);
    const box = boxAt(line, now);
    const room = this.browsing ? Infinity : (line.left + box.left) * this.#scale - this.scroll;
    this.#signature.show(this.#music.signature(box), this.#ink, this.#scale, leftmost.y, room);
  }

  #point({ quarter }) {
    const [line, scale] = [lineAt(this.layout, quarter), this.#scale];
    const place = this.#lines.placed.find((each) => each.line === line);
    const drawn = this.#lines.isDrawn(line);
    this.ready = this.#music === this.folder.wanted && (drawn || this.browsing);
    this.#played.hidden = this.#cursor.hidden = !drawn;
    if (!drawn || !line.staves.length) return;
    const [box, first, last] = [boxAt(line, quarter), line.staves[0], line.staves.at(-1)];
    const [top, bottom] = [first.top - 1.5 * first.space, last.top + 5.5 * last.space];
    this.playedLow = place.y + top * scale > this.box.height / 2;
    resize(this.#played, (box.right - box.left) * scale, (bottom - top) * scale);
    resize(this.#cursor, 2, (bottom - top) * scale);
    move(this.#played, place.x + box.left * scale, place.y + top * scale);
    move(this.#cursor, place.x + cursorX(box, quarter) * scale - 1, place.y + top * scale);
  }
}
