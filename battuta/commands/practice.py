"""The sight-singing course: eight lessons, or with a SCORE any part as an exercise.

The stand gives the key and the first note, counts in, clicks, and grades what you sing. Student,
voice and tempo are as last time unless given. This command also lists and exports all takes.

Example:
  battuta practice --student Ada --voice soprano
  battuta practice corpus:bach/bwv66.6 --part tenor --tempo 60 --transpose -2
  battuta practice --summary
  battuta practice --take last --export grades.png
"""

import argparse
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from battuta import arguments
from battuta.commands import play
from battuta.features.listening import add_ear_arguments
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.progress import Student
    from library.store import Store
    from performer.practice.course.lessons import Exercise
    from performer.practice.session import Session

FIRST_STUDENT = "Me"
# These mean the same as they do to `play`, which runs the stand.
PASSED_ON = "score part size zoom headless seconds trace screenshot wav audio microphone a4 graphs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("score", nargs="?", metavar="SCORE", help="a file, a title in the library, or corpus:PATH")
    add("--part", help="of the SCORE: a name, or a number from 1")
    add("--student", metavar="NAME", help="whose history this goes into")
    add("--voice", type=str.lower, choices=("soprano", "alto", "tenor", "bass"))
    add("--transpose", type=int, choices=range(-12, 13), metavar="N", help="semitones, -12 to 12")
    add("--tempo", type=arguments.number(10, 600), metavar="BPM", help="40, 52, 60 or any other")
    add("--lesson", type=int, choices=range(1, 9), metavar="N", help="go straight to this lesson")
    add("--exercise", choices=("warm-up", "1", "2", "3"), help="of the lesson (default: 1)")
    add("--start", action="store_true", help="begin as soon as the music shows; --audio does too")
    add_ear_arguments(parser)

    add = (screen := parser.add_argument_group("screen and sound")).add_argument
    add("--size", type=arguments.size, metavar="WxH", help="of the window, in pixels")
    add("--zoom", type=arguments.number(0.1, 10), metavar="FACTOR")
    add("--wav", type=Path, metavar="FILE", help="write the key and the click to a file instead")
    add("--screenshot", type=Path, metavar="PNG", help="save the last frame")
    screen.add_argument("--headless", action="store_true", help="with no screen or loudspeaker")
    arguments.add_seconds(parser)
    arguments.add_trace(parser)

    results = parser.add_argument_group("results, with no screen")
    add = results.add_mutually_exclusive_group().add_argument
    add("--summary", action="store_true", help="print how every student is getting on")
    add("--csv", action="store_true", help="print every attempt, for a spreadsheet")
    add("--takes", action="store_true", help="list the saved takes, from `play` too")
    add("--take", metavar="N", help="print the grades of this take, or of the `last`")
    results.add_argument("--export", type=Path, metavar="FILE", help="the take as .png .csv .flac")


def run(args: argparse.Namespace) -> None:
    _check(args)
    from library.store import Store

    with closing(Store()) as store:
        if args.summary or args.csv:
            return _print_students(args, store)
        if args.takes or args.take:
            return _print_takes(args, store)
        student = _student(args, store)
        exercise = None if args.score else _exercise(args, store, student)
    return _sing(args, student, exercise)


def _check(args: argparse.Namespace) -> None:
    if args.export and not args.take:
        raise BattutaError("--export needs --take, such as `--take last`")
    if args.score and (args.lesson or args.exercise):
        raise BattutaError("a SCORE takes the place of a lesson: give one or the other")
    if args.part and not args.score:
        raise BattutaError("--part needs a SCORE: for the lessons there is --voice")


def _student(args: argparse.Namespace, store: "Store") -> "Student":
    from library.progress import Progress

    progress = Progress(store)
    name = (progress.last_name() or FIRST_STUDENT) if args.student is None else args.student
    given = {"voice": args.voice, "transpose": args.transpose}
    given["tempo"] = None if args.score else args.tempo
    return replace(progress.student(name), **{k: v for k, v in given.items() if v is not None})


def _exercise(args: argparse.Namespace, store: "Store", student: "Student") -> "Exercise":
    from library.progress import Progress
    from performer.practice.course.lessons import Exercise, open_lessons

    reached = open_lessons(Progress(store).histories().get(student.name, []))
    if (lesson := args.lesson or reached) > reached:
        raise BattutaError(
            f"lesson {lesson} is not open yet: {student.name} is at lesson {reached}"
        )
    return Exercise(lesson, 0 if args.exercise == "warm-up" else int(args.exercise or 1))


def _sing(args: argparse.Namespace, student: "Student", exercise: "Exercise | None") -> None:
    from performer.practice.course.writing import exercise_file

    def teach(session: "Session") -> None:
        from performer.practice.course.tool import Course

        session.stand.add_tool(course := Course(session, student, exercise))
        if args.start or args.audio:
            course.give_key(and_sing=True)
        elif not (args.score or args.lesson or args.exercise):
            course.go_home()

    play.add_arguments(parser := argparse.ArgumentParser())
    stand = parser.parse_args([f"--tempo={args.tempo}"] if args.score and args.tempo else [])
    vars(stand).update({name: getattr(args, name) for name in PASSED_ON.split()}, use_session=teach)
    if exercise:
        stand.score = str(exercise_file(exercise, student))
    play.run(stand)


def _print_students(args: argparse.Namespace, store: "Store") -> None:
    from library.progress import Progress
    from performer.practice.course import summary

    histories = (progress := Progress(store)).histories()
    if args.student is not None:
        if (name := progress.student(args.student).name) not in histories:
            raise BattutaError(f"no student {name!r}: there are {', '.join(histories) or 'none'}")
        histories = {name: histories[name]}
    sys.stdout.write(summary.as_csv(histories) if args.csv else summary.as_text(histories))


def _print_takes(args: argparse.Namespace, store: "Store") -> None:
    from library.takes import Takes
    from performer.practice.course.summary import table
    from protocol.cues import whole

    if not (takes := Takes(store).all()):
        if args.take:
            raise BattutaError("there are no takes yet: make one with `battuta play --listen`")
        print("There are no takes yet.")
    elif args.takes:
        rows: list[tuple[str, ...]] = [("Take", "Date", "Pitch", "Rhythm", "Bars", "Who", "Title")]
        for number, take in enumerate(takes, 1):
            scores = (
                f"{s:.2f}" if take.grades else "–" for s in (take.pitch_score, take.rhythm_score)
            )
            who = take.student or take.part_name
            rows.append((str(number), take.date, *scores, take.bars, who, take.title))
        sys.stdout.write(table(rows))
    else:
        number = len(takes) if args.take == "last" else whole(args.take, "a take", 1, len(takes))
        _report(store, takes[number - 1].id, args.export)


def _report(store: "Store", name: str, export: Path | None) -> None:
    from performer.listening.comments import summary
    from performer.practice import jobs

    if export:
        jobs.export(store.folder, name, export)
    elif found := jobs.graded(store.folder, name):
        sys.stdout.write(summary(found[1]))
    else:
        raise BattutaError("there is no note in that take")
