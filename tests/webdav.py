"""A real wsgidav server on loopback, and a keyring in memory. Import both fixtures."""

import threading
from contextlib import contextmanager

import keyring
import pytest
from cheroot import wsgi
from keyring.backend import KeyringBackend
from wsgidav.wsgidav_app import WsgiDAVApp

from library.remote import accounts

USER, PASSWORD = "viola3", "Bratsche ß:9"


class Server:
    """`trouble(method, path)` may give a status, headers and a body to answer with instead."""

    def __init__(self, root, *, digest=False, read_only=False):
        root.mkdir(exist_ok=True)
        self.root, self.requests, self.trouble = root, [], lambda method, path: None
        self.login = {"password": PASSWORD}
        self._dav = WsgiDAVApp(
            {
                "provider_mapping": {"/dav": {"root": str(root), "readonly": read_only}},
                "simple_dc": {"user_mapping": {"*": {USER: self.login}}},
                "http_authenticator": {
                    "accept_basic": not digest,
                    "accept_digest": digest,
                    "default_to_digest": digest,
                },
                "dir_browser": {"enable": False},
                "logging": {"enable": False},
                "verbose": 0,
            }
        )
        self._http = wsgi.Server(("127.0.0.1", 0), self._answer, numthreads=3, shutdown_timeout=0)
        self._http.expiration_interval = 0.02  # how long it takes to notice that it must stop

    def __enter__(self):
        self._http.prepare()
        self.site = f"http://127.0.0.1:{self._http.bind_addr[1]}"
        self.url = f"{self.site}/dav/"
        self._thread = threading.Thread(target=self._http.serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._http.stop()
        self._thread.join()

    def folder(self, password=PASSWORD):
        return accounts.new_account("cloud", self.url, USER).open(password)

    def publish(self, path, body, status="200 OK", **headers):
        """Answer for one path as a plain web server would, with no password."""
        earlier = self.trouble
        answer = status, {name.replace("_", "-"): v for name, v in headers.items()}, body
        self.trouble = lambda method, asked: answer if asked == path else earlier(method, asked)
        return self.site + path

    def _answer(self, environ, start_response):
        method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"]
        self.requests.append((method, path, environ.get("HTTP_AUTHORIZATION")))
        if not (answer := self.trouble(method, path)):
            return self._dav(environ, start_response)
        status, headers, body = answer
        environ["wsgi.input"].read()
        start_response(status, list(headers.items()))
        return _then_hang_up(body) if "Content-Length" in headers else [body]


def _then_hang_up(body):
    yield body
    raise ConnectionAbortedError(103, "the test cuts the line")


class Vault(KeyringBackend):
    priority = 5

    def __init__(self):
        self.kept = {}

    def get_password(self, service, username):
        return self.kept.get((service, username))

    def set_password(self, service, username, password):
        self.kept[service, username] = password

    def delete_password(self, service, username):
        del self.kept[service, username]


@contextmanager
def keyring_in_memory():
    """Never the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(keyring.core, "_keyring_backend", vault := Vault())
        yield vault


@pytest.fixture
def vault():
    with keyring_in_memory() as vault:
        yield vault


@pytest.fixture
def dav(tmp_path, vault):
    with Server(tmp_path / "server") as server:
        yield server
