"""General MIDI programs for parts whose file gives only a name."""

import re

from notation.reading.values import folded

# The first match counts, so "bass clarinet" and "English horn" come before "bass" and "horn".
_PROGRAMS = (
    (69, "english horn|cor anglais|corno inglese|englischhorn"),
    (70, "(?:contra|kontra)?(?:bassoon|fagot|basson)"),
    (71, "(?:bass)?(?:clarinet|klarinet)|basset"),
    (65, "sax"),
    (72, "piccolo|ottavino"),
    (74, "recorder|blockflote"),
    (73, "flute|flaut|flote"),
    (68, "obo|hautbois"),
    (56, "trumpet|tromba|trombe|trompet|cornet|flugel"),
    (57, "trombon|posaune"),
    (58, "tuba|euphonium"),
    (60, r"horn|corn[oi]|cors?\b"),
    (47, "timpan|pauke|timbale"),
    (42, "violoncel|cell[oi]"),
    (43, "contrabass|double bass|kontrabass|contrebasse|violone|string bass"),
    (41, r"viol[ae]s?\b|bratsche"),
    (40, "violin|violon|geige|fiddle"),
    (6, "harpsichord|cembalo|clavecin"),
    (46, "harp|arpa|harfe"),
    (33, "bass guitar|electric bass"),
    (24, "guitar|gitarre|chitarra"),
    (19, "organ|orgel|orgue"),
    (0, "piano|klavier"),
    (52, r"sopran|mezzo|alto?\b|tenor|bariton|bass|voice|voce|voix|vocal|cho[ir]|singstimme"),
)


def program_named(name: str) -> int:
    """Counted from 0, which is also the answer for an unknown name."""
    words = folded(name)
    return next((program for program, form in _PROGRAMS if re.search(rf"\b(?:{form})", words)), 0)
