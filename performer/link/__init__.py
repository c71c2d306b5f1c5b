"""The link to the conductor.

`follower`, with its `lookout`, `session` and `outbox`, is pure: datagrams and the time go in, and
datagrams come out. `node` gives it a socket and a thread, and `fetching` gets files. `remote` gives
single cues; `survey` and `diagnosis` are the doctor.
"""

from performer.link.node import Link

__all__ = ["Link"]
