// How this page shows the music: which parts, in which mode, size, key and colours.

import { clamp } from "../core/timeline.js";
import { button, choice, fill, h, light, section, stepper, toggle } from "../ui/widgets.js";
import { findPart, plainName } from "../core/names.js";

const ZOOM_STEP = 1.15; // as the conductor's sizes of screen
const [LEAST_ZOOM, MOST_ZOOM] = [-5, 5];
const MOST_SEMITONES = 24;
const MOST_STACKED = 5; // more parts than this leave no room for a second system
const KEPT = 200; // scores whose choices are remembered, and names of parts
const MODES = [
  ["vertical", "Scroll down"],
  ["horizontal", "Scroll across"],
  ["page", "Turn pages"],
];

export class View {
  #askedPart = new URLSearchParams(location.search).get("part");

  constructor(page) {
    this.page = page;
    this.settings = page.settings;
  }

  get mode() {
    return this.#modeFor(this.page.parts);
  }

  get dark() {
    return this.settings.get("dark", this.page.kind === "podium");
  }

  /** Names the engraving of a piece for a screen; null if no part of it is chosen. */
  query(piece, width, height) {
    const parts = this.#partsOf(piece);
    if (!parts.length || !width || !height) return null;
    return new URLSearchParams({
      piece: piece.id,
      parts,
      width: Math.round(width),
      height: Math.round(height),
      density: clamp(devicePixelRatio, 1, 4),
      zoom: this.#zoom,
      endless: Number(this.#modeFor(parts) === "horizontal"),
      concert: Number(this.settings.get("concert", false)),
      transpose: this.#choices(piece).transpose ?? 0,
    }).toString();
  }

  apply() {
    const { page } = this;
    if (page.piece && this.#askedPart) this.#takeAskedPart(page.piece);
    document.documentElement.classList.toggle("dark", this.dark);
    const before = String(page.parts);
    page.parts = page.piece ? this.#partsOf(page.piece) : [];
    page.sheet.refresh();
    if (String(page.parts) !== before) page.emit("part", page.part);
    page.report();
  }

  set(key, value) {
    this.settings.set(key, value);
    this.apply();
  }

  zoomBy(steps) {
    this.set("zoom", clamp(this.#zoom + steps, LEAST_ZOOM, MOST_ZOOM));
  }

  /** The first is the player's own. */
  showParts(parts) {
    const names = [plainName(this.page.piece.parts[parts[0]]), ...this.settings.get("names", [])];
    this.settings.set("names", [...new Set(names)].slice(0, KEPT));
    this.#choose({ parts });
  }

  render(body, ...more) {
    const { page, settings } = this;
    const semitones = () => this.#choices(page.piece).transpose ?? 0;
    const transpose = (step) =>
      this.#choose({ transpose: clamp(semitones() + step, -MOST_SEMITONES, MOST_SEMITONES) });
    const signed = (count) => (count ? `${count > 0 ? "+" : "−"}${Math.abs(count)} st` : "none");
    fill(
      body,
      choice(MODES, this.mode, (mode) => this.set("mode", mode)),
      stepper("Zoom", () => `${Math.round(100 * ZOOM_STEP ** this.#zoom)}%`, (step) => this.zoomBy(step)),
      toggle("Dark", this.dark, (on) => this.set("dark", on)),
      toggle("Concert pitch", settings.get("concert", false), (on) => this.set("concert", on)),
      page.piece && stepper("Transpose", () => signed(semitones()), transpose),
      more,
      fullScreen(),
      page.piece?.parts.length > 1 && this.#partsShown(page),
    );
  }

  #partsShown(page) {
    const names = page.piece.parts;
    const own = page.kind === "stand" ? page.parts.slice(0, 1) : [];
    const show = (chosen) => {
      if (own.length + chosen.length) this.showParts([...new Set([...own, ...chosen])]);
      buttons.forEach((each, index) => light(each, page.parts.includes(index)));
    };
    const flip = (part) => {
      const all = page.parts.length === names.length;
      const shown = (i) => (all && !own.length ? i === part : page.parts.includes(i) !== (i === part));
      show([...names.keys()].filter(shown));
    };
    const buttons = names.map((name, i) => light(button(name, () => flip(i)), page.parts.includes(i)));
    const everything = button("Full score", () => show([...names.keys()]));
    return section("Parts shown", h("div.grid.wide", buttons, everything));
  }

  get #zoom() {
    return this.settings.get("zoom", this.page.kind === "podium" ? -2 : 0);
  }

  #modeFor(parts) {
    return this.settings.get("mode", parts.length > MOST_STACKED ? "horizontal" : "vertical");
  }

  #partsOf(piece) {
    const chosen = this.#choices(piece).parts;
    if (chosen) return chosen;
    if (this.page.kind === "podium" || piece.parts.length === 1) return [...piece.parts.keys()];
    const names = piece.parts.map(plainName);
    const known = this.settings.get("names", []).find((name) => names.includes(name));
    return known ? [names.indexOf(known)] : [];
  }

  /** `/stand?part=` gives a name or a number from 1. It counts once, or a reload would undo a change. */
  #takeAskedPart({ parts }) {
    const asked = this.#askedPart.trim();
    this.#askedPart = null;
    const index = findPart(parts, asked);
    history.replaceState(null, "", location.pathname);
    if (index >= 0) this.showParts([index]);
    else this.page.toast(`This piece has no part “${asked.slice(0, 40)}”`);
  }

  // A transposition belongs to one score: carried into the next piece, it would be a disaster.
  #choices(piece) {
    return this.settings.get("scores", {})[piece.score] ?? {};
  }

  #choose(change) {
    const { piece } = this.page;
    const { [piece.score]: old, ...others } = this.settings.get("scores", {});
    const scores = [...Object.entries(others).slice(-KEPT), [piece.score, { ...old, ...change }]];
    this.set("scores", Object.fromEntries(scores));
  }
}

/** An iPhone has no full screen for pages. */
function fullScreen() {
  const flip = () =>
    document.fullscreenElement
      ? document.exitFullscreen()
      : document.documentElement.requestFullscreen().catch(() => {});
  return document.fullscreenEnabled && button("Full screen", flip, { icon: "expand" });
}
