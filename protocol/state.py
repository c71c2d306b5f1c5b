"""The whole of what a conductor tells its stands."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from protocol.transport import Bend, CountIn, Leg, Loop, Ramp, Transport


@dataclass(frozen=True, slots=True)
class State:
    piece: str = ""  # the id of the piece on the stands; empty if there is none yet
    transport: Transport = field(default_factory=Transport)
    baton: str = ""  # the id of the stand that may cue
    # Small facts by topic, such as the latest message or the tuning. They ride in every
    # refresh, so anything bulky goes over HTTP and leaves only its hash or revision here.
    notices: Mapping[str, Any] = field(default_factory=dict)

    def to_plain(self) -> dict[str, Any]:
        """Lists and dictionaries for msgpack or JSON. What a leg does not have is left out."""
        legs = [
            {name: value for name, value in asdict(leg).items() if value is not None}
            for leg in self.transport.legs
        ]
        return {"piece": self.piece, "legs": legs, "baton": self.baton, "notices": {**self.notices}}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        transport = Transport(tuple(_leg(leg) for leg in plain["legs"]))
        return cls(str(plain["piece"]), transport, str(plain["baton"]), dict(plain["notices"]))


def _leg(plain: Mapping[str, Any]) -> Leg:
    ramp, bend, loop, count = (plain.get(name) for name in ("ramp", "bend", "loop", "count_in"))
    return Leg(
        time=float(plain["time"]),
        quarter=float(plain["quarter"]),
        playing=bool(plain["playing"]),
        imposed=bool(plain["imposed"]),
        tempo=float(plain["tempo"]),
        beats=plain.get("beats"),
        ramp=ramp and Ramp(ramp["tempo"], ramp["seconds"]),
        bend=bend and Bend(bend["distance"], bend["seconds"]),
        loop=loop and Loop(loop["start"], loop["end"], loop["faster"]),
        hold=plain.get("hold"),
        count_in=count and CountIn(count["beats"], count["beat_seconds"], count["per_bar"]),
    )
