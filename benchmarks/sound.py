"""How closely two stands click together, what voices cost, and what live MIDI loses.

    python -m benchmarks.sound [--seed N]

Networks, clocks and sound cards are simulated. The clock estimator, the frame times and the
samples are the real ones, and the clicks are found in those samples.
"""

import argparse
import math
import random
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from protocol.clock import ClockEstimator
from protocol.cues import Cue
from protocol.errors import BattutaError
from protocol.midi_receiver import MidiReceiver
from protocol.midi_sender import MidiSender
from protocol.piece import Order
from protocol.steering import Steering
from sound.accompaniment import NO_LINES
from sound.desk import Desk
from sound.instruments import SoundFont
from sound.mix import Mix
from sound.outputs import BLOCK_FRAMES, FrameTimes
from sound.playhead import View
from sound.rig import Rig
from sound.synth import Synth
from tests.pieces import Study
from tests.sound.hearing import onsets
from tests.sound.soundfont import sine_font

NETWORKS = {"hall": (0.002, 0.008, 0.02), "hostile": (0.005, 0.030, 0.20)}  # floor, tail, loss
CUES = {10.0: "start 1", 30.2: "tempo 152", 50.1: "ramp 66 8", 80.3: "tempo score", 100.2: "stop"}
SECONDS, LEAD_SECONDS = 101, 0.39
PIECE = Study().piece(Order())


class Tablet(NamedTuple):
    ahead: float  # its clock, less the conductor's
    skew: float
    rate: int
    card_skew: float
    latency: float


TABLETS = Tablet(5000.0, 40e-6, 44_100, -90e-6, 0.035), Tablet(77.0, -30e-6, 48_000, 70e-6, 0.11)


def delay(network, rng):
    floor, tail, loss = NETWORKS[network]
    return math.inf if rng.random() < loss else floor + rng.expovariate(1 / tail)


def clicks(tablet, network, rng):
    """When they are heard, on the conductor's clock: ours, and those of a frame loop."""

    def local(true):
        return tablet.ahead + true * (1 + tablet.skew)

    sent = [*np.arange(0, 3, 0.02), *np.arange(3, SECONDS, 0.2)]
    stamps = [(at, at + delay(network, rng)) for at in sent]
    pongs = sorted((stamp + delay(network, rng), at, stamp) for at, stamp in stamps)
    estimator, steering, cues = ClockEstimator(), Steering(PIECE.timeline), list(CUES.items())
    rig, times = Rig(tablet.rate, Synth(tablet.rate), Synth(tablet.rate)), FrameTimes(tablet.rate)
    true_rate, blocks = tablet.rate * (1 + tablet.card_skew), []
    for frame in range(0, int(SECONDS * true_rate), BLOCK_FRAMES):
        true = frame / true_rate - tablet.latency + rng.expovariate(1 / 0.002)  # called late
        while pongs[0][0] < true:
            back, at, stamp = pongs.pop(0)
            estimator.observe(sent=local(at), conductor_time=stamp, returned=local(back))
        while cues and cues[0][0] - LEAD_SECONDS / 2 < true:
            steering.steer(Cue.parse(cues[0][1]), cues.pop(0)[0] - LEAD_SECONDS, lead=LEAD_SECONDS)
        now = local(true)
        theirs = estimator.conductor_time(now)
        view = theirs and View(PIECE, steering.transport, theirs - now)
        start = times.next_block(now, tablet.latency, BLOCK_FRAMES)
        blocks.append(rig.render(start, BLOCK_FRAMES, view, NO_LINES, Mix(click=True))[:, :1])
    ours = onsets(np.concatenate(blocks), tablet.rate) / true_rate
    # The peer has our clock and allows for the latency, but starts a click with the first block
    # after the frame that finds it due.
    shown = np.ceil((ours + (phase := rng.random())) * 60) / 60 - phase
    block = BLOCK_FRAMES / true_rate
    return ours, np.ceil(shown / block) * block


def core_share(instrument, voices=64, seconds=10, rate=48_000):
    """Half are bowed and half struck. One is replaced in each block: some 47 notes a second."""
    desk = Desk(rate)
    notes = [bytes([0x90 | i % 2, 30 + i, 90]) for i in range(voices)]
    desk.send(instrument, [(0.0, message) for message in [b"\xc1\x28", *notes]])
    began = time.process_time()
    for block, frame in enumerate(range(0, seconds * rate, BLOCK_FRAMES)):
        note = notes[block % voices]
        desk.send(instrument, [(frame / rate, note[:2] + b"\0"), (frame / rate, note)])
        desk.render(frame / rate, BLOCK_FRAMES)
    return (time.process_time() - began) / seconds


def live_midi(network, rng, seconds=60, rate=45):
    """The share of messages played within 15 ms of their place, ours and plain UDP's; our bytes."""
    moments = sorted(rng.uniform(1, seconds) for _ in range(seconds * rate))
    due = {bytes([0xE0, i % 128, i // 128]): at for i, at in enumerate(moments)}
    sender, receiver, waiting = MidiSender(1), MidiReceiver(), list(due.items())
    air, delays, size = [], {}, 0
    for tick in range(1000 * (seconds + 1)):
        now = tick / 1000
        while waiting and waiting[0][1] <= now:
            sender.take(*reversed(waiting.pop(0)))
        for datagram in sender.datagrams(now):
            size += len(datagram)
            air = sorted([*air, (now + min(delay(network, rng), seconds * 2), datagram)])[:64]
        while air and air[0][0] <= now:
            receiver.accept(air.pop(0)[1], now)
        for _, message in receiver.due(now):
            delays.setdefault(message, now - due[message])
        if tick % 500 == 499 and delay(network, rng) < math.inf:
            sender.report = receiver.report

    def on_time(delays):
        heard = np.array([one for one in delays if one < math.inf])
        return np.sum(np.abs(heard - np.median(heard)) <= 0.015) / len(due)

    return on_time(delays.values()), on_time(delay(network, rng) for _ in due), size / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    rng, met = random.Random(parser.parse_args().seed), True
    print("Two stands' clicks apart, ms (target: at most 2)")
    for network in NETWORKS:
        ours, peer = 1000 * np.abs(np.subtract(*(clicks(t, network, rng) for t in TABLETS)))
        print(
            f"  {network:8}{len(ours)} clicks, median {np.median(ours):.2f}, worst {ours.max():.2f}"
            f"; from the frame loop {np.median(peer):.0f} and {peer.max():.0f}"
        )
        met &= ours.max() <= 2
    share = core_share(Synth(48_000))
    print(f"64 voices at 48 kHz, share of a core (target: under 25%)\n  built in {share:.1%}")
    with tempfile.TemporaryDirectory() as folder:
        (font := Path(folder, "sine.sf2")).write_bytes(sine_font())
        try:
            print(f"  TinySoundFont, in C, one sine each {core_share(SoundFont(font, 48_000)):.1%}")
        except BattutaError:
            print("  TinySoundFont is not installed")
    print("Live MIDI: messages played within 15 ms of their place")
    for network in NETWORKS:
        ours, plain, size = live_midi(network, rng)
        print(f"  {network:8}{ours:.2%} at {size / 1000:.1f} kB/s; plain UDP {plain:.1%}")
    return 0 if met and share < 0.25 else 1


if __name__ == "__main__":
    sys.exit(main())
