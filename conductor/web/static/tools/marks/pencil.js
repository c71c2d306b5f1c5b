// What is in the player's hand, and what a touch does with it. While the pencil is out it takes
// every touch, so that a palm on the podium cannot send the orchestra to another bar.

import { ownerOf } from "./courier.js";
import { Hand } from "./hand.js";
import { picture } from "./ink.js";
import { toLine } from "./overlay.js";
import { EVERY_PART } from "./placing.js";

const PALM_MS = 20_000; // for so long after a pen has touched, fingers scroll and do not draw
const SLOP_PIXELS = 10;
const RUB_PIXELS = 6; // the eraser is tried this often along a quick move

const at = (event) => [event.clientX, event.clientY];

export class Pencil {
  tool = "pen"; // or "highlighter", "text", "stamp", "eraser", "cut"; "" to scroll
  stamp = "down-bow";
  #gesture = null;
  #scrolling = null; // the last event of the finger that scrolls
  #penSeen = -Infinity;

  /** `desk` has page, pad, courier, overlay, shapes, askText(done) and cutAt(event). */
  constructor(desk) {
    Object.assign(this, desk);
    this.hand = new Hand(this.shapes);
    this.layer = this.page.kind === "podium" ? "conductor" : "mine"; // or "section", or "tutti"
  }

  get owner() {
    return this.layer === "tutti" ? "conductor" : this.layer;
  }

  down(event) {
    if (event.pointerType === "pen") this.#penSeen = event.timeStamp;
    const finger = event.pointerType === "touch";
    if (finger && this.#gesture?.first.pointerType === "pen") return;
    const second = this.#gesture && finger;
    const palm = finger && event.timeStamp - this.#penSeen < PALM_MS;
    const near = this.page.sheet.at(...at(event));
    const group = this.overlay.lines.find(({ line }) => line.index === near?.line.index)?.group;
    this.drop();
    if (second || palm || !this.tool || !group) return void (this.#scrolling = event);
    this.#gesture = { first: event, group, points: [], score: this.page.piece.score };
    this.move(event);
  }

  move(event) {
    const gesture = this.#gesture;
    if (event.pointerId === this.#scrolling?.pointerId) return this.#scroll(event);
    if (event.pointerId !== gesture?.first.pointerId) return;
    if (!gesture.group.isConnected) return this.drop();
    if (this.tool === "eraser") return this.#rub(gesture, at(event));
    if (this.tool === "cut") return this.#scrollIfDragged(gesture.first, event);
    // A pen reports several times a frame, and the line is as smooth as we listen.
    const reports = event.getCoalescedEvents?.() ?? [];
    gesture.points.push(...(reports.length ? reports : [event]).map((each) => toLine(gesture.group, at(each))));
    if (this.tool === "text") return;
    const trace = { points: this.#trace(gesture), space: this.page.sheet.layout.space };
    const live = picture(this.shapes, this.#writing, trace, this.owner);
    gesture.live?.remove();
    gesture.group.append((gesture.live = live));
  }

  up(event) {
    const gesture = this.#gesture;
    if (event.pointerId === this.#scrolling?.pointerId) this.#scrolling = null;
    if (event.pointerId !== gesture?.first.pointerId) return;
    this.drop();
    if (event.type === "pointercancel" || this.tool === "eraser" || !gesture.group.isConnected) return;
    if (this.tool === "cut") return this.cutAt(event);
    // The line may have scrolled under the pencil, so the points go by way of where it is now.
    const [left, top] = toLine(gesture.group, [0, 0]);
    const views = this.overlay.lines.map(({ line, group }) => {
      const [x, y] = toLine(group, [0, 0]);
      return { line, points: this.#trace(gesture).map((point) => [point[0] - left + x, point[1] - top + y]) };
    });
    const [{ kind, text }, { endless }] = [this.#writing, this.page.sheet.layout];
    const made = this.hand.mark(views, endless, kind, text, [gesture.first.timeStamp, event.timeStamp]);
    if (made && kind === "text") this.askText((words) => this.#add(gesture.score, made.part, { ...made.mark, text: words }));
    else if (made) this.#add(gesture.score, made.part, made.mark);
  }

  drop() {
    this.#gesture?.live?.remove();
    this.#gesture = this.#scrolling = null;
  }

  get #writing() {
    return { kind: this.tool, text: this.tool === "stamp" ? this.stamp : "" };
  }

  #trace({ points }) {
    return this.tool in this.shapes.step ? points : points.slice(-1);
  }

  #add(score, part, mark) {
    const tutti = this.layer === "tutti";
    const layer = `${tutti ? EVERY_PART : part}/${this.owner}`;
    if (!this.courier.owns(layer)) return this.page.toast(`only a leader marks for all of ${this.page.piece.parts[part]}`);
    this.pad.add(score, layer, tutti ? { ...mark, head: null } : mark);
  }

  #rub(gesture, [toX, toY]) {
    const [x, y] = gesture.last ?? [toX, toY];
    const length = 1 + Math.floor(Math.hypot(toX - x, toY - y) / RUB_PIXELS);
    const path = Array.from({ length }, (_, i) => [toX + ((x - toX) * i) / length, toY + ((y - toY) * i) / length]);
    const touched = new Set(path.flatMap((point) => this.overlay.touched(point)));
    const ours = [...touched].filter(({ layer }) => ownerOf(layer) === this.owner && this.courier.owns(layer));
    gesture.last = [toX, toY];
    if (!ours.length) return;
    this.pad.erase(ours, gesture.erased);
    gesture.erased = true;
  }

  #scrollIfDragged(first, event) {
    if (Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < SLOP_PIXELS) return;
    this.drop();
    this.#scrolling = event;
  }

  #scroll(event) {
    const { layout, box } = this.page.sheet;
    const [dx, dy] = [this.#scrolling.clientX - event.clientX, this.#scrolling.clientY - event.clientY];
    this.page.sheet.browse(layout.endless ? dx / box.width : dy / box.height);
    this.#scrolling = event;
  }
}
