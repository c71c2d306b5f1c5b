"""Marks on engraved music.

`placing` ties what is drawn to the notes and finds it again in any layout, `pencil` turns it
into pictures, and `paper` prints a part with its marks.
"""
