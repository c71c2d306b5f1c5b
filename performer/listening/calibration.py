"""How much later than they say the devices are, from a recording of clicks or claps."""

from collections.abc import Sequence

import numpy as np

from performer.listening.audio import read_whole
from performer.listening.recorder import Recording
from performer.listening.spectra import runs_of
from performer.listening.units import power_to_db
from protocol.errors import BattutaError

EARLIEST, LATEST = -0.1, 0.5  # seconds; a Bluetooth headset can take 0.3
RISE_DB = 10.0  # over the 30 ms before, for a sound to be a click
AGREEMENT_SECONDS = 0.04  # claps are no steadier
LEAST_CLICKS = 3


def measure_latency(recording: Recording, times: Sequence[float]) -> float:
    """Seconds to add to the listener's latency, given when each click was to sound.

    The clicks must be 0.6 s apart or more, or one could be taken for another.
    """
    if recording.trouble:
        raise BattutaError(recording.trouble)
    samples, rate = read_whole(recording.path)
    hop = round(rate / 1000)
    # The difference between samples takes out rumble and hum.
    power = np.square(runs_of(np.diff(samples), hop, hop)).mean(axis=1)
    before = runs_of(np.pad(power, (32, 0), constant_values=np.inf), 30)[: len(power)].mean(axis=1)
    rises = power_to_db(power) - power_to_db(before + 1e-3 * power.max(initial=0))
    moments = recording.start + np.arange(len(power)) * hop / rate
    delays = []
    for time in times:
        first, end = moments.searchsorted([time + EARLIEST, time + LATEST])
        if (top := rises[first:end].max(initial=0)) >= RISE_DB:
            edge = np.argmax(rises[first:end] >= max(RISE_DB, top - 6))
            delays.append(moments[first + edge] - time)
    centre = np.median(delays) if delays else 0.0
    agreed = [delay for delay in delays if abs(delay - centre) <= AGREEMENT_SECONDS]
    if len(agreed) < max(LEAST_CLICKS, 0.6 * len(times)):
        raise BattutaError(
            "The clicks were not heard clearly: turn the sound up, keep the room quiet, "
            "and hold any headphones to the microphone."
        )
    return float(np.median(agreed))
