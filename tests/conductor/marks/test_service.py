"""A real conductor, and the stands' own couriers over real HTTP."""

import json
from contextlib import ExitStack, closing

import pytest

from conductor.marks.service import MarksService
from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.marks.book import Book
from library.store import Store
from notation.reading.score import read_score
from performer.link import fetching
from performer.marks.courier import Courier
from protocol.errors import BattutaError
from protocol.marks.exchange import KEY_HEADER, NOTICE, Answer, Ask
from protocol.marks.key import player_id
from protocol.marks.layer import CONDUCTOR, EVERY_PART, SECTION, Layer
from tests.marks import ANN, ANN_KEY, BEN, BEN_KEY, stamp, standing
from tests.processes import wait_until
from tests.scores import write_score

TUNE = "C4:4 | D4:4 | E4:2 F4:2 | G4 A4 B4 C5"


class Room:
    def __init__(self, folder, closing):
        self.folder, self.closing = folder, closing
        self.running = closing.enter_context(ExitStack())
        self.score = self.write("first", TUNE)
        self.section = Layer(self.score.id, 0, SECTION)
        self.start()

    def write(self, name, tune):
        return read_score(
            write_score(self.folder / f"{name}.xml", parts={"Viola": tune, "Cello": tune})
        )

    def store(self, home):
        return self.closing.enter_context(closing(Store(self.folder / home)))

    def start(self, home="conductor", name="Marks"):
        self.running.close()
        self.conductor = Conductor(name, self.store(home), port=0)
        self.conductor.add(self.score)
        MarksService(self.conductor)
        self.call = self.running.enter_context(ConductorThread(self.conductor)).call
        self.podium = {"Battuta-Podium": self.conductor.access.podium_token}

    def request(self, *rest):
        return fetching.request(("127.0.0.1", self.conductor.port), *rest)

    def ask(self, key, marks=None, headers=None, parts=(0, 1)):
        body, path = Ask(parts, "", marks or {}).encode(), f"/marks/{self.score.id}"
        reply = self.request("POST", path, body, {KEY_HEADER: key, **(headers or {})})
        return Answer.decode(reply, self.score.id, player_id(key))

    def appoint(self, player, headers, leads=True):
        wish = {"player": player, "part": "viola", "name": "", "leads": leads}
        self.request("PUT", "/marks/leaders", json.dumps(wish).encode(), headers)

    def book(self, home, key):
        (book := Book(self.store(home))).adopt(key)
        return book

    def join(self, book, score=None):
        courier = self.closing.enter_context(closing(Courier(book, self.request, lambda: None)))
        self.call(self.conductor.watch, courier.go)
        courier.open((score or self.score).piece(), (0,))
        wait_until(lambda: courier.shared)
        return courier


@pytest.fixture
def room(tmp_path):
    with ExitStack() as stack:
        room = Room(tmp_path, stack)
        yield room
        room.running.close()


def test_only_the_podium_makes_a_leader_and_only_for_that_section(room):
    cellos = room.section._replace(part=1)
    marks = {room.section: [stamp()], cellos: [stamp()]}
    with pytest.raises(BattutaError, match="Only the conductor"):
        room.appoint(ANN, {KEY_HEADER: ANN_KEY})
    assert room.ask(ANN_KEY, marks).marks == {}
    room.appoint(ANN, room.podium)
    before = room.conductor.state.notices[NOTICE]
    assert room.ask(ANN_KEY, marks).marks == {room.section: marks[room.section]}
    assert room.conductor.state.notices[NOTICE] != before
    erasure = {room.section: [marks[room.section][0].toggled("x")]}
    room.appoint(ANN, room.podium, leads=False)
    for key, headers in ((BEN_KEY, None), (ANN_KEY, None), (BEN_KEY, room.podium)):
        assert standing(room.ask(key, erasure, headers).marks[room.section])


def test_only_the_podium_writes_the_conductors_layer_and_every_part_reads_it(room):
    marks = {Layer(room.score.id, EVERY_PART, CONDUCTOR): [stamp(name="spectacles")]}
    assert room.ask(ANN_KEY, marks).marks == {}
    room.ask(BEN_KEY, marks, room.podium)
    assert room.ask(ANN_KEY, parts=(1,)).marks == marks


def test_private_marks_reach_their_key_and_nobody_else(room):
    marks = {Layer(room.score.id, 0, ANN): [stamp()]}
    room.ask(ANN_KEY, marks)
    assert room.ask(ANN_KEY.lower()).marks == marks
    assert room.ask(BEN_KEY).marks == room.ask(BEN_KEY, headers=room.podium).marks == {}
    assert NOTICE not in room.conductor.state.notices


