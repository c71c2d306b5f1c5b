"""The pencil of the pygame stand.

`pad` holds the open score's marks and saves them, and `courier` trades them with the conductor:
each has a thread, so no frame waits. `ink` makes their pictures and `overlay` shows them.
`pencil` takes touches and `hand` ties them to the notes. `palette` and `layers` are the
controls, `printer` saves a PDF, and `tool` plugs it all in.
"""
