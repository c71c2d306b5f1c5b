"""The score that the tests of the pages play from."""

from tests.scores import write_score

FOUR_BARS = "C5 D5 E5 G5 | A5:2 G5 E5 | F5 E5 D5 G4 | C5:4"
HORN = "Horn 1, 2"


def overture(folder, title="Overture", phrases=3):
    """1 to 8 twice, with A at 5; B at 9; a fermata in 12; C at 13. The horn rests in 5 to 12."""
    rest = " | ".join([FOUR_BARS] * phrases)
    violin = f"|: {FOUR_BARS} | @A {FOUR_BARS} :| @B {FOUR_BARS}^ | @C {rest} |]"
    horn = f"{FOUR_BARS} | {'r:4 | ' * 8}{rest}"
    path = folder / f"{len(list(folder.iterdir()))}.musicxml"
    return write_score(path, parts={"Violin": violin, HORN: horn}, title=title, tempo=120)
