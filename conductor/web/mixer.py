"""`/mixer`: the podium reads and sets what the conductor's own loudspeaker plays."""

from dataclasses import replace
from typing import Any

from aiohttp import web

from conductor.node import Conductor
from protocol.errors import BattutaError
from sound.mix import SUBDIVISIONS
from sound.mixer import Mixer


def add_routes(conductor: Conductor, mixer: Mixer) -> None:
    async def handle(request: web.Request) -> web.Response:
        if not conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the podium has the mixer.")
        if request.method == "POST":
            try:
                change = await request.json()
            except (ValueError, LookupError, RecursionError):
                change = None
            _obey(mixer, change)
        return web.json_response(_described(mixer))

    conductor.app.add_routes([web.get("/mixer", handle), web.post("/mixer", handle)])


def _obey(mixer: Mixer, change: object) -> None:
    speaker, parts = mixer.speaker, range(len(mixer.parts))
    match change:
        case {"click": "off" | "count-in" | "always" as click}:
            speaker.mix = replace(
                speaker.mix, click=click == "always", count_in=click == "count-in"
            )
        case {"subdivide": int(count)} if count in SUBDIVISIONS:
            speaker.mix = replace(speaker.mix, subdivide=int(count))
        case {"absent": bool(on)}:
            mixer.cover_missing(on)
        case {"part": int(part), "on": bool(on)} if part in parts:
            mixer.switch(part, on)
        case {"part": int(part), "level": float(level) | int(level)} if (
            part in parts and 0 <= level <= 1
        ):
            mixer.set_level(part, level)
        case {"click_level": float(level) | int(level)} if 0 <= level <= 1:
            speaker.mix = replace(speaker.mix, click_level=level)
        case _:
            raise BattutaError("the mixer has no such setting")


def _described(mixer: Mixer) -> dict[str, Any]:
    mix = mixer.speaker.mix
    return {
        "click": "always" if mix.click else "count-in" if mix.count_in else "off",
        "subdivide": mix.subdivide,
        "click_level": mix.click_level,
        "absent": mixer.covers_missing,
        "parts": [
            {"name": name, "on": mixer.plays(part), "level": mixer.level(part)}
            for part, name in enumerate(mixer.parts)
        ],
        "trouble": mixer.speaker.trouble,
    }
