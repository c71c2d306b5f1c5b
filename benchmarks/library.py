"""Searching 5,000 scores, beside a plain scan of the same entries.

The peer is what one would write first: load every entry's JSON from SQLite, fold its accents and
case, and keep those that have every word. Both must find the same scores. Each search starts
from the database on the disk. A screen has all matches sorted and asks for the first 200;
`battuta library list` loads every match.
"""

import hashlib
import random
import statistics
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from library.cards import Card
from library.catalogue import KIND, Catalogue
from library.store import Store
from notation.reading.text import folded

SCORES, SHOWN, RUNS, TARGET_MS = 5000, 200, 7, 50
COLUMNS = (f"first {SHOWN}", "(its CPU)", "every match", "plain scan")  # in milliseconds
COMPOSERS = ("Antonín Dvořák", "Béla Bartók", "Gabriel Fauré", "Joseph Haydn", "Leoš Janáček")
COMPOSERS += ("Fanny Hensel", "Karol Szymanowski", "Camille Saint-Saëns", "Louise Farrenc")
FORMS = ("Sérénade", "Symphony", "Étude", "Quartet", "Suite", "Ländler", "Overture", "Élégie")
KEYS = ("C major", "E♭ major", "F♯ minor", "D minor", "A major")
PARTS = ("Flûte", "Oboe", "Clarinet in B♭", "Bassoon", "Horn in F", "Trumpet", "Trombone", "Tuba")
PARTS += ("Timpani", "Harp", "Violin I", "Violin II", "Viola", "Violoncello", "Contrabass")
TAGS = ("spring", "autumn", "on hire", "youth orchestra", "encore")
SEARCHES = ("no such piece", "dvorak serenade eb viola hire", "janacek", "flute", "e", "")


def card(number, rng):
    parts = tuple(rng.sample(PARTS, rng.choice((1, 2, 4, 4, 15))))
    return Card(
        id=hashlib.sha256(b"%d" % number).hexdigest(),
        title=f"{rng.choice(FORMS)} No. {rng.randint(1, 12)} in {rng.choice(KEYS)}, Op. {number}",
        composer=rng.choice(COMPOSERS),
        parts=parts,
        instruments=parts,
        tags=tuple(sorted(rng.sample(TAGS, rng.randint(0, 2)))),
        source=f"https://publisher.invalid/hire/{number}.mxl",
        rights="© The Publisher. On hire; do not copy.",
        seconds=rng.randint(60, 2400),
    )


def plain_scan(store, words):
    def has_all(entry):
        text = folded(
            " ".join([entry["title"], entry["composer"], *entry["parts"], *entry["tags"]])
        )
        return all(word in text for word in words.split())

    return sorted(filter(has_all, store.all(KIND).values()), key=lambda entry: entry["title"])


def timed(search):
    """What it finds, and its median milliseconds by the wall and by the processor."""
    wall, processor = [], []
    for _ in range(RUNS):
        started = time.perf_counter(), time.process_time()
        found = search()
        wall.append(time.perf_counter() - started[0])
        processor.append(time.process_time() - started[1])
    return found, 1000 * statistics.median(wall), 1000 * statistics.median(processor)


def main():
    rng, rows = random.Random(1), []
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder))) as store:
        catalogue = Catalogue(store)
        with store.transaction():
            for number in range(SCORES):
                catalogue.put(card(number, rng))
        print(f"{'words':<32}{'found':>6}", *(f"{name:>11}" for name in COLUMNS))
        for words in SEARCHES:
            _, *screenful = timed(partial(catalogue.search, words, limit=SHOWN))
            ours, whole, _ = timed(partial(catalogue.search, words))
            theirs, peer, _ = timed(partial(plain_scan, store, words))
            assert {each.id for each in ours} == {each["id"] for each in theirs}, words
            rows.append((*screenful, whole, peer))
            print(f"{words!r:<32}{len(ours):>6}", *(f"{ms:>11.1f}" for ms in rows[-1]))
    slowest = [max(column) for column in zip(*rows, strict=True)]
    print(f"{'slowest':<38}", *(f"{ms:>11.1f}" for ms in slowest))
    for name, ms in ((f"The first {SHOWN}", slowest[0]), ("Every match", slowest[2])):
        print(f"{name}: target under {TARGET_MS} ms, {'met' if ms < TARGET_MS else 'MISSED'}")


if __name__ == "__main__":
    main()
