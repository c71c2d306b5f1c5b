"""The smallest SoundFont: one preset, which loops a sine."""

import struct

import numpy as np


def sine_font():
    def chunk(name, content):
        return name + struct.pack("<I", len(content)) + content

    def listed(kind, **chunks):
        return chunk(b"LIST", kind + b"".join(chunk(n.encode(), c) for n, c in chunks.items()))

    def rows(layout, *records):
        return b"".join(struct.pack(f"<{layout}", *record) for record in records)

    wave = (20_000 * np.sin(2 * np.pi * np.arange(1046) / 100)).astype("<i2")  # A4 at 44 kHz
    instrument, loop, sample = 41, 54, 53  # numbers of generators
    presets = listed(
        b"pdta",
        phdr=rows("20sHHHIII", (b"Sine", 0, 0, 0, 0, 0, 0), (b"EOP", 0, 0, 1, 0, 0, 0)),
        pbag=rows("HH", (0, 0), (1, 0)),
        pmod=bytes(10),
        pgen=rows("HH", (instrument, 0), (0, 0)),
        inst=rows("20sH", (b"Sine", 0), (b"EOI", 1)),
        ibag=rows("HH", (0, 0), (2, 0)),
        imod=bytes(10),
        igen=rows("HH", (loop, 1), (sample, 0), (0, 0)),
        shdr=rows("20s5IBbHH", (b"Sine", 0, 1000, 100, 900, 44_000, 69, 0, 0, 1)) + bytes(46),
    )
    info = listed(b"INFO", ifil=rows("HH", (2, 1)))
    return chunk(b"RIFF", b"sfbk" + info + listed(b"sdta", smpl=wave.tobytes()) + presets)
