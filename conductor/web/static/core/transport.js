// Where the music is, as a pure function of the state's legs and the conductor's clock.
// A port of protocol/transport.py. A leg is as the conductor sends it: absent fields are unset.

import { ROUNDING, clamp, lastAtMost } from "./timeline.js";

const FASTEST = 600;

const axisOf = (leg, timeline) => (leg.imposed ? timeline.beats(leg.beats) : timeline.seconds);
const unitOf = (leg) => (leg.imposed ? 1 / 60 : 1 / 100);
const begins = ({ time, count_in: count }) => time - (count ? count.beats * count.beat_seconds : 0);

function legAt(legs, now) {
  for (let i = legs.length - 1; i > 0; i--) if (begins(legs[i]) <= now) return legs[i];
  return legs[0];
}

/** The same motion, anchored at `now`. */
function advanced(leg, timeline, now) {
  if (now <= leg.time) return leg;
  if (!leg.playing) return { ...leg, time: now, count_in: undefined };
  const [axis, unit] = [axisOf(leg, timeline), unitOf(leg)];
  let { tempo, ramp, bend, loop } = leg;
  let [elapsed, place, limit] = [now - leg.time, axis.at(leg.quarter), timeline.quarters];
  if (leg.hold >= leg.quarter) limit = Math.min(limit, leg.hold);
  if (loop && !(leg.quarter < loop.end && loop.end <= limit + ROUNDING)) loop = undefined;
  if (bend) {
    const done = Math.min(1, elapsed / bend.seconds);
    place += bend.distance * done;
    const left = { distance: bend.distance * (1 - done), seconds: bend.seconds - elapsed };
    bend = done < 1 ? left : undefined;
  }
  if (ramp) {
    const spent = Math.min(elapsed, ramp.seconds);
    tempo += ((ramp.tempo - tempo) * spent) / ramp.seconds;
    place += ((leg.tempo + tempo) / 2) * unit * spent;
    ramp = spent < ramp.seconds ? { ...ramp, seconds: ramp.seconds - spent } : undefined;
    elapsed -= spent;
  }
  if (loop) {
    const [start, end] = [axis.at(loop.start), axis.at(loop.end)];
    const gain = ramp ? 1 : 1 + loop.faster / 100;
    for (let lap; (lap = (end - place) / (tempo * unit)) <= elapsed; ) {
      [place, elapsed, tempo] = [start, elapsed - lap, Math.min(FASTEST, tempo * gain)];
      if (loop.start <= leg.hold && leg.hold < loop.end) {
        limit = leg.hold;
        break;
      }
      if (gain === 1 || tempo === FASTEST) {
        elapsed %= (end - start) / (tempo * unit);
        break;
      }
    }
  }
  const quarter = Math.min(axis.quarterAt(place + tempo * unit * elapsed), limit);
  return { ...leg, time: now, quarter, tempo, ramp, bend, count_in: undefined };
}

function beatOfCount({ time, count_in: count }, now) {
  const counted = Math.max(0, count.beats - (time - now) / count.beat_seconds);
  const counting = Math.max(1, Math.ceil(count.beats) - Math.floor(counted));
  const beats = count.per_bar;
  return { counting, beats, beat: Math.floor(counted) % beats, phase: counted % 1 };
}

function beatOfBar(leg, bar) {
  const beats = leg.beats || bar.metre.beats.length;
  const [edges, offset] = [bar.beatOffsets(leg.beats), leg.quarter - bar.start];
  const i = Math.min(lastAtMost(edges, offset + ROUNDING), edges.length - 2);
  const phase = clamp((offset - edges[i]) / (edges[i + 1] - edges[i]), 0, 1);
  return { counting: 0, beats, beat: i % beats, phase };
}

/** All that a screen shows about one instant. */
export function position(legs, timeline, now) {
  const leg = advanced(legAt(legs, now), timeline, now);
  const { quarter } = leg;
  const index = timeline.indexAt(quarter);
  const bar = timeline.bars[index];
  const rate = (leg.tempo * unitOf(leg)) / axisOf(leg, timeline).slope(quarter);
  const begun = leg.playing && now >= leg.time && quarter < timeline.quarters - ROUNDING / 100;
  const held = begun && quarter === leg.hold;
  return {
    quarter,
    index,
    bar,
    playing: begun && !held,
    held,
    ...(leg.count_in && now < leg.time ? beatOfCount(leg, now) : beatOfBar(leg, bar)),
    bpm: 60 * rate * timeline.beats(leg.beats).slope(quarter),
    quartersPerSecond: rate,
    leg,
  };
}
