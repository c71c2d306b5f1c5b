"""The command line, the demo and the public API. Only what is exported here is public."""

from battuta._follower import Follower, Place
from protocol.errors import BattutaError

__all__ = ["BattutaError", "Follower", "Place"]
