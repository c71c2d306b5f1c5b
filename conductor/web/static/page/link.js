// The WebSocket to the conductor: joins, keeps the clock, and comes back by itself.

import { ClockEstimator } from "../core/clock.js";

const [BURST_MS, TRICKLE_MS] = [20, 400]; // between pings, before and after the clock settles
const SILENCE_MS = 3000; // a socket can be dead and still report open
const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [250, 2000];
const KEPT_TRIPS = 60;
const RESENT_SECONDS = 0.2; // TCP hides loss, but a packet sent again is at least this late

export class Link {
  online = false;
  clock = new ClockEstimator(); // of the conductor that was last heard
  #epoch = null;
  #socket = null;
  #timer = 0;
  #retryMs = FIRST_RETRY_MS;
  #waitingSince = null;
  #trips = [];
  #answers = new Map();
  #asked = 0;

  /** `credentials(hello)` says who we are; `heard(message)` gets the news, `{online}` too. */
  constructor(credentials, heard) {
    Object.assign(this, { credentials, heard });
    document.addEventListener("visibilitychange", () => document.hidden || this.connect());
    addEventListener("online", () => this.connect());
    addEventListener("pagehide", () => this.send({ type: "leave" }));
  }

  connect() {
    this.#drop();
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/live`);
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => this.#retry();
    this.#socket = socket;
    this.#after(SILENCE_MS, () => this.#retry());
  }

  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  /** Resolves to the conductor's objection to a cue, or to "" if it has none. */
  cue(words, at) {
    if (!this.online) return Promise.resolve("Not connected to the conductor");
    const number = ++this.#asked;
    this.send({ type: "cue", number, words, at });
    return new Promise((resolve) => this.#answers.set(number, resolve));
  }

  get reception() {
    const trips = [...this.#trips].sort((a, b) => a - b);
    if (!trips.length) return { loss: 0, lateness: 0 };
    const resent = trips.filter((trip) => trip > trips[0] + RESENT_SECONDS).length;
    const lateness = trips[Math.floor(0.95 * trips.length)] / 2;
    return { loss: resent / trips.length / 2, lateness };
  }

  #receive(message) {
    const now = performance.now() / 1000;
    this.#waitingSince = null;
    if (message.type === "hello") {
      // Another conductor has another clock.
      if (message.epoch !== this.#epoch) this.clock = new ClockEstimator();
      this.#epoch = message.epoch;
      this.send({ type: "join", ...this.credentials(message) });
    } else if (message.type === "pong") {
      this.clock.observe(message.sent, message.time, now);
      this.#trips = [...this.#trips.slice(1 - KEPT_TRIPS), now - message.sent];
    } else if (message.type === "answer") {
      this.#answers.get(message.number)?.(message.error);
      this.#answers.delete(message.number);
    } else if (message.type === "refused") {
      this.#drop(); // asking again with the same code would count as a guess
    } else if (message.type === "welcome") {
      [this.online, this.#retryMs] = [true, FIRST_RETRY_MS];
      this.#ping();
    }
    this.heard(message);
  }

  #ping() {
    const now = performance.now();
    this.#waitingSince ??= now;
    if (now - this.#waitingSince > SILENCE_MS) return this.#retry();
    this.send({ type: "ping", sent: now / 1000 });
    this.#after(this.clock.settled ? TRICKLE_MS : BURST_MS, () => this.#ping());
  }

  #retry() {
    this.#drop();
    // At random, so that eighty stands do not all knock at once.
    this.#after(this.#retryMs * (0.5 + Math.random() / 2), () => this.connect());
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }

  #drop() {
    clearTimeout(this.#timer);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socket = this.#waitingSince = null;
    for (const resolve of this.#answers.values()) resolve("The conductor did not answer");
    this.#answers.clear();
    this.online = false;
    this.heard({ type: "dropped" });
  }

  #after(ms, act) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(act, ms);
  }
}
