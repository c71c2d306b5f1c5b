// One player's marks in this browser: merged as in protocol/marks/mark.py, and kept in IndexedDB,
// which unlike localStorage says when a write is on the disk.

import { newId } from "./key.js";

const DATABASE = ["battuta-marks", 1];
const UNDO_STEPS = 200;

export const isErased = (mark) => Object.values(mark.erasures).some((count) => count % 2);

const covers = (one, other) =>
  Object.entries(other.erasures).every(([hand, count]) => one.erasures[hand] >= count);

/** An entry is {score, layer: "PART/OWNER", mark, saved: on some disk, sent: the conductor has it}. */
export class Pad {
  entries = new Map();
  done = [];
  undone = [];
  trouble = ""; // why this browser cannot keep marks
  #hand = newId();
  #waiting = new Set();
  #database;

  /** `changed(edited)` is called when there is something else to show. */
  constructor(key, changed) {
    Object.assign(this, { key, changed });
    this.#database = openDatabase();
    this.loaded = this.#load().catch((error) => (this.trouble = error.message));
  }

  add(score, layer, mark) {
    this.#remember([this.#edit(score, layer, mark)]);
    this.changed(true);
  }

  /** With `sameStep`, one undo brings these back with the last ones. */
  erase(entries, sameStep) {
    this.#remember([...(sameStep ? (this.done.pop() ?? []) : []), ...entries]);
    this.#toggle(entries);
  }

  undo() {
    if (this.done.length) this.#toggle(this.undone[this.undone.push(this.done.pop()) - 1]);
  }

  redo() {
    if (this.undone.length) this.#toggle(this.done[this.done.push(this.undone.pop()) - 1]);
  }

  /** The conductor has this mark. One that is `ours` to change is also kept here. */
  hear(score, layer, mark, ours) {
    const entry = this.#merge(score, layer, mark);
    if (covers(mark, entry.mark)) entry.sent = entry.saved = true;
    entry.ours ||= ours;
    if (ours && entry.sent && entry.settled !== entry.mark) this.#keep(entry);
    if (entry.sent) entry.settled = entry.mark; // both disks have it: no need to write it again
  }

  /** Another score is on the stand: only our own marks in the others need stay in memory. */
  turnTo(score) {
    [this.done, this.undone] = [[], []];
    for (const [at, entry] of this.entries) if (entry.score !== score && !entry.ours) this.entries.delete(at);
  }

  #remember(step) {
    [this.done, this.undone] = [[...this.done, step].slice(-UNDO_STEPS), []];
  }

  #toggle(entries) {
    for (const { score, layer, mark } of entries) {
      const erasures = { [this.#hand]: (mark.erasures[this.#hand] ?? 0) + 1 };
      this.#edit(score, layer, { ...mark, erasures });
    }
    this.changed(true);
  }

  #edit(score, layer, mark) {
    const entry = Object.assign(this.#merge(score, layer, mark), { saved: false, sent: false, ours: true });
    this.#keep(entry);
    return entry;
  }

  #merge(score, layer, mark) {
    const at = `${score}/${layer}/${mark.id}`;
    const entry = this.entries.get(at) ?? { at, score, layer, mark, saved: false, sent: false };
    if (!covers(entry.mark, mark)) {
      const erasures = { ...entry.mark.erasures };
      for (const [hand, n] of Object.entries(mark.erasures)) erasures[hand] = Math.max(erasures[hand] || 0, n);
      entry.mark = { ...entry.mark, erasures };
    }
    this.entries.set(at, entry);
    return entry;
  }

  /** All that changes in one turn of the event loop is written together. */
  #keep(entry) {
    if (!this.#waiting.size) queueMicrotask(() => this.#write());
    this.#waiting.add(entry);
  }

  async #write() {
    const batch = [...this.#waiting].map((entry) => [entry, entry.mark]);
    this.#waiting.clear();
    try {
      const database = await this.#database;
      const writing = database.transaction("marks", "readwrite", { durability: "strict" });
      for (const [{ at, score, layer, sent }, mark] of batch) {
        writing.objectStore("marks").put({ score, layer, mark, sent }, `${this.key}/${at}`);
      }
      await new Promise((resolve, reject) => {
        writing.oncomplete = resolve;
        writing.onabort = () => reject(writing.error);
      });
      for (const [kept, mark] of batch) kept.saved ||= kept.mark === mark;
      this.trouble = "";
    } catch (error) {
      this.trouble = error?.message || "this browser's storage is full or closed";
    }
    this.changed(false);
  }

  async #load() {
    const ours = IDBKeyRange.bound(`${this.key}/`, `${this.key}0`);
    const reading = (await this.#database).transaction("marks").objectStore("marks").getAll(ours);
    for (const { score, layer, mark, sent } of await result(reading)) {
      Object.assign(this.#merge(score, layer, mark), { saved: true, sent, ours: true, settled: sent && mark });
    }
    this.changed(false);
  }
}

async function openDatabase() {
  const opening = indexedDB.open(...DATABASE);
  opening.onupgradeneeded = () => opening.result.createObjectStore("marks");
  return result(opening);
}

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
