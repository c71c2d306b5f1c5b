// What the podium and the stand have in common, and all that a tool is given:
// the rehearsal's state and clock, events, cues and requests.

import { sha256 } from "../core/sha256.js";
import { decodePiece } from "../core/timeline.js";
import { position } from "../core/transport.js";
import { Link } from "./link.js";
import { Recent, pause } from "./recent.js";
import { Settings } from "./settings.js";

const REPORT_MS = 1000;
const RETRY_MS = 1000;
const PATIENCE_MS = 90_000; // for one request: a symphony may wait its turn to be engraved
const KEPT_PIECES = 8;
const NO_STATE = { piece: "", legs: [], baton: "", notices: {} };

export class Page {
  id = "";
  rehearsal = { name: "", id: "" };
  state = NO_STATE;
  piece = null;
  programme = [];
  roster = [];
  parts = [];
  locked = false;
  online = false; // in step with a conductor
  pieces = new Recent(KEPT_PIECES, async (id) => decodePiece(id, await this.json(`/files/${id}`)));
  #listeners = new Map();
  #link = new Link((hello) => this.#credentials(hello), (message) => this.#heard(message));
  #clock = null; // the one that `state` is timed by
  #offered = null; // a state that waits for its conductor's clock to be trusted
  #podiumToken = "";

  constructor(kind) {
    this.kind = kind;
    this.settings = new Settings(kind);
    this.token = this.settings.get("token") ?? randomToken();
    this.settings.set("token", this.token);
    this.takeSecrets();
    this.notice("programme", (notice) => this.#fetchProgramme(notice?.list));
    setInterval(() => this.report(), REPORT_MS);
  }

  /** Moves the key and the code out of the link, where a neighbour could read them. */
  takeSecrets() {
    const fragment = new URLSearchParams(location.hash.slice(1));
    for (const name of this.kind === "podium" ? ["key"] : ["code"]) {
      if (fragment.has(name)) this.settings.set(name, fragment.get(name));
    }
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  }

  connect() {
    this.#link.connect();
  }

  get part() {
    return this.parts[0] ?? null;
  }

  get mayCue() {
    return this.kind === "podium" || (this.id !== "" && this.state.baton === this.id);
  }

  now(ms = performance.now()) {
    return this.#clock?.conductorTime(ms / 1000) ?? null;
  }

  position(time = this.now()) {
    if (time === null || this.piece?.id !== this.state.piece) return null;
    return position(this.state.legs, this.piece.timeline, time);
  }

  on(event, callback) {
    if (!this.#listeners.has(event)) this.#listeners.set(event, new Set());
    this.#listeners.get(event).add(callback);
    return () => this.#listeners.get(event).delete(callback);
  }

  emit(event, value) {
    for (const callback of this.#listeners.get(event) ?? []) {
      try {
        callback(value);
      } catch (error) {
        reportError(error); // one listener's fault must not stop the music
      }
    }
  }

  notice(topic, callback) {
    let known = null;
    const check = () => {
      const value = this.state.notices[topic];
      if (known === (known = JSON.stringify(value))) return;
      callback(value);
    };
    check();
    return this.on("state", check);
  }

  /** Gives a cue, timed at the gesture `event`. Resolves to whether it was accepted. */
  async cue(words, event) {
    const objection = await this.#link.cue(words, this.now(event?.timeStamp));
    if (objection) this.toast(objection);
    return !objection;
  }

  /** Takes a stand that has dropped out off the roster. */
  forget(stand) {
    this.#link.send({ type: "forget", stand });
  }

  async fetch(path, { json, headers, ...options } = {}) {
    const ours =
      this.kind === "podium"
        ? { "Battuta-Podium": this.#podiumToken }
        : { "Battuta-Stand": this.token, "Battuta-Code": encodeURIComponent(this.#code) };
    if (json !== undefined) {
      Object.assign(options, { method: options.method ?? "POST", body: JSON.stringify(json) });
      ours["Content-Type"] = "application/json";
    }
    options.signal ??= AbortSignal.timeout?.(PATIENCE_MS);
    const response = await fetch(path, { ...options, headers: { ...ours, ...headers } });
    if (response.ok) return response;
    throw Object.assign(new Error(await response.text()), { status: response.status });
  }

  async json(path, options) {
    return (await this.fetch(path, options)).json();
  }

  report() {
    if (this.kind !== "stand" || !this.online) return;
    this.#link.send({
      type: "report",
      name: this.settings.get("name", ""),
      part: this.piece?.parts[this.part] ?? "",
      ready: this.sheet.ready,
      error_ms: 1000 * this.#clock.error,
      ...this.#link.reception,
    });
  }

  get #code() {
    return this.settings.get("code", "");
  }

  #credentials({ name, rehearsal, epoch }) {
    this.rehearsal = { name, id: rehearsal };
    if (this.kind === "stand") return { token: this.token, code: this.#code };
    // The control key never travels: this stands in for it, until the conductor restarts.
    this.#podiumToken = sha256(`${this.settings.get("key", "")} ${rehearsal} ${epoch}`);
    return { podium: this.#podiumToken };
  }

  #heard(message) {
    if (message.type === "welcome") this.id = message.id;
    if (message.type === "roster") this.roster = message.roster;
    if (message.type === "state") this.#offered = message.state;
    if (message.type === "dropped") [this.#offered, this.roster] = [null, []];
    if (["welcome", "refused", "roster"].includes(message.type)) this.emit(message.type, message);

    // After a restart the old state runs on by the old clock, until both can change together.
    const arrived = this.#offered && this.#link.clock.conductorTime(0) !== null;
    if (arrived) this.#obey(this.#offered);
    const online = this.#link.online && (this.online || Boolean(arrived));
    if (online !== this.online) this.emit("link", (this.online = online));
  }

  #obey(state) {
    const turned = state.piece !== this.state.piece;
    [this.state, this.#clock, this.#offered] = [state, this.#link.clock, null];
    if (turned) this.#fetchPiece(state.piece);
    this.emit("state", state);
  }

  async #fetchPiece(id) {
    const wanted = () => id === this.state.piece;
    const piece = id ? await persist(() => this.pieces.get(id), wanted) : null;
    if (wanted()) this.emit("piece", (this.piece = piece));
  }

  async #fetchProgramme(list) {
    const wanted = () => list === this.state.notices.programme?.list;
    const programme = list ? await persist(() => this.json(`/files/${list}`), wanted) : [];
    if (wanted()) this.emit("programme", (this.programme = programme));
  }
}

/** Tries until it works or is no longer wanted. */
async function persist(attempt, wanted) {
  while (wanted()) {
    try {
      return await attempt();
    } catch {
      await pause(RETRY_MS);
    }
  }
}

function randomToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
