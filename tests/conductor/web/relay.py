"""A stretch of Wi-Fi between a browser and the conductor, which can go dead without a word."""

import selectors
import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, port):
        self.heard = bytearray()  # all that browsers sent
        self.dead = False
        self._target, self._ended = ("127.0.0.1", port), False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._sockets = [self._listener]
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.port = self._listener.getsockname()[1]

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ended = True
        self._thread.join()
        self._selector.close()
        for each in self._sockets:
            each.close()

    def _run(self):
        while not self._ended:
            for key, _ in self._selector.select(0.05):
                if key.data:
                    self._pass_on(key.fileobj, *key.data)
                else:
                    self._accept()

    def _accept(self):
        near, far = self._listener.accept()[0], socket.create_connection(self._target)
        self._sockets += [near, far]
        for source, sink in ((near, far), (far, near)):
            source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._selector.register(source, selectors.EVENT_READ, (sink, source is near))

    def _pass_on(self, source, sink, from_browser):
        with suppress(OSError):
            if data := source.recv(1 << 16):
                self.heard += data if from_browser else b""
                if self.dead:
                    self._selector.unregister(source)  # open for ever, and silent
                else:
                    sink.sendall(data)
                return
            if not self.dead:
                sink.shutdown(socket.SHUT_WR)
        self._selector.unregister(source)
