"""Pencil marks as values.

`mark` is one mark and its merge, `layer` whose it is, and `key` what makes a player an owner.
`edition` carries marks to a corrected score. `stamps` and `strokes` give the shapes that every
screen and the PDF draw.
"""
