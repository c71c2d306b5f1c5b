"""A real stand and engraver, with a clock and a conductor that the test turns by hand.

with Rig(path, engraver, store, part="viola") as rig:
    rig.settle(); rig.conduct("start"); rig.run(2.0); rig.key("g"); rig.tap((100, 300))
"""

import time

import pygame

from notation.reading.score import read_score
from performer.feed import Contact, Moment, Status
from performer.stand.kit import Ui
from performer.stand.stand import Options, Stand
from protocol.errors import BattutaError
from protocol.rehearsal import Rehearsal, prepared

FRAME = 1 / 60
ALONE = Status(Contact.ALONE, may_cue=True)
FOLLOWING = Status(Contact.IN_STEP, "Tutti", error_ms=0.4)
PATIENCE_SECONDS = 60


class HandFeed:
    """A `Feed` over a real `Rehearsal`, whose status the test sets."""

    def __init__(self, paths, status):
        self.status, self.now, self.rehearsal = status, 100.0, Rehearsal()
        self.files, self.cues, self.chosen, self.reports = {}, [], [], []
        self.silent = self.closed = False
        for score in map(read_score, paths):
            self.files[score.id] = score.path
            self.rehearsal.add(prepared(score))

    @property
    def notices(self):
        return self.rehearsal.state.notices

    def moment(self, now):
        piece, transport = self.rehearsal.piece, self.rehearsal.state.transport
        if self.silent or not piece:
            return None
        return Moment(piece, transport, now, transport.position(piece.timeline, now))

    def score_file(self, piece):
        return self.files.get(piece.score)

    def on_score(self, callback):
        for entry in self.rehearsal.programme:
            callback(entry.piece, self.files[entry.piece.score])

    def cue(self, words, now=None):
        if not self.status.may_cue:
            raise BattutaError("only the conductor may cue")
        self.rehearsal.cue(words, self.now, at=now)
        self.cues.append(words)

    def choose(self, offer="", code=""):
        self.chosen.append(offer or code)

    def look_around(self, at=None):
        self.chosen += [at] if at else []

    def report(self, *, part, ready):
        self.reports.append((part, ready))

    def close(self):
        self.closed = True


class Rig:
    def __init__(self, paths, engraver, store, size=(700, 600), status=ALONE, **options):
        pygame.display.init()
        self.feed = HandFeed(paths if isinstance(paths, list) else [paths], status)
        self.stand = Stand(self.feed, store, Options(**options), engraver=engraver)
        self.surface = pygame.Surface(size)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stand.close()

    @property
    def position(self):
        return self.stand.moment.position

    def frame(self, seconds=FRAME):
        """Whether it drew."""
        self.feed.now += seconds
        return self.stand.frame(self.surface, self.feed.now)

    def run(self, seconds, frame=FRAME):
        """The trace's rows. The engraver is given time to keep up, as it has in real time."""
        rows = []
        for _ in range(round(seconds / frame)):
            self.frame(frame)
            if self.stand.desk.view:
                self.until(self._drawn)
            rows.append(self.stand.row)
        return rows

    def until(self, condition):
        """Wait in real time, while the music's own time stands still."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, "the stand never got there"
            time.sleep(0.003)
            self.frame(0)

    def settle(self):
        """Until all that was asked for is on the screen, and nothing more will come."""
        self.frame()
        self.frame(0.2)
        stand = self.stand
        self.until(lambda: stand.desk.ready and stand.view.layout.complete and stand.score)
        self.frame(0)
        return self

    def conduct(self, words, lead=0.0):
        self.feed.rehearsal.cue(words, self.feed.now, lead=lead)
        self.frame(0)

    def send(self, kind, **attributes):
        self.stand.handle(pygame.Event(kind, attributes), self.feed.now)

    def key(self, name):
        code = pygame.key.key_code(name)
        typed = name if len(name) == 1 else " " * (name == "space")
        self.send(pygame.KEYDOWN, key=code, mod=0, unicode=typed)
        if typed:
            self.send(pygame.TEXTINPUT, text=typed)
        self.frame()
        self.send(pygame.KEYUP, key=code, mod=0)
        self.frame(0.15)

    def finger(self, kind, pos, finger=1, seconds=FRAME):
        self.send(kind, pos=pos, finger_id=finger, pressure=1.0)
        self.frame(seconds)

    def tap(self, pos):
        self.finger(pygame.FINGERDOWN, pos)
        self.finger(pygame.FINGERUP, pos)

    def drag(self, start, end):
        self.finger(pygame.FINGERDOWN, start)
        self.finger(pygame.FINGERMOTION, end, seconds=0.3)
        self.finger(pygame.FINGERUP, end)

    def words(self):
        """Each text on the screen and where it is, the topmost last."""
        found, draw = [], Ui.text

        def spy(ui, text, *args, **options):
            covered = draw(ui, text, *args, **options)
            if ui.surface.get_clip().collidepoint(covered.center):
                found.append((text, covered))
            return covered

        Ui.text = spy
        try:
            self.stand.redraw()
            self.frame(0)
        finally:
            Ui.text = draw
        return found

    def shows(self, text):
        return text in " ".join(words for words, _ in self.words())

    def press(self, *labels):
        """Tap the widgets that read so, one after the other."""
        for label in labels:
            self.tap(dict(self.words())[label].center)

    def menu(self, label):
        """Open the menu, turn to the group of the row that reads so, and tap the row."""
        group = next(a.group for a in self.stand.actions.values() if a.label == label and a.group)
        self.key("tab")
        self.tap(next(place for text, place in self.words() if text == group).center)
        self.press(label)

    def _drawn(self):
        desk = self.stand.desk
        return not desk.view or all(desk.folio.has(placed.line) for placed in desk.view.lines)
