"""One attempt after another: the key, a count-in, the singing, the verdict."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from library.progress import PASS_MARK, Attempt, Progress, Student, lessons_passed
from library.takes import Take
from notation.reading.score import Score, read_score
from performer.listening.grades import Report
from performer.practice import card
from performer.practice.card import Button
from performer.practice.course.home import Home
from performer.practice.course.key import key_and_first_note
from performer.practice.course.lessons import LESSONS, Exercise, open_lessons
from performer.practice.course.writing import exercise_file
from performer.practice.session import Session
from performer.practice.taking import Pupil
from performer.solo import Solo
from performer.stand.actions import running
from performer.stand.kit import Ui
from performer.stand.tools import Action, Tool
from performer.stand.view import View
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
        self._session, self._feed = session, stand.feed
        self._wanted: bool | None = None  # the key is to be given; if true, singing follows
        self._start_at = math.inf
        self._round = 0  # counts cancellations, so that a key that comes late is not given
        self._verdicts: dict[str, str] = {}  # by take
        self._transposed: object = None
        session.listen(True)
        session.draw_card = self._draw_card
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
        self._stop()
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
            self._stop()
            self.exercise, self._feed = exercise, Solo(score)
            self._feed.cue(f"tempo {student.tempo}")
            self._session.review.dismiss()
            self.stand.swap_feed(self._feed)

        self._stop()
        self.exercise, student = exercise, self.student
        self.stand.background(lambda: read_score(exercise_file(exercise, student)), show)

    def give_key(self, *, and_sing: bool = False) -> None:
        self._stop()
        self._wanted = and_sing
        if not self._session.listening:
            self._session.listen(True)
        if and_sing:
            self._session.review.dismiss()
        self._rewind()

    def sing_or_stop(self) -> None:
        if self._preparing or running(self.stand):
            self._stop()
        else:
            self.give_key(and_sing=True)

    def tick(self, now: float) -> None:
        stand, ear = self.stand, self._session.ear
        if stand.feed is not self._feed:  # from the library, or a take's
            self.exercise, self._feed = None, stand.feed
        self._transpose()
        lesson, number = self.exercise or (0, None)
        pupil = Pupil(self.student.name, lesson, warming_up=number == 0)
        self._session.taking.pupil = pupil if ear.alone else Pupil()
        if self._wanted is not None and ear.part and stand.desk.ready:
            and_sing, self._wanted = self._wanted, None
            self._sound_the_key(and_sing)
        if now >= self._start_at:
            self._start_at = math.inf
            stand.cue("start 1")

    @property
    def _preparing(self) -> bool:
        return bool(self._wanted) or self._start_at < math.inf

    def _save(self, student: Student) -> None:
        self.student, self._transposed = student, None
        self._session.review.dismiss()
        self.histories.setdefault(student.name, [])
        self.stand.background(partial(self.progress.save, student))

    def _transpose(self) -> None:
        """The lessons are written out for the voice. Another score is transposed by the stand."""
        stand = self.stand
        if stand.moment and stand.parts and self._transposed != stand.moment.piece.score:
            self._transposed = stand.moment.piece.score
            wanted = 0 if self.exercise else self.student.transpose
            if not self._session.review.shown:  # a take that is opened brings its own key
                stand.preferences.transpose = wanted

    def _stop(self) -> None:
        self._wanted, self._start_at, self._round = None, math.inf, self._round + 1
        self._session.review.hush()
        self._session.speaker.hush()
        moment = self.stand.moment  # music that has run to its end would play on from any `goto`
        if moment and moment.transport.legs[-1].playing and self._session.ear.alone:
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
            self._session.ear,
            self._session.speaker,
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
        self._verdicts = {
            take.id: _verdict(attempt, before) if take.counts else _aside(self.exercise)
        }
        if self.stand.headless:
            print(f"{take.title}: pitch {attempt.pitch:.2f}, rhythm {attempt.rhythm:.2f}. ", end="")
            print(self._verdicts[take.id], flush=True)

    def _draw_card(self, ui: Ui, view: View) -> None:
        session, exercise = self._session, self.exercise
        lessons, shown = Button("Lessons", self.go_home), session.review.shown
        if not session.ear.alone:
            return
        if self._preparing:
            words = "The key, and your first note", "Then come one bar of clicks, and you."
            session.card.draw(ui, view, *words, [Button("Stop", self._stop)])
        elif session.review.grading:
            session.card.draw(ui, view, "Grading…")
        elif shown:
            detail = " ".join([self._verdicts.get(shown.take.id, ""), *shown.comments[:2]])
            onward = self._onward()
            again = Button("Again", self.sing_or_stop, not (onward and onward[0].primary))
            buttons = [lessons, *session.take_buttons(), again, *onward]
            session.card.draw(ui, view, card.scores(shown.report), detail, buttons)
        else:
            title = LESSONS[exercise.lesson - 1].title if exercise else "Your own exercise"
            sing = Button("Sing", self.sing_or_stop, primary=True)
            buttons = [lessons, Button("Give the key", self.give_key), sing]
            session.card.draw(ui, view, title, f"{self.student.name}: {_task(exercise)}", buttons)

    def _onward(self) -> list[Button]:
        if not (exercise := self.exercise):
            return []
        if exercise.number and exercise.lesson < self.open_lessons:
            following = Exercise(exercise.lesson + 1, 0)
            return [Button(f"Lesson {following.lesson}", partial(self.put_up, following), True)]
        return [Button("Next", partial(self.put_up, exercise.another), not exercise.number)]


def _task(exercise: Exercise | None) -> str:
    if not exercise:
        return "sing from the bar that is lit. Tap another to begin there."
    if not exercise.number:
        return "warm up on the notes of this lesson. It is graded, but does not count."
    return f"{PASS_MARK:.1f} for both pitch and rhythm passes the lesson."


def _aside(exercise: Exercise | None) -> str:
    warm_up = exercise and not exercise.number
    return "That was the warm-up." if warm_up else "Only a whole exercise, to the click, can pass."


def _verdict(attempt: Attempt, passed_before: int) -> str:
    if not attempt.passed:
        return f"Not yet: a pass is {PASS_MARK:.1f} for both."
    if attempt.lesson == len(LESSONS):
        return "Passed, and with it the whole course."
    opens = attempt.lesson > passed_before
    return f"Passed! Lesson {attempt.lesson + 1} is open." if opens else "Passed."
