"""The students of the sight-singing course, and the scores of every attempt that they made."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from library.records import from_record, to_record
from library.store import Store
from library.takes import Take
from protocol.errors import BattutaError

STUDENT, ATTEMPT, FORMAT = "student", "attempt", 1
PASS_MARK = 4.0  # on both scores
LONGEST_NAME = 40


@dataclass(frozen=True, slots=True)
class Student:
    name: str
    voice: str = "alto"
    transpose: int = 0  # semitones from where the voice usually sings
    tempo: float = 52.0  # beats a minute, of the lessons


@dataclass(frozen=True, slots=True)
class Attempt:
    """Outlives its take, so that deleting recordings loses no progress."""

    take: str
    student: str
    when: float
    lesson: int  # from 1; 0 for a score from elsewhere
    exercise: str
    tempo: float
    pitch: float
    rhythm: float

    @classmethod
    def of(cls, take: Take) -> Self:
        sung = take.lesson, take.title, take.tempo, take.pitch_score, take.rhythm_score
        return cls(take.id, take.student, take.when, *sung)

    @property
    def passed(self) -> bool:
        return min(self.pitch, self.rhythm) >= PASS_MARK


class Progress:
    """A name is the same student's in any letter case."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def students(self) -> list[Student]:
        students = []
        for _, plain in sorted(self._store.all(STUDENT).items()):
            with suppress(BattutaError):
                students.append(from_record(Student, plain, FORMAT, "the student"))
        return students

    def student(self, name: str) -> Student:
        """The one of this name, or a new one who is not yet saved."""
        name = " ".join(name.split())
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
            raise BattutaError(f"a student's name is 1 to {LONGEST_NAME} letters")
        plain = self._store.get(STUDENT, name.casefold())
        return from_record(Student, plain, FORMAT, "the student") if plain else Student(name)

    def last_name(self) -> str:
        """Of the student who was saved last, and so sang last."""
        names = [
            plain.get("name")
            for *_, plain in self._store.since([STUDENT])
            if isinstance(plain, dict)
        ]
        return names[-1] if names and isinstance(names[-1], str) else ""

    def save(self, student: Student) -> None:
        self._store.put(STUDENT, student.name.casefold(), to_record(student, FORMAT))

    def add(self, attempt: Attempt) -> None:
        self._store.put(ATTEMPT, attempt.take, to_record(attempt, FORMAT))

    def histories(self) -> dict[str, list[Attempt]]:
        """Each student's attempts by name, the oldest first."""
        names = {student.name.casefold(): student.name for student in self.students()}
        histories: dict[str, list[Attempt]] = {name: [] for name in names.values()}
        for plain in self._store.all(ATTEMPT).values():
            with suppress(BattutaError):
                attempt = from_record(Attempt, plain, FORMAT, "the attempt")
                name = names.setdefault(attempt.student.casefold(), attempt.student)
                histories.setdefault(name, []).append(attempt)
        return {name: sorted(each, key=lambda a: a.when) for name, each in histories.items()}


def lessons_passed(history: list[Attempt]) -> int:
    """The lesson after these is open too."""
    return max((attempt.lesson for attempt in history if attempt.passed), default=0)
