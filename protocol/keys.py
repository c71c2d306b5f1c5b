"""Signatures and proofs. One secret, the control key, lets its holder cue, sign and take over."""

import hashlib
import hmac

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from protocol import osc

SIGNATURE_BYTES = 64
# A signature is the last message of its bundle, and covers every byte before it.
_TRAILER = osc.element(osc.encode_message("/battuta/signature", "b", [bytes(SIGNATURE_BYTES)]))
_HEAD = _TRAILER[:-SIGNATURE_BYTES]


class Signer:
    def __init__(self, control_key: str) -> None:
        seed = hashlib.sha256(f"battuta signing key {control_key}".encode()).digest()
        self._private = Ed25519PrivateKey.from_private_bytes(seed)
        self.public = self._private.public_key().public_bytes_raw()

    def sign(self, bundle: bytes) -> bytes:
        return bundle + _HEAD + self._private.sign(bundle)


def is_signed(datagram: bytes, public: bytes) -> bool:
    bundle, trailer = datagram[: -len(_TRAILER)], datagram[-len(_TRAILER) :]
    if not trailer.startswith(_HEAD):
        return False
    try:
        Ed25519PublicKey.from_public_bytes(public).verify(trailer[len(_HEAD) :], bundle)
    except (InvalidSignature, ValueError):
        return False
    return True


def digest(secret: bytes, message: bytes) -> bytes:
    return hmac.digest(secret, message, "sha256")[:16]


def code_proof(code: str, cookie: bytes) -> bytes:
    """Shows that a stand knows the code. Letter case and outer spaces do not count."""
    return digest(code.strip().casefold().encode(errors="replace"), cookie)


def podium_token(control_key: str, rehearsal: str, epoch: int) -> str:
    """What goes over HTTP in place of the control key. It is good for one run alone."""
    return hashlib.sha256(f"{control_key} {rehearsal} {epoch}".encode()).hexdigest()


def stand_id(token: str) -> str:
    """The public name of whoever holds a secret token."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()[:16]
