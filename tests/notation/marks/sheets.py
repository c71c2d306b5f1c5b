"""One small duet, and its real engravings in many views."""

from dataclasses import replace

from notation.engraving.view import View
from notation.reading.score import read_score
from tests.scores import write_score

# Bars 1 and 2 (from 0) are repeated, and 4 to 7 are a multi-bar rest.
VIOLIN = (
    "G4 A4 B4 C5 |: D5:1/2 E5:1/2 F#5 A5 C6 | B4:2 G4:2 :| E4 F4 G4 A4 | r:4 | r:4 | r:4 | r:4 |"
    " C5 B4 A4 G4 | F4:2 E4:2 | D4 E4 F4 G4 | C5:4 |]"
)
CELLO = " | ".join(["C3:2 G3:2"] * 12)
PLAIN = View((0,), 900, 1200)
VIEWS = {
    "plain": PLAIN,
    "zoomed": replace(PLAIN, zoom=1.7),
    "narrow": replace(PLAIN, width=380),
    "endless": replace(PLAIN, endless=True, height=400),
    "as written": replace(PLAIN, unrolled=False),
    "transposed": replace(PLAIN, transpose=5),
    "full score": replace(PLAIN, parts=(0, 1)),
}


def duet(folder, **options):
    parts, clef = {"Violin": VIOLIN, "Cello": CELLO}, {"Cello": "bass"}
    return read_score(write_score(folder / "duet.musicxml", parts=parts, clef=clef, **options))


def layouts(engraver, score, names=tuple(VIEWS)):
    opened = {name: engraver.open(score.path, score.piece(), VIEWS[name]) for name in names}
    return {name: music.laid_out(complete=True).result(120) for name, music in opened.items()}


def notes(layout, bar, index):
    """The line and head of one of the violin's notes, each time that it is drawn."""
    return [
        (line, [head for head in box.heads if line.staves[head.staff].part == 0][index])
        for line in layout.lines
        for box in line.bars
        if box.written == bar
    ]
