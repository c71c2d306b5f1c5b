"""A stand's side of the protocol: choose a conductor, keep to it, and find it again."""

import json
import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass

from performer.feed import Contact, Status
from performer.link.lookout import Lookout, Sighting, offers
from performer.link.outbox import RESEND_SECONDS, Outbox
from performer.link.session import Session
from protocol import keys, wire
from protocol.osc import MalformedError
from protocol.piece import Piece
from protocol.stream import Packet
from protocol.wire import Address, Outgoing

PREDECESSOR_SECONDS = 3.0  # between looks at a replaced conductor, which must hear of it
COMPLAINT_SECONDS = 5.0
LOOKING_SECONDS = 3.0
SEARCH_ADVICE = (
    "Check that this tablet is on the conductor's Wi-Fi and that `battuta conduct` is running. "
    "If so, type its address (or give --conductor HOST:PORT), or run `battuta doctor`."
)
REFUSALS = {"code": "That is not the code.", "wait": "Too many wrong codes. Wait a minute."}


@dataclass
class Wishes:
    """Which rehearsal the player wants, and what the roster should say of the stand."""

    rehearsal: str | None = None  # by name
    address: Address | None = None
    remembered: str = ""  # the id of the offer last joined
    code: str = ""
    name: str = ""
    part: str = ""
    ready: bool = False
    topics: tuple[str, ...] = ()


