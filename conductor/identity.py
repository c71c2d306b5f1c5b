"""What makes this conductor the one that its stands obey."""

from dataclasses import dataclass, field

from protocol.keys import Signer

# A restart adds one to the epoch, and a take-over begins a new term. So a machine that was
# replaced, and is then started again, still ranks below the one that replaced it.
EPOCHS_PER_TERM = 1 << 16


@dataclass
class Identity:
    name: str
    control_key: str = field(repr=False)
    code: str = field(default="", repr=False)
    rehearsal: str = ""  # empty while waiting to take over
    epoch: int = 0

    def __post_init__(self) -> None:
        self.signer = Signer(self.control_key)

    def succeed(self, rehearsal: str, epoch: int) -> None:
        self.rehearsal = rehearsal
        self.epoch = (epoch // EPOCHS_PER_TERM + 1) * EPOCHS_PER_TERM
