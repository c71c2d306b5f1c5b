"""The library in a rehearsal.

`librarian` ties it to the programme, `wishes` does what the podium asks of the store, and
`routes` serves both.
"""
