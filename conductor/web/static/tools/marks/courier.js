// Trades marks with the conductor, as performer/marks/courier.py does: first hear all that it has,
// then send what it lacks.

const FORMAT = 1;
const BATCH_PINS = 10_000;
const PINS_A_MARK = 40;
const IDLE_MS = 15_000;
const RETRY_MS = 250; // doubled after each failure
const PATIENCE_MS = 15_000;

export const partOf = (layer) => parseInt(layer, 10);
export const ownerOf = (layer) => layer.split("/")[1];

export class Courier {
  #open = null; // {score, parts, since, owns, unmatched}
  #busy = false;
  #again = false;
  #failures = 0;
  #timer;

  constructor(page, pad) {
    Object.assign(this, { page, pad });
  }

  get unmatched() {
    return this.#open?.unmatched ?? [];
  }

  owns(layer) {
    const given = this.page.kind === "podium" ? ["mine", "conductor"] : ["mine"];
    return given.includes(ownerOf(layer)) || Boolean(this.#open?.owns.includes(layer));
  }

  open(score, parts) {
    if (score === this.#open?.score && String(parts) === String(this.#open.parts)) return;
    if (score !== this.#open?.score) this.pad.turnTo(score);
    this.#open = { score, parts, since: "", owns: [] };
    this.go();
  }

  async go() {
    this.#again = true;
    if (this.#busy || !this.#open) return;
    this.#busy = true;
    clearTimeout(this.#timer);
    await this.pad.loaded;
    try {
      while (this.#again) await this.#round();
      this.#failures = 0;
    } catch {
      this.#failures += 1;
    }
    this.#busy = false;
    const pause = this.#failures ? RETRY_MS * 2 ** (this.#failures - 1) : IDLE_MS;
    this.#timer = setTimeout(() => this.go(), Math.min(pause, IDLE_MS));
  }

  async #round() {
    this.#again = false;
    const open = this.#open;
    await this.#trade(open);
    // What was drawn with no network in a piece, a part or an edition that has since been left.
    const left = new Map();
    for (const { score, layer, sent, ours } of this.pad.entries.values()) {
      const part = Math.max(partOf(layer), 0);
      const here = score === open.score && (open.parts.includes(part) || partOf(layer) < 0);
      if (ours && !sent && !here) left.set(`${score}/${part}`, { score, parts: [part], since: "", owns: [] });
    }
    for (const trade of left.values()) if (!this.#again) await this.#trade(trade).catch(() => {});
  }

  async #trade(trade) {
    let sending = this.#owed(trade);
    do {
      const json = { format: FORMAT, parts: trade.parts, since: trade.since, marks: sending };
      const headers = { "Battuta-Player": this.pad.key };
      const signal = AbortSignal.timeout?.(PATIENCE_MS);
      this.#hear(trade, sending, await this.page.json(`/marks/${trade.score}`, { json, headers, signal }));
      sending = this.#owed(trade);
    } while (Object.keys(sending).length);
  }

  #owed({ score, owns }) {
    const batch = {};
    let weight = 0;
    for (const entry of this.pad.entries.values()) {
      if (entry.sent || entry.score !== score || !owns.includes(entry.layer)) continue;
      (batch[entry.layer] ??= []).push(entry.mark);
      if ((weight += PINS_A_MARK + entry.mark.pins.length) > BATCH_PINS) break;
    }
    return batch;
  }

  #hear(trade, sent, { since, whole, marks, owns, unmatched }) {
    const news = Object.keys(marks).length || Object.keys(sent).length || String(owns) !== String(trade.owns);
    Object.assign(trade, { since, owns }, whole && { unmatched });
    for (const entry of whole ? this.pad.entries.values() : []) {
      if (entry.score === trade.score && owns.includes(entry.layer)) entry.sent = false;
    }
    const taken = Object.entries(sent).filter(([layer]) => owns.includes(layer));
    for (const [layer, some] of [...taken, ...Object.entries(marks)]) {
      for (const mark of some) this.pad.hear(trade.score, layer, mark, owns.includes(layer));
    }
    if (news || whole) this.pad.changed(false);
  }
}