class Follower:
    def __init__(self, wishes: Wishes, secret: bytes, rng: random.Random) -> None:
        self.wishes = wishes
        self.dropped: Counter[str] = Counter()
        self.lookout = Lookout(rng, self.dropped)
        self.session: Session | None = None
        self.shown: Session | None = None  # the newest that is ready: it plays on meanwhile
        self.piece: Piece | None = None  # of the state shown; whoever fetches it sets it
        self.on_topic: Callable[[str, bytes, float], None] = lambda *_: None
        self._secret, self._rng = secret, rng
        self._pinged = self._looked_back = self._looking_until = -math.inf
        self._predecessor: Address | None = None
        self._cues = Outbox()
        self._refusal = ""
        self._complaint = (-math.inf, "")

    @property
    def token(self) -> str:
        """Ours for this conductor alone, so that no other can pose as us to it."""
        key = self.session.latest.pong.key if self.session else b""
        return keys.digest(self._secret, key).hex()

    def status(self, now: float) -> Status:
        session, complaint = self.session, self._complaint[1]
        advice = complaint if now - self._complaint[0] < COMPLAINT_SECONDS else ""
        if session is None:
            in_sight = self.lookout.in_sight(now, self.wishes.rehearsal)
            if len(in_sight) > 1:
                return Status(Contact.CHOOSING, offers=offers(in_sight))
            others = offers(self.lookout.in_sight(now)) if not in_sight else ()
            return Status(
                Contact.SEARCHING, self.wishes.rehearsal or "", advice or SEARCH_ADVICE, others
            )
        name = wire.clipped(session.latest.pong.name)
        others = tuple(o for o in offers(self.lookout.in_sight(now)) if o.id != session.latest.id)
        if session.is_silent(now):
            if self.shown:
                return Status(Contact.ON_ITS_OWN, name, advice, others)
            return Status(Contact.SEARCHING, name, advice or SEARCH_ADVICE, others)
        if self._needs_code(session):
            return Status(Contact.NEEDS_CODE, name, REFUSALS.get(self._refusal, ""), others)
        if not (session.is_ready and session.state):
            return Status(Contact.JOINING, name, advice)
        return Status(
            Contact.IN_STEP,
            name,
            advice,
            others if self.is_looking(now) else (),
            error_ms=1000 * session.clock.error,
            loss=session.reception.loss,
            may_cue=session.state.baton == keys.stand_id(self.token),
        )

    def look_around(self, now: float) -> None:
        """Look for other rehearsals for a while. In step, a stand otherwise saves the air."""
        self._looking_until = now + LOOKING_SECONDS

    def is_looking(self, now: float) -> bool:
        return not self.session or self.session.is_silent(now) or now < self._looking_until

    def choose(self, offer: str, code: str, now: float) -> list[Outgoing]:
        chosen = next((s for s in self.lookout.in_sight(now) if s.id == offer), None)
        out = self.farewell() if chosen else []
        if chosen and self.shown and self.shown.latest.id != chosen.id:
            self.wishes.code = ""  # one rehearsal's code is no business of another's
        if chosen:
            self._begin(chosen)
        if code:
            self.wishes.code, self._refusal = code, ""
        return out

    def cue(self, words: str, at: float) -> None:
        """Send a cue as the holder of the baton, until it is answered."""
        if self.session and (time := self.session.clock.conductor_time(at)) is not None:
            cookie, nonce = self.session.latest.pong.cookie, self._rng.getrandbits(31)
            self._cues.add(wire.CueRequest(cookie, nonce, time, words, self.token), at)

    def farewell(self) -> list[Outgoing]:
        if not self.session:
            return []
        latest = self.session.latest
        return [(wire.encode(0.0, wire.Leave(latest.pong.cookie, self.token)), latest.address)]

    def due(self, now: float) -> list[Outgoing]:
        """Call this after every `receive`, and at `next_due`."""
        if self.session is None:
            self._pick(now)
        session = self.session
        home = session.latest.address if session else None
        for sent, address in self.lookout.unanswered(now):
            if session and address == home:
                session.missed(sent)
        out = self.lookout.probes(now, every=self.is_looking(now), but=home)
        if session is None:
            return out
        if now >= self._ping_due(session, now):
            self._pinged = now
            out.append(self.lookout.ping(session.latest.address, now, self._join(session)))
        if self._predecessor and now - self._looked_back > PREDECESSOR_SECONDS:
            self._looked_back = now
            out.append(self.lookout.ping(self._predecessor, now))
        if self._cues.give_up(now):
            self._complaint = now, "The conductor did not hear that cue."
        if request := self._cues.due(now):
            out.append((wire.encode(0.0, request), session.latest.address))
        return out

    def next_due(self, now: float) -> float:
        if self.session is None or self._cues or self.session.is_silent(now):
            return now + RESEND_SECONDS
        return self._ping_due(self.session, now)

    def receive(self, datagram: bytes, source: Address, now: float) -> list[Outgoing]:
        try:
            time, messages = wire.decode(datagram)
            if isinstance(messages[0], wire.Pong):
                sighting = self.lookout.hear(messages[0], time, datagram, now)
                return self._sighted(sighting) if sighting else []
            if self.session:
                ours = (message for message in messages if not isinstance(message, wire.Beat))
                return self._obey(self.session, next(ours, messages[0]), datagram, now)
            self.dropped["foreign"] += 1
        except wire.OtherVersionError as error:
            self.dropped["other version"] += 1
            if self.session is None:
                self._complaint = now, f"The conductor speaks {error}: update the older Battuta."
        except MalformedError:
            self.dropped["malformed"] += 1
        return []

    def _ping_due(self, session: Session, now: float) -> float:
        slow = self._needs_code(session)
        return self._pinged + (1.0 if slow else session.ping_interval(now))

    def _needs_code(self, session: Session) -> bool:
        return session.latest.pong.needs_code and (not self.wishes.code or self._refusal == "code")

    def _proof(self, pong: wire.Pong) -> bytes:
        return keys.code_proof(self.wishes.code, pong.cookie) if pong.needs_code else b""

    def _join(self, session: Session) -> list[wire.Message]:
        if self._needs_code(session):
            return []
        pong, wishes, reception = session.latest.pong, self.wishes, session.reception
        join = wire.Join(
            cookie=pong.cookie,
            proof=self._proof(pong),
            token=self.token,
            name=wire.clipped(wishes.name),
            part=wire.clipped(wishes.part),
            ready=wishes.ready and session.is_ready,
            serial=session.serial,
            error_ms=1000 * session.clock.error,
            loss=reception.loss,
            lateness=reception.lateness,
            topics=" ".join(wishes.topics),
        )
        return [join]

    def _pick(self, now: float) -> None:
        wishes = self.wishes
        found = self.lookout.in_sight(now, wishes.rehearsal)
        if wishes.address:
            found = [sighting for sighting in found if sighting.address == wishes.address]
        elif not (known := [s for s in found if s.id == wishes.remembered]):
            found = found if self.lookout.has_settled(now) else []
        else:
            found = known
        if len(found) == 1:
            self._begin(found[0])

    def _begin(self, sighting: Sighting) -> None:
        old = self.session
        replaced = old and old.latest.id == sighting.id and old.latest.address != sighting.address
        self._predecessor = old.latest.address if old and replaced else None
        self.session, self._pinged, self._refusal = Session(sighting), -math.inf, ""
        self.session.observe(sighting)

    def _sighted(self, sighting: Sighting) -> list[Outgoing]:
        session = self.session
        if session is None or sighting.pong.key != session.latest.pong.key:
            return []
        ours, theirs = session.latest, sighting.pong
        if not theirs.rehearsal:
            return self._recall(sighting)
        if theirs.rehearsal != ours.pong.rehearsal:
            return []
        if theirs.epoch > ours.pong.epoch:
            self._begin(sighting)
        elif theirs.epoch < ours.pong.epoch:
            return [(ours.datagram, sighting.address)]  # show it that it has been replaced
        elif sighting.address == ours.address or session.is_silent(sighting.returned):
            session.observe(sighting)
            self._show_if_ready(session)
        return []

    def _recall(self, successor: Sighting) -> list[Outgoing]:
        shown, piece, now = self.shown, self.piece, successor.returned
        time = shown.clock.conductor_time(now) if shown else None
        if not (shown and piece and time is not None):
            return []
        recall = wire.Recall(
            cookie=successor.pong.cookie,
            proof=self._proof(successor.pong),
            refresh=shown.last_refresh,
            name=shown.latest.pong.name,
            score=piece.score,
            order=json.dumps(asdict(piece.order)),
            clock_offset=time - now - successor.offset,
            round_trip=now - successor.sent,
        )
        return [(wire.encode(0.0, recall), successor.address)]

    def _obey(
        self, session: Session, message: wire.Message, datagram: bytes, now: float
    ) -> list[Outgoing]:
        pong = session.latest.pong
        packet = Packet.decode(message.packet) if isinstance(message, wire.Refresh) else None
        # A newer epoch is believed only from a pong, whose nonce shows that it is live.
        if packet and packet.epoch != pong.epoch:
            self.dropped["stale"] += 1
        elif packet and packet.serial <= session.serial:
            pass  # most refreshes say nothing new, and are not worth a signature's check
        elif not keys.is_signed(datagram, pong.key):
            self.dropped["unsigned"] += 1
        elif getattr(message, "rehearsal", pong.rehearsal) != pong.rehearsal:
            self.dropped["foreign"] += 1
        elif packet:
            session.refresh(packet, datagram)
            self._refusal = ""
            self._show_if_ready(session)
            return [(wire.encode(0.0, *self._join(session)), session.latest.address)]
        elif isinstance(message, wire.Topic) and message.epoch == pong.epoch:
            self.on_topic(message.topic, message.payload, now)
        elif isinstance(message, wire.CueReply) and self._cues.answer(message.nonce):
            self._complaint = now, message.error
        elif isinstance(message, wire.Refusal) and message.proof == self._proof(pong):
            self._refusal = message.reason
            self._complaint = now, REFUSALS.get(message.reason, "")
        return []

    def _show_if_ready(self, session: Session) -> None:
        if session.is_ready:
            self.shown = session
