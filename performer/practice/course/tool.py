"""One attempt after another: the key, a count-in, the singing, the verdict."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from library.progress import Attempt, Progress, Student, lessons_passed
from library.takes import Take
from notation.reading.score import Score, read_score
from performer.listening.grades import Report
from performer.practice.course import prompts
from performer.practice.course.home import Home
from performer.practice.course.key import key_and_first_note
from performer.practice.course.lessons import Exercise, open_lessons
from performer.practice.course.writing import exercise_file
from performer.practice.session import Session
from performer.practice.taking import Pupil
from performer.solo import Solo
from performer.stand.actions import running
from performer.stand.tools import Action, Tool
from sound.speaker import Tone

BREATH_SECONDS = 0.4  # between the first note and the count-in


class Course(Tool):
    """Whatever is on the stand is the exercise. Only the lessons' own open the next lesson."""

    def __init__(self, session: Session, student: Student, exercise: Exercise | None) -> None:
        """`exercise` is the one on the stand, if it is one of the lessons'."""
        self.stand = stand = session.stand
        self.student, self.exercise = student, exercise
        self.progress = Progress(stand.store)
        self.histories = self.progress.histories()
        self.session, self._feed = session, stand.feed
        self._wanted: bool | None = None  # the key is to be given; if true, singing follows
        self._start_at = math.inf
        self._round = 0  # counts cancellations, so that a key that comes late is not given
        self.verdicts: dict[str, str] = {}  # by take
        self._transposed: object = None
        session.listen(True)
        session.draw_card = partial(prompts.draw, self)
        session.review.on_graded.append(self._graded)
        session.speaker.mix = replace(session.speaker.mix, click=True)
        stand.add_action(replace(stand.actions["start"], run=self.sing_or_stop))
        stand.add_action(Action("lessons", "Lessons…", self.go_home, "i", "Course"))
        stand.add_action(Action("give key", "Give the key", self.give_key, "x", "Course"))
        self._save(student)
        if exercise:
            stand.cue(f"tempo {student.tempo}")

    @property
    def history(self) -> list[Attempt]:
        return self.histories.get(self.student.name, [])

    @property
    def open_lessons(self) -> int:
        return open_lessons(self.history)

    def go_home(self) -> None:
        self.stop()
        self.stand.open(Home(self))

    def change(self, **changes: Any) -> None:
        """The student's voice, transposition or tempo."""
        self._save(replace(self.student, **changes))
        if self.exercise:
            self.put_up(self.exercise)
        elif "tempo" in changes:
            self.stand.cue(f"tempo {self.student.tempo}")

    def call(self, name: str) -> None:
        """Make it the turn of a student, new or known."""
        self._save(self.progress.student(name))
        if self.exercise:
            self.put_up(Exercise(self.open_lessons, 0))

    def put_up(self, exercise: Exercise) -> None:
        def show(score: Score) -> None:
            self.stop()
            self.exercise, self._feed = exercise, Solo(score)
            self._feed.cue(f"tempo {student.tempo}")
            self.session.review.dismiss()
            self.stand.swap_feed(self._feed)

        self.stop()
        self.exercise, student = exercise, self.student
        self.stand.background(lambda: read_score(exercise_file(exercise, student)), show)

    def give_key(self, *, and_sing: bool = False) -> None:
        self.stop()
        self._wanted = and_sing
        if not self.session.listening:
            self.session.listen(True)
        if and_sing:
            self.session.review.dismiss()
        self._rewind()

    def sing_or_stop(self) -> None:
        if self.preparing or running(self.stand):
            self.stop()
        else:
            self.give_key(and_sing=True)

    def tick(self, now: float) -> None:
        stand, ear = self.stand, self.session.ear
        if stand.feed is not self._feed:  # from the library, or a take's
            self.exercise, self._feed = None, stand.feed
        self._transpose()
        lesson, number = self.exercise or (0, None)
        pupil = Pupil(self.student.name, lesson, warming_up=number == 0)
        self.session.taking.pupil = pupil if ear.alone else Pupil()
        if self._wanted is not None and ear.part and stand.desk.ready:
            and_sing, self._wanted = self._wanted, None
            self._sound_the_key(and_sing)
        if now >= self._start_at:
            self._start_at = math.inf
            stand.cue("start 1")

    @property
    def preparing(self) -> bool:
        return bool(self._wanted) or self._start_at < math.inf

    def _save(self, student: Student) -> None:
        self.student, self._transposed = student, None
        self.session.review.dismiss()
        self.histories.setdefault(student.name, [])
        self.stand.background(partial(self.progress.save, student))

    def _transpose(self) -> None:
        """The lessons are written out for the voice. Another score is transposed by the stand."""
        stand = self.stand
        if stand.moment and stand.parts and self._transposed != stand.moment.piece.score:
            self._transposed = stand.moment.piece.score
            wanted = 0 if self.exercise else self.student.transpose
            if not self.session.review.shown:  # a take that is opened brings its own key
                stand.preferences.transpose = wanted

    def stop(self) -> None:
        self._wanted, self._start_at, self._round = None, math.inf, self._round + 1
        self.session.review.hush()
        self.session.speaker.hush()
        moment = self.stand.moment  # music that has run to its end would play on from any `goto`
        if moment and moment.transport.legs[-1].playing and self.session.ear.alone:
            self.stand.cue("stop")
        self.stand.redraw()

    def _rewind(self) -> None:
        """A lesson is sung from the top, and another score from the bar that the singer chose."""
        if moment := self.stand.moment:
            ended = moment.position.quarter >= moment.piece.timeline.quarters
            start = 0 if self.exercise or ended else float(moment.position.bar.start)
            self.stand.cue(f"goto q:{start}")

    def _sound_the_key(self, and_sing: bool) -> None:
        stand, ear, speaker, turn = (
            self.stand,
            self.session.ear,
            self.session.speaker,
            self._round,
        )
        assert stand.score and stand.moment and ear.part and ear.music
        if not ear.part.notes:
            stand.notify("This part has no pitched notes to sing.")
            return
        quarter = stand.moment.transport.legs[-1].quarter
        facts = stand.score, ear.music.part, ear.part, quarter, ear.music.transpose

        def prepare() -> list[Tone]:
            speaker.wake()  # a card can take a second to open
            return key_and_first_note(*facts)

        def sound(tones: list[Tone]) -> None:
            if turn == self._round:
                end = speaker.play(tones)
                self._start_at = end + BREATH_SECONDS if and_sing else math.inf

        stand.background(prepare, sound)

    def _graded(self, take: Take, _: Report) -> None:
        if not take.student:
            return
        attempt, history = Attempt.of(take), self.histories.setdefault(take.student, [])
        before = lessons_passed(history)
        if take.counts:
            history.append(attempt)
        self.verdicts = {
            take.id: prompts.verdict(attempt, before)
            if take.counts
            else prompts.aside(self.exercise)
        }
        if self.stand.headless:
            print(f"{take.title}: pitch {attempt.pitch:.2f}, rhythm {attempt.rhythm:.2f}. ", end="")
            print(self.verdicts[take.id], flush=True)
