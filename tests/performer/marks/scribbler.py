"""Kills stands while they write, two at a time on one home, and prints what each showed as saved.

A script, so that it can fork: a hundred fresh interpreters would spend their time on imports.
"""

import itertools
import json
import multiprocessing
import random
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path

from library.marks.book import Book
from library.store import Store
from performer.marks.pad import Pad
from protocol.marks.layer import SECTION, Layer
from protocol.marks.mark import Kind, Mark, Pin


def scribble(home, score, part, told):
    pad, saved = Pad(Book(Store(home))), threading.Event()
    pad.on_saved = saved.set
    pad.open(score, (part,))
    for bar in itertools.count():
        pad.add(Layer(score, part, SECTION), Mark(f"m{bar}", Kind.PEN, (Pin(bar, 0, 0, 0),) * 50))
        while not any(shown.saved for shown in pad.page.by_bar.get(bar, ())):
            saved.wait(0.005)
            saved.clear()
        told.send(f"m{bar}")


def main(home, score, lives):
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    rng, unborn, living = random.Random(1), list(range(lives)), {}
    saved = [[] for _ in range(lives)]
    while unborn or living:
        while unborn and len(living) < 2:
            hears, tells = context.Pipe(duplex=False)
            stand = context.Process(target=scribble, args=(home, score, unborn[-1], tells))
            stand.start()
            tells.close()
            living[hears] = unborn.pop(), stand
        part, stand = living.pop(hears := wait(living)[0])
        time.sleep(rng.uniform(0, 0.012))
        stand.kill()
        stand.join()
        with hears, suppress(EOFError, OSError):
            while True:
                saved[part].append(hears.recv())
    print(json.dumps(saved))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
