// The music that this page holds: what is shown, what it is changing to, and the next pieces.

import { pause } from "../page/recent.js";
import { Music } from "./music.js";

const PIECES_AHEAD = 2;
const IDLE_MS = 1000;

export class Folder {
  shown = null;
  wanted = null;
  #held = new Map(); // by query

  /** `queryFor(piece)` names the engraving that this page would show, or is null. */
  constructor(page, queryFor) {
    Object.assign(this, { page, queryFor });
    this.#keepAhead();
  }

  /** Call when the piece, the view or the screen has changed. */
  choose() {
    const { piece } = this.page;
    this.wanted = piece && this.#music(piece);
  }

  /** The old engraving of a piece goes on scrolling until the new one can take over. */
  at(quarter) {
    const { wanted, shown } = this;
    if (wanted && wanted !== shown && wanted.has(quarter, wanted.piece === shown?.piece)) this.shown = wanted;
    if (this.shown && !this.shown.plan) this.shown = null;
    return this.shown;
  }

  #music(piece) {
    const query = this.queryFor(piece);
    if (query && !this.#held.has(query)) this.#held.set(query, new Music(this.page, piece, query));
    return this.#held.get(query) ?? null;
  }

  async #next() {
    const after = (this.page.state.notices.programme?.index ?? 0) + 1;
    const entries = this.page.programme.slice(after, after + PIECES_AHEAD);
    const pieces = await Promise.all(entries.map(({ piece }) => this.page.pieces.get(piece)));
    return pieces.map((piece) => this.#music(piece)).filter(Boolean);
  }

  #keepOnly(kept) {
    for (const [query, music] of this.#held) {
      if (kept.includes(music)) continue;
      music.close();
      this.#held.delete(query);
    }
  }

  async #keepAhead() {
    for (;;) {
      const fetched = await this.#fetchOne().catch(() => false);
      if (!fetched) await pause(IDLE_MS);
    }
  }

  async #fetchOne() {
    if (!this.page.online || !this.wanted) return false;
    const next = await this.#next();
    this.#keepOnly([this.shown, this.wanted, ...next]);
    if (this.wanted !== this.shown) return false;
    for (const music of [this.shown, ...next]) if (await music?.fetchAhead()) return true;
    return false;
  }
}
