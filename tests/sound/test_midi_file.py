import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.errors import BattutaError
from protocol.midi_state import is_whole
from sound import midi_file
from tests.sound.midi import hexes, smf

# Running status, a note-on of velocity 0, and a SysEx.
NOTES = "00 f0 05 7e 7f 09 01 f7  00 90 3c 50  60 3c 00  60 3e 50"
SLOWER = "60 ff 51 03 0f 42 40"  # a second a quarter, after one quarter
MESSAGES = hexes("f0 7e 7f 09 01 f7, 90 3c 50, 90 3c 00, 90 3e 50")
PLAIN = smf(SLOWER, NOTES)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "piece.mid").write_bytes(content)
        return midi_file.read(tmp_path / "piece.mid")

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        smf(NOTES.replace("60 3e", "00 ff 51 03 0f 42 40 60 3e"), kind=0),
        PLAIN[:14] + b"XFIH\0\0\0\2ab" + PLAIN[14:] + b"\x1a\x1a",
        b"RIFF\0\0\0\0RMIDdata" + struct.pack("<I", len(PLAIN)) + PLAIN,
        smf("00 ff 59 02 20 05 00 ff 54 05 00 7f 7f 7f 7f " + SLOWER, NOTES),
        smf(SLOWER, NOTES.replace("60 3c 00", "60 ff 4b 01 00  00 90 3c 00")),
    ],
    ids=["type 1", "type 0", "foreign chunks", "RIFF", "impossible key", "unknown meta event"],
)
def test_a_file_gives_its_messages_in_time_however_it_was_saved(read, content):
    assert read(content) == list(zip([0, 0, 0.5, 1.5], MESSAGES, strict=True))


def test_smpte_time_ignores_the_tempo(read):
    timed = read(smf(SLOWER, NOTES, division=-24 << 8 | 8))
    assert [time for time, _ in timed] == pytest.approx([0, 0, 0.5, 1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<score-partwise/>", "MThd"),
        (PLAIN[:-6], "cut short"),
        (smf(NOTES, kind=2), "type 2"),
        (smf(NOTES, division=0), "no length"),
        (smf("00 3c 50"), "running status"),
        (smf("ff " * 200 + "7f 90 3c 50"), "usable|hours"),
        (smf("ff ff ff 7f 90 3c 50"), "24 hours"),
        (smf("00 f0 81 9c 21" + " 00" * 20_000 + " f7"), "SysEx"),
        (PLAIN + bytes(4_000_000), "4 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named_with_its_cause(read, content, cause):
    with pytest.raises(BattutaError, match=rf"piece\.mid: .*({cause})"):
        read(content)


@given(st.dictionaries(st.integers(0, len(PLAIN) - 1), st.integers(0, 255), max_size=3))
def test_a_damaged_file_is_refused_or_gives_whole_messages_in_order(read, damage):
    with suppress(BattutaError):
        timed = read(bytes(damage.get(i, byte) for i, byte in enumerate(PLAIN)))
        assert all(time >= 0 and is_whole(message) for time, message in timed)
        assert timed == sorted(timed, key=lambda pair: pair[0])
