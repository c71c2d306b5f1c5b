"""A take's grades as one picture: the engraved lines, with each note's signs beneath it."""

import io
from collections import defaultdict
from pathlib import Path

import pygame

from machine.folders import write_whole
from notation.engraving.chart import Chart
from notation.engraving.client import Engraver
from notation.engraving.view import MAX_PIXELS, View
from notation.reading.score import Score
from performer.listening.comments import comments
from performer.listening.grades import Colour, Grade, Report
from performer.listening.symbols import HEIGHT, draw_grade, sign, worst
from performer.stand.kit.text import shortened, text_picture, wrapped
from protocol.errors import BattutaError
from protocol.piece import Piece

WIDTH, MARGIN = 1600, 40
MOST_ROWS = 30_000  # of pixels: few viewers open more, so a longer picture is scaled down
PAPER, INK, MUTED = (255, 255, 255), (20, 20, 20), (96, 96, 96)
LEGEND: tuple[tuple[Colour, str, str], ...] = (
    ("green", "", "right"),
    ("red", "sharp", "sharp"),
    ("red", "flat", "flat"),
    ("red", "early", "early"),
    ("red", "late", "late"),
    ("yellow", "late", "a little"),
    ("yellow", "", "cut short"),
    ("red", "missed", "not heard"),
)


def save_picture(
    report: Report, score: Score, part: int, piece: Piece, path: Path, transpose: int = 0
) -> None:
    """A PNG of the lines that have a graded note."""
    view = View(
        parts=(part,),
        width=WIDTH,
        height=MAX_PIXELS,
        density=WIDTH / View().width,
        transpose=transpose,
    )
    with Engraver() as engraver:
        music = engraver.open(score.path, piece, view, near=report.notes[0].quarter)
        chart = Chart(music.laid_out(complete=True).result(), piece.timeline)
        placed = _placed(report, chart, part)
        pictures = {line: music.drawn(line) for line in placed}
        strips = [_heading(report, f"{score.title}: {score.parts[part].name}")]
        rows = sum(chart.layout.lines[line].height + 4 * chart.layout.space for line in placed)
        scale = min(1.0, MOST_ROWS / max(rows, 1))
        strips[0] = pygame.transform.smoothscale_by(strips[0], scale)
        for line, marks in placed.items():
            strip = _line(pictures[line].result(), marks, chart.layout.space)
            strips.append(pygame.transform.smoothscale_by(strip, scale))
    png = io.BytesIO()
    pygame.image.save(_stacked(strips), png, "png")
    try:
        write_whole(path, png.getvalue())
    except OSError as error:
        raise BattutaError(f"{path}: cannot write the picture: {error.strerror}") from None


def _placed(report: Report, chart: Chart, part: int) -> dict[int, list[tuple[float, Grade]]]:
    """For each line, the middle of each note or chord and its grade."""
    chords, lines = defaultdict(list), defaultdict(list)
    for note in report.notes:
        chords[note.quarter].append(note)
    for quarter, chord in chords.items():
        if head := chart.head(quarter, part):
            lines[head[0]].append((head[1].x, worst(chord)))
        elif point := chart.point(quarter):
            lines[point[0]].append((point[1], worst(chord)))
    return lines


def _line(png: bytes, marks: list[tuple[float, Grade]], space: float) -> pygame.Surface:
    music = pygame.image.load(io.BytesIO(png))
    strip = _paper(music.height + (HEIGHT + 1.5) * space)
    strip.blit(music, (0, 0))
    for x, grade in marks:
        draw_grade(strip, grade, x, music.height, space)
    return strip


def _heading(report: Report, title: str) -> pygame.Surface:
    room = WIDTH - 2 * MARGIN
    scores = f"Pitch {report.pitch_score:.2f} of 5, rhythm {report.rhythm_score:.2f} of 5"
    rows = [
        text_picture(shortened(title, room, 36, True), 36, INK, True),
        text_picture(f"{scores} ({report.rubric.name} rubric)", 26, INK),
        *(text_picture(row, 22, INK) for row in wrapped(" ".join(comments(report)), room, 22)),
    ]
    heading, y = _paper(sum(row.height + 6 for row in rows) + MARGIN + 60), MARGIN
    for row in rows:
        y = heading.blit(row, (MARGIN, y)).bottom + 6
    label = text_picture("Pitch above, rhythm below:", 20, MUTED)
    x, y = heading.blit(label, (MARGIN, y + 10)).midright
    for colour, fault, meaning in LEGEND:
        x = heading.blit(sign(colour, fault, 18), (x + 26, y - 9)).right
        label = text_picture(meaning, 20, MUTED)
        x = heading.blit(label, label.get_rect(midleft=(x + 7, y))).right
    return heading


def _paper(height: float, width: int = WIDTH) -> pygame.Surface:
    paper = pygame.Surface((width, round(height)), depth=24)
    paper.fill(PAPER)
    return paper


def _stacked(strips: list[pygame.Surface]) -> pygame.Surface:
    sheet, y = _paper(sum(strip.height for strip in strips), strips[0].width), 0
    for strip in strips:
        y = sheet.blit(strip, (0, y)).bottom
    return sheet
