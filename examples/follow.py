"""Print the conductor's beats. Run `battuta demo` or `battuta conduct SCORE` beside it."""

import contextlib

import battuta

with battuta.Follower() as follower, contextlib.suppress(KeyboardInterrupt):
    print("Looking for a rehearsal...", flush=True)
    for place in follower.beats():
        pulse = "TICK" if place.beat == 1 else "tick"
        print(f"{pulse}  bar {place.bar}, beat {place.beat}, tempo {place.tempo:.0f}", flush=True)
