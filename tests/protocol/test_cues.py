from fractions import Fraction as F  # noqa: N817
from itertools import pairwise

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.cues import GRAMMAR
from protocol.errors import BattutaError
from protocol.piece import Piece
from protocol.rehearsal import Rehearsal, prepared
from protocol.state import State
from tests.pieces import SIX_EIGHT, Study, timeline


class Given:
    def __init__(self, *bars):
        self.timeline = timeline(*bars)

    def piece(self, order):
        return Piece("0" * 64, "Given", ("Viola",), order, self.timeline)


class Podium:
    def __init__(self, score=None, *cues):
        self.rehearsal = Rehearsal()
        self.rehearsal.add(prepared(score or Study(100)))
        for words in cues:
            self.cue(words, 0.0)

    def cue(self, words, now, **timing):
        self.rehearsal.cue(words, now, **timing)

    def at(self, now):
        return self.rehearsal.state.transport.position(self.rehearsal.piece.timeline, now)

    def quarters(self, *times):
        return pytest.approx([self.at(time).quarter for time in times])


@pytest.mark.parametrize(
    ("cues", "quarters_a_second"),
    [
        ((), 2),
        (("tempo 50%",), 1),
        (("tempo 90",), 1.5),
        (("tempo 60", "beats 2"), 2),
        (("beats 2",), 2),
        (("tempo 60", "tempo +30"), 1.5),
        (("tempo 60", "tempo score"), 2),
    ],
)
def test_tempo_is_the_scores_a_share_of_it_or_imposed(cues, quarters_a_second):
    assert Podium(None, *cues, "start").quarters(10) == [10 * quarters_a_second]


def test_an_imposed_tempo_counts_dotted_beats_in_six_eight():
    assert Podium(Given(*[{"metre": SIX_EIGHT}] * 4), "tempo 60", "start").quarters(2) == [3]


def test_a_cue_waits_for_its_lead_and_turns_without_a_jump():
    podium = Podium()
    podium.cue("start", 0, lead=0.3)
    podium.cue("tempo 60", 0.1, lead=1.2)
    assert podium.quarters(0.2, 0.3, 1.3, 2.3) == [0, 0, 2, 3]
    assert [podium.at(time).playing for time in (0.2, 0.4)] == [False, True]


@pytest.mark.parametrize("words", ["goto 2", "step -2", "again", "loop 1 2"])
def test_once_the_piece_is_over_a_move_does_not_start_it(words):
    podium = Podium(Study(4), "start")
    podium.cue(words, 60, lead=0.3)
    assert podium.at(61).quarter == podium.at(62).quarter < 16
    assert not podium.at(61).playing


def test_the_music_rests_at_its_end_and_starts_again_from_the_top():
    podium = Podium(Study(2), "start")
    assert (podium.at(60).quarter, podium.at(60).playing, podium.at(60).bar.number) == (
        8,
        False,
        "2",
    )
    podium.cue("start", 60)
    assert podium.quarters(61) == [2]


def test_a_count_in_gives_a_bar_and_what_the_pickup_lacks():
    podium = Podium(Given({"length": F(1, 2), "missing": F(7, 2)}, {}), "start 1")
    counts = [(podium.at(time).counting, podium.at(time).beat) for time in (0.1, 2.1, 3.6)]
    assert counts == [(8, 0), (4, 0), (1, 3)]
    assert podium.quarters(3.75, 4.0) == [0, 0.5]


def test_a_stop_cancels_a_count_in():
    podium = Podium(None, "start 2")
    podium.cue("stop", 1)
    assert (podium.at(1.1).counting, podium.at(10).quarter) == (0, 0)


def test_again_goes_back_to_the_last_start():
    podium = Podium(None, "goto 5", "start")
    podium.cue("stop", 10)
    podium.cue("again", 11)
    assert podium.quarters(12) == [16]
    podium.cue("again 1", 12)
    assert podium.quarters(14, 15) == [16, 18]


def test_steps_go_by_bar_letter_and_movement():
    podium = Podium(Given({}, {"letter": "A"}, {}, {"letter": "B"}, {"movement": 1}))
    for words, bar in [
        ("letter +2", "4"),
        ("step -1", "3"),
        ("letter -1", "2"),
        ("step -9", "1"),
        ("movement 2", "5"),
    ]:
        podium.cue(words, 0)
        assert podium.at(0).bar.number == bar


def test_a_loop_goes_round_and_can_get_faster():
    assert Podium(None, "loop 2 3", "start").quarters(0, 3.5, 4.5, 4000.5) == [4, 11, 5, 5]
    faster = Podium(None, "tempo 60", "loop 1 1 25%", "start")
    assert [faster.at(time).bpm for time in (3.9, 4.1, 7.3, 1e6)] == pytest.approx(
        [60, 75, 93.75, 600]
    )


def test_a_ramp_reaches_its_tempo_at_its_bar():
    podium = Podium(None, "start", "ramp 60 3")
    assert podium.quarters(8, 9) == [12, 13]
    assert [podium.at(time).bpm for time in (0, 4, 8)] == pytest.approx([120, 90, 60])


def test_hold_and_release_are_timed_at_the_gesture():
    podium = Podium(None, "start")
    podium.cue("hold", 2.1, at=2.0, lead=0.3)
    assert podium.at(5).held
    podium.cue("release", 6.1, at=6.0, lead=0.3)
    assert podium.quarters(7) == [6]


