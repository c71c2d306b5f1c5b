"""The UDP port on which a scene takes OSC, and the thread that applies what comes."""

import logging
import queue
import re
import select
import threading
from collections.abc import Callable
from functools import partial

from machine import network
from performer.scene.interpreter import Interpreter, Sender
from performer.scene.values import Message, Values, number, shown
from protocol import osc

REPLY_PORT, ERROR_PORT = 7001, 7002
# While a score is engraved, messages wait: this is some seconds of a busy patch.
MOST_WAITING_BYTES = 16 << 20
_BYTES_A_PACKET = 400  # counted beside its own, so that about 35,000 small ones can wait
LARGEST_REPLY_BYTES = 65_000
_PATIENCE_SECONDS = 0.1
# Packets are taken in batches, a few a frame: to wake for each would cost more than to obey it.
_BATCH_SECONDS, _BATCH = 0.004, 1024
_ADDRESS = re.compile(rb"/[ -~]{1,200}")

log = logging.getLogger(__name__)


class Port:
    """Messages wait from construction until `start`. `echo` also hears every error."""

    def __init__(
        self,
        interpreter: Interpreter,
        number: int,
        *,
        lan: bool = False,
        echo: Callable[[str], None] = lambda text: None,
    ) -> None:
        chosen = network.interface()
        host = chosen if lan or chosen.startswith("127.") else network.LOOPBACK
        self._udp = network.udp_socket(number, host)
        self.address: tuple[str, int] = self._udp.getsockname()
        self.numbers = {"port": self.address[1], "outport": REPLY_PORT, "errport": ERROR_PORT}
        self.applied = self.dropped = 0
        self._interpreter, self._echo = interpreter, echo
        self._waiting: queue.SimpleQueue[list[tuple[bytes, str]]] = queue.SimpleQueue()
        self._bytes_in = self._bytes_out = 0  # each counted by one thread
        self._closed = threading.Event()
        interpreter.ports = self._about_ports
        self._receiver = threading.Thread(target=self._receive, name="itl-port", daemon=True)
        self._receiver.start()

    def start(self) -> None:
        threading.Thread(target=self._work, name="itl-scene", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._waiting.put([])
        self._receiver.join()
        self._udp.close()

    def _receive(self) -> None:
        while not self._closed.is_set():
            if select.select([self._udp], [], [], _PATIENCE_SECONDS)[0]:
                batch = []
                for datagram, (host, _) in network.waiting(self._udp, _BATCH):
                    if self._bytes_in - self._bytes_out > MOST_WAITING_BYTES:
                        self.dropped += 1
                    else:
                        self._bytes_in += len(datagram) + _BYTES_A_PACKET
                        batch.append((datagram, host))
                if batch:
                    self._waiting.put(batch)
                if len(batch) < _BATCH // 16:
                    self._closed.wait(_BATCH_SECONDS)

    def _work(self) -> None:
        told = 0
        while batch := self._waiting.get():
            for datagram, host in batch:
                if self._closed.is_set():
                    return
                self._bytes_out += len(datagram) + _BYTES_A_PACKET
                self._apply(datagram, sender := _Remote(partial(self._send, host), self._echo))
            if (dropped := self.dropped) > told and self._waiting.empty():
                sender.error(f"{dropped - told} packets came too fast, and were dropped")
                told = dropped

    def _apply(self, datagram: bytes, sender: Sender) -> None:
        if datagram.startswith(b"error:"):
            return  # or two scenes could complain to each other for ever
        try:
            messages = osc.decode(datagram)
        except osc.MalformedError as error:
            named = _ADDRESS.match(datagram)
            sender.error(f"{named[0].decode() if named else 'a packet was left out'}: {error}")
            return
        for address, _, values, _ in messages:
            if all(isinstance(value, int | float | str) for value in values):
                plain = [int(value) if isinstance(value, bool) else value for value in values]
                try:
                    self._interpreter.apply(Message(address, plain), sender)
                except Exception:
                    if not self._closed.is_set():  # closing cancels what is being engraved
                        log.exception("the scene goes on after this fault")
                        sender.error(f"{address[:200]}: something went wrong")
            else:
                sender.error(f"{address[:200]}: {shown(*values)} are not all numbers and strings")
            self.applied += 1

    def _send(self, host: str, which: str, datagram: bytes) -> None:
        network.send(self._udp, datagram, (host, self.numbers[which]))

    def _about_ports(self, values: Values) -> Values | None:
        """The reply to a message for /ITL: empty for none, and None if it is not about ports."""
        match values:
            case ["hello"]:
                host = self.address[0]
                own = network.addresses()[0] if host == network.ANY else host
                return [own, *self.numbers.values()]
            case ["get", str(which)] if which in self.numbers:
                return [which, self.numbers[which]]
            case ["outport" | "errport" as which, *rest]:
                self.numbers[str(which)] = int(number(rest, 1024, 65535))
                return []
        return None


class _Remote:
    def __init__(self, send: Callable[[str, bytes], None], echo: Callable[[str], None]) -> None:
        self._send, self._echo = send, echo

    def reply(self, message: Message) -> None:
        # Only a text can hold a number too large for OSC, and there it may as well be words.
        values = [v if isinstance(v, str) or abs(v) < 2**31 else str(v) for v in message.values]
        types = "".join({str: "s", int: "i"}.get(type(value), "f") for value in values)
        datagram = osc.encode_message(message.address, types, values)
        if len(datagram) > LARGEST_REPLY_BYTES:
            self.error(f"{message.address} get: the answer is too long for one packet")
        else:
            self._send("outport", datagram)

    def error(self, text: str) -> None:
        self._send("errport", osc.encode_message("error:", "s", [text[:1000]]))
        self._echo(text)
