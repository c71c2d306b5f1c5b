// Estimates the conductor's clock from pings. A port of protocol/clock.py, which explains the
// method and the constants. Times are seconds, and a point is [local time, offset].

import { clamp } from "./timeline.js";

const [BUCKET_SECONDS, WINDOW_SECONDS] = [2, 400];
const [FINEST_SKEW, USUAL_SKEW, LARGEST_SKEW] = [0.2e-6, 50e-6, 500e-6];
const PLAUSIBLE = 2;
const LEAST_QUEUEING = 0.0005;
const [FEWEST_PINGS, TRUSTED_PINGS, SETTLED_PINGS] = [4, 20, 120];
const NARROW_SECONDS = 0.002;
const [SLEW, SHORTEST_SLEW_SECONDS] = [0.05, 0.25];
const STEP_SECONDS = 0.2;

function read({ since, offset, skew = 0, correction = 0, slewSeconds = 1 }, now) {
  const elapsed = now - since;
  return now + offset + skew * elapsed + correction * clamp(elapsed / slewSeconds, 0, 1);
}

export class ClockEstimator {
  error = 0; // likely, in seconds
  #reading = null; // until it can be trusted
  #buckets = [];
  #pings = 0;
  #fit = { since: 0, offset: 0, skew: 0 };
  #corridor = 0;

  /** Whether a trickle of pings is enough from now on. */
  get settled() {
    const narrow = this.#pings >= TRUSTED_PINGS && this.#corridor < NARROW_SECONDS;
    return narrow || this.#pings >= SETTLED_PINGS;
  }

  conductorTime(now) {
    return this.#reading && read(this.#reading, now);
  }

  observe(sent, conductorTime, returned) {
    const upper = [sent, conductorTime - sent];
    const lower = [returned, conductorTime - returned];
    const stepped = this.#contradicts(upper, lower);
    if (stepped) [this.#buckets, this.#pings] = [[], 0]; // one of the clocks slept
    this.#pings += 1;
    if (this.#keep(upper, lower) || !this.#reading) {
      this.#refit(returned);
      this.#steer(returned, stepped);
    }
  }

  #contradicts(upper, lower) {
    if (!this.#buckets.length) return false;
    const expected = read(this.#fit, lower[0]) - lower[0];
    const unseen = LARGEST_SKEW * Math.abs(lower[0] - this.#fit.since);
    const slack = Math.abs(this.#corridor) / 2 + unseen + NARROW_SECONDS;
    return expected < lower[1] - slack || expected > upper[1] + slack;
  }

  /** Returns whether the bounds are news. */
  #keep(upper, lower) {
    const [now, buckets] = [lower[0], this.#buckets];
    if (!buckets.length || now - buckets.at(-1).opened >= BUCKET_SECONDS) {
      buckets.push({ upper, lower, opened: now, pings: 0, roundTrips: 0 });
    }
    if (buckets.length > WINDOW_SECONDS / BUCKET_SECONDS) buckets.shift();
    const bucket = buckets.at(-1);
    bucket.pings += 1;
    bucket.roundTrips += upper[1] - lower[1];
    if (upper[1] < bucket.upper[1]) bucket.upper = upper;
    if (lower[1] > bucket.lower[1]) bucket.lower = lower;
    return bucket.upper === upper || bucket.lower === lower;
  }

  #refit(now) {
    const above = lowerHull(this.#buckets.map(({ upper }) => [upper[0] - now, upper[1]]));
    const below = lowerHull(this.#buckets.map(({ lower }) => [lower[0] - now, -lower[1]]));
    const floor = (skew) => -Math.min(...below.map(([t, y]) => y + skew * t));
    const ceiling = (skew) => Math.min(...above.map(([t, y]) => y - skew * t));
    const width = (skew) => ceiling(skew) - floor(skew);

    const total = (field) => this.#buckets.reduce((sum, bucket) => sum + bucket[field], 0);
    const pings = total("pings");
    const meanTrip = total("roundTrips") / pings;
    const queueing = Math.max(LEAST_QUEUEING, (meanTrip - width(this.#fit.skew)) / 2);
    const belief = (skew) => (width(skew) * pings) / queueing - (skew / USUAL_SKEW) ** 2 / 2;

    const best = last((skew) => belief(skew) > belief(skew - FINEST_SKEW), -LARGEST_SKEW);
    const enough = belief(best) - PLAUSIBLE;
    const low = last((skew) => belief(skew) < enough, -LARGEST_SKEW, best);
    const skew = (low + last((each) => belief(each) > enough, best)) / 2;
    this.#fit = { since: now, offset: (floor(skew) + ceiling(skew)) / 2, skew };
    this.#corridor = width(skew);
    this.error = Math.min(Math.abs(this.#corridor) / 2, (2 * queueing) / pings);
  }

  #steer(now, atOnce) {
    if (!this.#reading) {
      const narrow = this.#pings >= FEWEST_PINGS && this.#corridor < NARROW_SECONDS;
      if (narrow || this.#pings >= TRUSTED_PINGS) this.#reading = this.#fit;
      return;
    }
    const shown = read(this.#reading, now) - now;
    const correction = this.#fit.offset - shown;
    if (atOnce || Math.abs(correction) > STEP_SECONDS) {
      this.#reading = this.#fit;
    } else {
      const slewSeconds = Math.max(SHORTEST_SLEW_SECONDS, Math.abs(correction) / SLEW);
      this.#reading = { since: now, offset: shown, skew: this.#fit.skew, correction, slewSeconds };
    }
  }
}

/** By bisection, the skew up to which something holds. */
function last(holds, low, high = LARGEST_SKEW) {
  while (high - low > FINEST_SKEW) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The points, in order of time, that a line pushed up from below could touch. */
function lowerHull(points) {
  const hull = [];
  for (const [t, y] of points.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    while (hull.length > 1) {
      const [[t0, y0], [t1, y1]] = hull.slice(-2);
      if ((y1 - y0) * (t - t0) < (y - y0) * (t1 - t0)) break;
      hull.pop();
    }
    hull.push([t, y]);
  }
  return hull;
}
