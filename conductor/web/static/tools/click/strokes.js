// When the click falls. The tests hold this to what sound/click.py gives.

import { ROUNDING, lastAtMost } from "../../core/timeline.js";

export const [DOWNBEAT, BEAT, SUBDIVISION] = [0, 1, 2];

const STEP_SECONDS = 0.004; // well within the shortest subdivision
const LATE_SECONDS = 0.12; // a start heard this late still gets its first click

/** Finds each click once, however often the state or the clock is corrected. */
export class Metronome {
  #until = -Infinity;
  #last = null;

  /** The clicks not yet given, as {time, stroke}. `positionAt` takes any conductor time. */
  strokes(positionAt, from, to, { mode, subdivide }) {
    const found = [];
    let time = this.#until > from && this.#until < to + 1 ? this.#until : from;
    for (; time < to; time += STEP_SECONDS) {
      const at = positionAt(time);
      const wanted = at?.playing && mode === "always";
      const pulse = at?.counting ? counted(at) : wanted && played(at, subdivide);
      if (!pulse || pulse.age > LATE_SECONDS) continue;
      const began = time - pulse.age;
      // The end of a loop and its start are two pulses at one instant.
      const nearest = pulse.name === this.#last?.name ? pulse.seconds / 2 : STEP_SECONDS;
      if (Math.abs(began - this.#last?.began) < nearest) continue;
      this.#last = { name: pulse.name, began };
      found.push({ time: began, stroke: pulse.stroke });
    }
    this.#until = time;
    return found;
  }
}

function counted({ counting, beat, phase, leg }) {
  const seconds = leg.count_in.beat_seconds;
  const stroke = beat ? BEAT : DOWNBEAT;
  return { name: `count ${counting}`, stroke, seconds, age: phase * seconds };
}

function played({ bar, index, quarter, beat, leg, quartersPerSecond }, subdivide) {
  const [edges, offset] = [bar.beatOffsets(leg.beats), quarter - bar.start];
  const i = Math.min(lastAtMost(edges, offset + ROUNDING), edges.length - 2);
  const length = edges[i + 1] - edges[i];
  // A dotted beat falls into three where a plain one falls into two.
  const thirds = (length * 16) / 3;
  const dotted = Math.abs(thirds - Math.round(thirds)) < 1e-6;
  const step = length / (dotted && subdivide % 2 === 0 ? subdivide * 1.5 : subdivide);
  const part = Math.floor((offset - edges[i] + ROUNDING) / step);
  const start = edges[i] + part * step;
  if (start < -ROUNDING) return null; // the beat that a pickup begins in the middle of
  return {
    name: `${index} ${i} ${part}`,
    stroke: part ? SUBDIVISION : beat ? BEAT : DOWNBEAT,
    seconds: step / quartersPerSecond,
    age: (offset - start) / quartersPerSecond,
  };
}
