// The bars of a piece in play order, and the maps between quarters, seconds and beats.
// A port of protocol/timeline.py, with floats where that has fractions.

export const ROUNDING = 1e-7;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The index of the last of the sorted `edges` that is at most `value`; 0 if there is none. */
export function lastAtMost(edges, value, key = (edge) => edge) {
  let [low, high] = [0, edges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value < key(edges[middle])) high = middle;
    else low = middle + 1;
  }
  return Math.max(low - 1, 0);
}

function fraction(text) {
  const [numerator, denominator = 1] = text.split("/");
  return numerator / denominator;
}

class Bar {
  constructor(plain) {
    Object.assign(this, plain);
    const beats = plain.metre.beats.map(fraction);
    this.metre = { name: plain.metre.name, beats, length: beats.reduce((a, b) => a + b) };
    this.start = fraction(plain.start);
    this.length = fraction(plain.length);
    this.end = this.start + this.length;
    this.missing = fraction(plain.missing);
    this.tempos = plain.tempos.map(([offset, tempo]) => [fraction(offset), tempo]);
    this.fermatas = plain.fermatas.map(fraction);
  }

  /** Where the beats fall, from the downbeat (before 0 in a pickup) to one past the last. */
  beatOffsets(imposed) {
    const lengths = imposed ? [this.metre.length / imposed] : this.metre.beats;
    const offsets = [-this.missing];
    while (offsets.at(-1) < this.length - ROUNDING) {
      offsets.push(offsets.at(-1) + lengths[(offsets.length - 1) % lengths.length]);
    }
    return offsets;
  }
}

/** A measure of the music that grows with the quarter, such as seconds or beats. */
class Axis {
  /** Each span is its first quarter, and the measure of one of its quarters. */
  constructor(spans) {
    this.quarters = spans.map(([quarter]) => quarter);
    this.slopes = spans.map(([, slope]) => slope);
    this.values = [0];
    for (let i = 1; i < spans.length; i++) {
      const length = this.quarters[i] - this.quarters[i - 1];
      this.values.push(this.values[i - 1] + length * this.slopes[i - 1]);
    }
  }

  at(quarter) {
    const i = lastAtMost(this.quarters, quarter);
    return this.values[i] + (quarter - this.quarters[i]) * this.slopes[i];
  }

  quarterAt(value) {
    const i = lastAtMost(this.values, value);
    return this.quarters[i] + (value - this.values[i]) / this.slopes[i];
  }

  slope(quarter) {
    return this.slopes[lastAtMost(this.quarters, quarter + ROUNDING)];
  }
}

export class Timeline {
  #starts;
  #beats = new Map();

  constructor(plainBars) {
    this.bars = plainBars.map((plain) => new Bar(plain));
    this.quarters = this.bars.at(-1).end;
    this.#starts = this.bars.map((bar) => bar.start);
    this.seconds = new Axis(this.bars.flatMap(tempoSpans));
  }

  /** Beats from the start, with the metres' own beats per bar or an imposed number. */
  beats(imposed) {
    const key = imposed || 0;
    if (!this.#beats.has(key)) {
      const span = (bar) => [bar.start, (key || bar.metre.beats.length) / bar.metre.length];
      this.#beats.set(key, new Axis(this.bars.map(span)));
    }
    return this.#beats.get(key);
  }

  indexAt(quarter) {
    return lastAtMost(this.#starts, quarter + ROUNDING);
  }

  barAt(quarter) {
    return this.bars[this.indexAt(quarter)];
  }

  /** The indexes at which a written bar is played. */
  visits(written) {
    return this.bars.flatMap((bar, index) => (bar.written === written ? [index] : []));
  }
}

function tempoSpans(bar) {
  return bar.tempos
    .filter(([offset], i) => (bar.tempos[i + 1]?.[0] ?? bar.length) > offset)
    .map(([offset, quartersAMinute]) => [bar.start + offset, 60 / quartersAMinute]);
}

/** A piece, from its id and the JSON that the conductor serves under it. */
export function decodePiece(id, { score, title, parts, order, bars }) {
  return { id, score, title, parts, order, timeline: new Timeline(bars) };
}
