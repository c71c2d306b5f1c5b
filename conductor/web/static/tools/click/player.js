// Sounds the click through Web Audio, each one placed on the audio clock ahead of its time.

import { Metronome } from "./strokes.js";

const PITCHES_HZ = [2800, 2200, 3400]; // by stroke, as on the pygame stand
const LEVELS = [0.8, 0.55, 0.2];
const SECONDS = 0.03;
const TICK_MS = 20;
const AHEAD_SECONDS = 0.1; // outlasts a slow frame, and is within a cue's lead

export class Player {
  settings = { mode: "off", subdivide: 1, level: 0.8, delay: 0 };
  #page;
  #metronome = new Metronome();
  #context = null;
  #sounds = [];
  #timer = null;

  constructor(page) {
    this.#page = page;
    // An iPad suspends the sound with its screen, and lets only a touch wake it.
    addEventListener("pointerup", () => this.#timer && this.#context.resume());
  }

  /** Call from a gesture: a browser starts no sound without one. */
  set(changes) {
    Object.assign(this.settings, changes);
    clearInterval(this.#timer);
    this.#timer = null;
    if (this.settings.mode === "off") return void this.#context?.suspend();
    if (!this.#context) this.#open();
    this.#context.resume();
    this.#timer = setInterval(() => this.#schedule(), TICK_MS);
  }

  #open() {
    // Otherwise the silent switch of an iPhone mutes the click.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.#context = new AudioContext();
    this.#sounds = PITCHES_HZ.map((hz, stroke) => woodblock(this.#context, hz, LEVELS[stroke]));
  }

  #schedule() {
    const [context, page] = [this.#context, this.#page];
    if (context.state !== "running") return;
    const { contextTime, performanceTime } = leaving(context);
    const heard = page.now(performanceTime + this.settings.delay);
    if (heard === null) return;
    const soonest = heard + context.currentTime - contextTime;
    const positionAt = (time) => page.position(time);
    const latest = soonest + AHEAD_SECONDS;
    const due = this.#metronome.strokes(positionAt, soonest, latest, this.settings);
    for (const { time, stroke } of due) {
      const source = new AudioBufferSourceNode(context, { buffer: this.#sounds[stroke] });
      const fader = new GainNode(context, { gain: this.settings.level });
      source.connect(fader).connect(context.destination);
      source.start(Math.max(0, contextTime + time - heard));
    }
  }
}

/** One moment of sound leaving the loudspeaker, on the audio clock and on the page's. */
function leaving(context) {
  const stamp = context.getOutputTimestamp?.();
  if (stamp?.performanceTime && Math.abs(stamp.contextTime - context.currentTime) < 1) return stamp;
  const latency = (context.baseLatency ?? 0) + (context.outputLatency ?? 0);
  return { contextTime: context.currentTime - latency, performanceTime: performance.now() };
}

function woodblock(context, hz, level) {
  const rate = context.sampleRate;
  const buffer = context.createBuffer(1, Math.round(SECONDS * rate), rate);
  const samples = buffer.getChannelData(0);
  for (let i = 0; i < samples.length; i++) {
    const time = i / rate;
    const envelope = Math.min(time / 0.0004, 1) * Math.exp(-time / 0.008) * (1 - time / SECONDS);
    samples[i] = level * envelope * Math.sin(2 * Math.PI * hz * time);
  }
  return buffer;
}