def test_each_written_fermata_is_waited_at_also_in_a_loop():
    podium = Podium(Given({"fermatas": (F(4),)}, {}, {}), "fermatas wait", "loop 1 2", "start")
    for release in (10, 20):
        assert (podium.at(release).held, podium.at(release).bar.number) == (True, "1")
        podium.cue("release", release)
        assert podium.at(release + 1).bar.number == "2"


def tapped(times, delay=0.05):
    """The podium after some taps, which never moved the music by a jump or backwards."""
    podium = Podium(None, "start")
    for time, following in pairwise([*times, times[-1] + 2]):
        before = podium.at(time + delay).quarter
        podium.cue("tap", time + delay, at=time, lead=0.3)
        path = [podium.at(time + delay + i * (following - time) / 20).quarter for i in range(21)]
        assert path[0] == pytest.approx(before)
        assert all(a < b for a, b in pairwise(path))
    return podium


@pytest.mark.parametrize("bpm", [72, 90, 150, 200])
def test_tempo_and_phase_follow_within_two_taps(bpm):
    period = 60 / bpm
    podium = tapped([2.05, 2.05 + period])
    assert podium.at(9).bpm == pytest.approx(bpm)
    assert podium.quarters(2.05 + 3 * period) == [7]


def test_a_missed_or_doubled_tap_does_no_harm():
    podium = tapped([2.0, 2.5, 2.56, 3.0, 4.0, 4.5, 4.52])
    assert podium.quarters(6, 10) == [12, 20]


def test_half_the_tempo_is_believed_the_second_time():
    assert tapped([2.0, 3.0, 4.0]).at(9).bpm == pytest.approx(60)


def test_taps_while_stopped_set_the_tempo():
    podium = Podium()
    for time in (1, 1.75, 1.78):
        podium.cue("tap", time)
    assert (podium.at(2).bpm, podium.at(2).playing) == (pytest.approx(80), False)


def test_a_leading_player_is_followed_waited_for_and_found_again():
    podium = Podium(None, "start")
    podium.cue("lead 3.5 60", 2)
    assert podium.quarters(2, 5) == [4, 6.5]
    podium.cue("lead 6.5 0", 5)
    assert podium.quarters(9) == [6.5]
    podium.cue("lead 0 60", 9)
    assert podium.quarters(10) == [1]


def test_a_new_play_order_keeps_the_place_in_the_written_music():
    podium = Podium(Study(8, repeated=4), "goto 6", "start")
    podium.cue("repeats skip", 0.5)
    assert (podium.at(0.5).quarter, podium.at(0.5).bar.number) == (21, "6")
    podium.cue("cut 5 7", 0.5)
    assert (podium.at(0.5).quarter, podium.at(0.5).bar.number) == (16, "8")


def test_a_piece_comes_up_stopped_with_its_settings():
    podium = Podium(None, "start")
    podium.rehearsal.add(prepared(Study(8, repeated=4), ["tempo 72", "repeats skip"]))
    podium.cue("piece next", 5)
    assert (podium.at(9).quarter, podium.at(9).bpm) == (0, pytest.approx(72))
    assert podium.rehearsal.piece.timeline.quarters == 32


def test_a_message_reaches_the_parts_that_are_named():
    podium = Podium(None, "tell violin Don't rush")
    message = {"text": "Don't rush", "parts": ["Violin 1", "Violin 2"], "time": 0}
    assert podium.rehearsal.state.notices["message"] == message


@pytest.mark.parametrize(
    "words",
    [
        "",
        "dance",
        "tempo 0",
        "tempo nan",
        "tempo 601",
        "beats 0",
        "goto 999",
        "loop 5 2",
        "loop 5",
        "piece 2",
        "stop now",
        "tell tuba hush",
        "a4 44",
    ],
)
def test_a_bad_cue_is_refused_and_changes_nothing(words):
    podium = Podium(None, "start")
    before = podium.rehearsal.state
    with pytest.raises(BattutaError):
        podium.cue(words, 1)
    assert podium.rehearsal.state == before


WORDS = [
    "0",
    "1",
    "2",
    "3",
    "8",
    "-1",
    "+2",
    "60",
    "600",
    "10%",
    "50%",
    "off",
    "wait",
    "score",
    "skip",
    "q:32",
    "nan",
]
ANY_CUE = st.tuples(st.sampled_from(sorted(GRAMMAR)), st.lists(st.sampled_from(WORDS), max_size=3))


@settings(max_examples=150)
@given(
    st.lists(st.tuples(ANY_CUE, st.sampled_from([0, 0.01, 0.4, 3, 100])), min_size=20, max_size=60)
)
def test_no_run_of_cues_leaves_the_piece_or_outgrows_a_packet(script):
    podium, now = Podium(Given(*[{}, {"fermatas": (F(2),)}] * 4)), 0.0
    for (verb, words), pause in script:
        try:
            podium.cue(" ".join([verb, *words]), now, lead=0.3, at=now - 0.05)
        except BattutaError:
            continue
        now += pause
        state, at = podium.rehearsal.state, podium.at(now)
        assert 0 <= at.quarter <= 32
        assert 0 <= at.beat < at.beats
        packed = msgpack.packb(state.to_plain())
        assert len(packed) < 1400
        assert State.from_plain(msgpack.unpackb(packed)) == state
