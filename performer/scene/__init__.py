"""The augmented score: objects and signals placed in musical time, spoken to as INScore is.

Messages come from a `script` or the UDP `port`, and the `interpreter` applies them to the `model`.
Each frame, `layout` and `spots` say where every object stands and the `painter` draws it there,
alone in a window (`face`) or over a stand's part (`tool`, `overlay`). A `parcel` is a scene on its
way from the conductor. `graphs`, `heard` and `strip` are the stand's own listening as signals.
"""

NOTICE = "scene"  # under which the conductor posts the hash of its parcel
