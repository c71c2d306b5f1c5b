"""The augmented score: objects and signals placed in musical time, spoken to as INScore is.

Messages come from a `script` or the UDP `port`, and the `interpreter` applies them to the `model`.
Each frame, `layout` says where every object stands and the `painter` draws it there. `graphs`,
`heard` and `strip` are the stand's own listening as signals.
"""