def test_bad_requests_are_refused_in_words(room):
    path, key = f"/marks/{room.score.id}", {KEY_HEADER: ANN_KEY}
    for *request, cause in [
        (path, Ask((0,)).encode(), {}, "marks key"),
        (path, b"{", key, "damaged"),
        (path, Ask((2,)).encode(), key, "2 parts"),
        (f"/marks/{'0' * 64}", Ask((0,)).encode(), key, "not on the programme"),
    ]:
        with pytest.raises(BattutaError, match=cause):
            room.request("POST", *request)
    for query, cause in [("", "a part"), ("part=2", "0 to 1"), ("part=0&transpose=99", "-36")]:
        with pytest.raises(BattutaError, match=cause):
            room.request("GET", f"{path}.pdf?{query}", None, key)


def test_a_weeks_work_at_home_merges_and_reaches_even_a_new_conductor(room):
    ann, ben = room.book("ann", ANN_KEY), room.book("ben", BEN_KEY)
    room.appoint(ANN, room.podium)
    room.appoint(BEN, room.podium)
    bowings = [stamp() for _ in range(600)]  # more than one request carries
    ann.write([(room.section, mark) for mark in bowings])
    ben.write([(room.section, bowings[0].toggled("ben")), (room.section, added := stamp())])
    wanted = standing([*bowings[1:], added])
    couriers = [room.join(ann), room.join(ben)]
    wait_until(lambda: all(standing(book.read(room.section)) == wanted for book in (ann, ben)))
    assert ann.sections == {"viola"}
    room.start(home="another laptop")
    room.appoint(ANN, room.podium)
    couriers[0].go()
    wait_until(lambda: standing(room.ask(BEN_KEY).marks.get(room.section, ())) == wanted)


def test_the_rest_of_the_programme_is_taken_home_too(room):
    room.appoint(BEN, room.podium)
    room.ask(BEN_KEY, {room.section: [bowing := stamp()]})
    room.call(room.conductor.add, encore := room.write("encore", "C5:4"))
    room.join(ann := room.book("ann", ANN_KEY), encore).expect(room.score.piece())
    assert wait_until(lambda: ann.read(room.section)) == [bowing]


def test_a_dropped_request_does_not_leave_a_later_piece_without_its_marks(room, monkeypatch):
    monkeypatch.setattr("performer.marks.courier.IDLE_SECONDS", 0.05)
    room.appoint(BEN, room.podium)
    room.ask(BEN_KEY, {room.section: [bowing := stamp()]})
    room.call(room.conductor.add, encore := room.write("encore", "C5:4"))
    request, drops = room.request, [f"/marks/{room.score.id}"]

    def bad_wifi(method, path, *rest):
        if path in drops:
            raise BattutaError(f"lost {drops.pop()}")
        return request(method, path, *rest)

    room.request = bad_wifi
    room.join(ann := room.book("ann", ANN_KEY), encore).expect(room.score.piece())
    assert (wait_until(lambda: ann.read(room.section)), drops) == ([bowing], [])


def test_a_corrected_edition_takes_along_marks_that_the_conductor_had_never_seen(room):
    ann, revised = room.book("ann", ANN_KEY), room.write("second", f"r:1 A5:3 | {TUNE}")
    ann.write([(Layer(room.score.id, 0, ANN), stamp(2))])
    room.call(room.conductor.cue, "cut 2 2")
    wait_until(lambda: room.conductor.store.get("marks-cuts", room.score.id))
    room.call(room.conductor.replace, 0, revised)
    room.join(ann, revised)
    room.score = revised
    (moved,) = wait_until(lambda: room.ask(ANN_KEY).marks.get(Layer(revised.id, 0, ANN)))
    assert moved.pins[0].bar == 3
    wait_until(lambda: room.conductor.piece.order.cuts == ((2, 2),))


def test_a_cut_is_kept_with_the_score_until_it_is_taken_off(room):
    def kept():
        return room.conductor.store.get("marks-cuts", room.score.id, {}).get("cuts")

    room.call(room.conductor.cue, "cut 2 3")
    wait_until(kept)
    room.start(name="Next week")
    wait_until(lambda: [bar.written for bar in room.conductor.piece.timeline.bars] == [0, 3])
    room.call(room.conductor.cue, "cut off")
    wait_until(lambda: kept() == [])
