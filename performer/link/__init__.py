"""The link to the conductor.

`lookout`, `session` and `follower` are pure: datagrams and the time go in, datagrams come out.
`node` gives them a socket and a thread, `fetching` gets files, and `remote` gives single cues.
"""

from performer.link.node import Link

__all__ = ["Link"]
