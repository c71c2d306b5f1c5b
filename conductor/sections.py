"""`/sections`: stands that choose to send a summary of each take, and the podium reads the sum."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeGuard

from aiohttp import web

from conductor.limits import Throttle
from conductor.node import Conductor
from protocol.errors import BattutaError
from protocol.piece import Piece

FORMAT = 1
MOST_BARS = 100_000  # of all stands together; the summary sent longest ago goes first
MOST_NOTES, MOST_CENTS, MOST_MS = 10_000, 100, 60_000  # in one bar
SUMMARIES_A_SECOND = 5  # from one stand
WORST_BARS = 8


class Played(NamedTuple):
    """One bar, as one player last played it."""

    notes: int
    pitch_faults: int
    rhythm_faults: int
    cents: float | None  # mean
    late_ms: float | None


class Sections:
    """A section is all who play one part. Nothing here names a player, or is saved."""

    def __init__(self) -> None:
        self._bars: dict[tuple[str, str, int], dict[int, Played]] = {}  # by stand, piece and part

    def add(self, stand: str, summary: object, pieces: Iterable[Piece]) -> None:
        match summary:
            case {"format": int(version)} if version > FORMAT:
                raise BattutaError("this summary comes from a newer Battuta: update the conductor")
            case {"format": int(), "piece": str(name), "part": int(part), "bars": list(rows)}:
                piece = next((piece for piece in pieces if piece.id == name), None)
            case _:
                raise BattutaError("that is not a summary")
        if not piece:
            return  # the programme or the play order has changed since
        if not 0 <= part < len(piece.parts):
            raise BattutaError("the summary is of no part of this piece")
        bars = dict(_bar(row, len(piece.timeline.bars)) for row in rows)
        self._bars[stand, name, part] = self._bars.pop((stand, name, part), {}) | bars
        while sum(map(len, self._bars.values())) + len(self._bars) > MOST_BARS:
            del self._bars[next(iter(self._bars))]

    def forget(self, stand: str | None = None) -> None:
        """One stand's summaries, or all."""
        self._bars = {key: bars for key, bars in self._bars.items() if stand not in (None, key[0])}

    def describe(self, piece: Piece | None) -> dict[str, Any]:
        players, bars = defaultdict(list), defaultdict[int, dict[int, list[Played]]](dict)
        for (_, name, part), played in self._bars.items():
            if piece and name == piece.id and played:
                players[part].append(played)
                for index, bar in played.items():
                    bars[index].setdefault(part, []).append(bar)
        if not piece:
            return {"sections": [], "bars": []}
        sections = [
            {"name": piece.parts[part], "players": len(players[part])}
            | _sum([bar for played in players[part] for bar in played.values()])
            for part in sorted(players)
        ]
        needs = {index: sum(map(_need, parts.values())) for index, parts in bars.items()}
        worst = sorted(filter(needs.get, needs), key=lambda index: (-needs[index], index))
        return {
            "sections": sections,
            "bars": [_named(piece, i, bars[i]) for i in worst[:WORST_BARS]],
        }


def add_routes(conductor: Conductor) -> None:
    sections, throttle = Sections(), Throttle(SUMMARIES_A_SECOND)

    async def show(request: web.Request) -> web.Response:
        if not conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the podium sees the sections.")
        return web.json_response(sections.describe(conductor.piece))

    async def take(request: web.Request) -> web.Response:
        stand = conductor.access.caller(request).stand
        if stand not in conductor.roster.seats:
            raise web.HTTPForbidden(text="Only a stand that has joined may share.")
        if not throttle.allows(stand, conductor.now()):
            raise web.HTTPTooManyRequests(text="Too many summaries at once.")
        try:
            summary = json.loads(await request.read())
        except (ValueError, RecursionError):
            summary = None
        sections.add(stand, summary, (entry.piece for entry in conductor.programme))
        return web.json_response({})

    async def forget(request: web.Request) -> web.Response:
        caller = conductor.access.caller(request)
        sections.forget(None if caller.podium else caller.stand)
        return web.json_response({})

    path = "/sections"
    conductor.app.add_routes([web.get(path, show), web.post(path, take), web.delete(path, forget)])


def _bar(row: object, count: int) -> tuple[int, Played]:
    match row:
        case [int(index), int(notes), int(pitch), int(rhythm), cents, late_ms] if (
            0 <= index < count
            and 0 <= min(pitch, rhythm) <= max(pitch, rhythm, 1) <= notes <= MOST_NOTES
            and _within(cents, MOST_CENTS)
            and _within(late_ms, MOST_MS)
        ):
            return index, Played(notes, pitch, rhythm, cents, late_ms)
    raise BattutaError("a bar of the summary is damaged")


def _within(value: object, limit: float) -> TypeGuard[float | None]:
    return value is None or (isinstance(value, int | float) and abs(value) <= limit)


def _sum(bars: list[Played]) -> dict[str, Any]:
    notes = sum(bar.notes for bar in bars)
    return {
        "notes": notes,
        "in_tune": round(1 - sum(bar.pitch_faults for bar in bars) / notes, 3),
        "in_time": round(1 - sum(bar.rhythm_faults for bar in bars) / notes, 3),
        "cents": _mean([(bar.cents, bar.notes) for bar in bars]),
        "late_ms": _mean([(bar.late_ms, bar.notes) for bar in bars]),
    }


def _mean(weighted: list[tuple[float | None, int]]) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None]
    return round(sum(v * w for v, w in known) / sum(w for _, w in known), 1) if known else None


def _need(section: list[Played]) -> float:
    """Its share of faults, each section counting alike. One bad note is less than a bad run."""
    faults = sum(bar.pitch_faults + bar.rhythm_faults for bar in section)
    return faults / sum(bar.notes + 2 for bar in section)


def _named(piece: Piece, index: int, parts: dict[int, list[Played]]) -> dict[str, Any]:
    bar, troubled = piece.timeline.bars[index], [part for part in parts if _need(parts[part])]
    return {
        "number": bar.number,
        "visit": bar.visit,
        "quarter": float(bar.start),
        "sections": [
            {"name": piece.parts[part]} | _sum(parts[part])
            for part in sorted(troubled, key=lambda part: -_need(parts[part]))
        ],
    }
