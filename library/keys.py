"""The secrets of one home: its control keys, and what its stands are known by."""

import secrets

from library.store import Store
from protocol.errors import BattutaError
from protocol.keys import Signer

KIND = "secret"


def own_secret(store: Store, name: str) -> str:
    """A secret that is made the first time that it is asked for."""
    if store.get(KIND, name) is None:
        with store.transaction():
            store.put(KIND, name, store.get(KIND, name) or secrets.token_hex(16))
    return str(store.get(KIND, name))


def own_control_key(store: Store) -> str:
    return own_secret(store, "control")


def keep_control_key(store: Store, given: str) -> str:
    """Keep another conductor's key beside our own. It may be given as the podium's link."""
    key = given.strip().rpartition("#")[2].rpartition("=")[2].lower()
    if len(key) != 32 or key.strip("0123456789abcdef"):
        raise BattutaError("a control key is the 32 letters and digits that end the podium's link")
    store.put(KIND, f"control {Signer(key).public.hex()}", key)
    return key


def control_key_for(store: Store, public: bytes) -> str | None:
    """The key, if this home has it, of the conductor that signs with `public`."""
    kept = (str(key) for name, key in store.all(KIND).items() if name.startswith("control"))
    return next((key for key in kept if Signer(key).public == public), None)
