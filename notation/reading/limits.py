"""How large a score may be. The finale of Beethoven's Ninth: 26 MB, 36 parts, under 1,000 bars."""

MEGABYTE = 1 << 20

MOST_BYTES = 128 * MEGABYTE  # of a file, and of its MusicXML once unpacked
MOST_BYTES_IN_A_BAR = 8 * MEGABYTE  # the header counts as a bar, and may hold a picture's data
MOST_FOREIGN_BYTES = 2 * MEGABYTE  # MIDI, ABC and Humdrum, which music21 reads slowly
MOST_PARTS = 200
MOST_WRITTEN_BARS = 10_000
MOST_BARS_OF_ALL_PARTS = 250_000
MOST_PLAYED_BARS = 20_000
MOST_SIGNPOSTS = 1_000  # segnos, codas, Fines and jumps
MOST_SIGNS_IN_A_BAR = 200  # tempo marks, letters and the like, in one part
MOST_PASSES = 100  # through one repeat
MOST_QUARTERS_IN_A_BAR = 2_000
MOST_BEATS_IN_A_BAR = 256
DEEPEST_NESTING = 256  # libxml2's own limit, which we leave on
LONGEST_NAME = 200  # letters of a title or a part's name; the rest is cut off
MOST_WARNINGS = 100
