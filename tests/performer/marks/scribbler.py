"""A stand's pad that marks without end, and prints each mark's id once it shows as saved."""

import itertools
import sys
import threading
from pathlib import Path

from library.marks.book import Book
from library.store import Store
from performer.marks.pad import Pad
from protocol.marks.layer import SECTION, Layer
from protocol.marks.mark import Kind, Mark, Pin

if __name__ == "__main__":
    home, score, part = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
    pad, saved = Pad(Book(Store(home))), threading.Event()
    pad.on_saved = saved.set
    pad.open(score, (part,))
    for bar in itertools.count():
        pad.add(Layer(score, part, SECTION), Mark(f"m{bar}", Kind.PEN, (Pin(bar, 0, 0, 0),) * 50))
        while not any(shown.saved for shown in pad.page.by_bar.get(bar, ())):
            saved.wait(0.005)
            saved.clear()
        print(f"m{bar}", flush=True)
