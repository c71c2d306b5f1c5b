"""Real Chromium on a real conductor. A test module imports both fixtures:

    from tests.browser import chromium, hall

Pages are opened by touch, at a `.local` name: loopback would count as a secure context, and hide
all that a tablet on plain HTTP is denied.
"""

import argparse
import asyncio
import os
import shutil
import time
from contextlib import ExitStack, contextmanager
from functools import cache
from urllib.parse import quote

import pytest

from battuta import features
from conductor.node import Conductor
from conductor.thread import ConductorThread
from conductor.web import live
from conductor.web.music import PRESS
from library.sources import open_score
from library.store import Store
from notation.engraving.client import Engraver

IPAD, IPAD_WIDE, PHONE = (820, 1180), (1180, 820), (390, 844)
HOST = "hall.local"
PATIENCE_SECONDS = 60
FLAGS = [
    f"--host-resolver-rules=MAP {HOST} 127.0.0.1, MAP * ~NOTFOUND",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",  # imitating one costs several times the processor time
    "--no-first-run",
    "--disable-quic",
    "--no-proxy-server",
]
SHOWS_MUSIC = "window.battuta?.page.sheet.ready && battuta.page.equipped"


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def _running(loop):
    """Playwright leaves its loop marked as running, which forbids `asyncio.run` here."""
    asyncio._set_running_loop(loop)
    try:
        yield
    finally:
        asyncio._set_running_loop(None)


@cache
def _launched_once(config):
    stack = ExitStack()
    with _running(None):
        browser, loop = stack.enter_context(launched()), asyncio.get_running_loop()

    def close():
        with _running(loop):
            stack.close()

    config.add_cleanup(close)
    return browser, loop


@pytest.fixture(scope="module")
def chromium(request):
    """The same one for every module, however many import this fixture."""
    if not find_chromium():
        if os.environ.get("BATTUTA_REQUIRE_BROWSER") == "1":
            pytest.fail("the browser tests are required, and there is no Chromium on the PATH")
        pytest.skip("the browser tests need Chromium on the PATH")
    browser, loop = _launched_once(request.config)
    with _running(loop):
        yield browser


@pytest.fixture
def hall(chromium, tmp_path, monkeypatch):
    for limit in ("STALE_CUE_SECONDS", "SILENCE_SECONDS"):  # a busy machine is not bad Wi-Fi
        monkeypatch.setattr(live, limit, PATIENCE_SECONDS)
    with Hall(chromium, Store(tmp_path / "conductor")) as hall:
        yield hall
    assert not hall.errors, hall.errors


def until(condition, seconds=PATIENCE_SECONDS):
    """Wait for something in Python to be true, and return it."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def sees(page, expression):
    """Wait for a JavaScript expression to be true. (`wait_for_function` needs `eval`.)"""
    return until(lambda: page.evaluate(expression))


def touch(page, *names):
    """Tap the buttons with these names, in turn."""
    for name in names:
        page.get_by_role("button", name=name, exact=True).last.tap()


@cache
def default_flags():
    parser = argparse.ArgumentParser()
    features.call("conductor_arguments", parser)
    return parser.parse_args([])


@cache
def engraver():
    """One for every hall: its worker takes longer to start than most tests to run."""
    return Engraver()


class Hall:
    """A conductor with every feature, and the pages that are open on it."""

    def __init__(self, browser, store, code=""):
        self.browser, self.store, self.errors = browser, store, []
        self._contexts, self._running = ExitStack(), ExitStack()
        self.start(code=code)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._contexts.close()
        self.stop()
        self.store.close()

    def start(self, *scores, code="", port=0):
        self.conductor = Conductor("Tutti", self.store, port=port, code=code)
        for score in scores:
            self.conductor.add(open_score(str(score)))
        features.call("equip_conductor", default_flags(), self.conductor)
        self.call = self._running.enter_context(ConductorThread(self.conductor)).call
        press = self.conductor.app[PRESS]
        press.engraver = engraver()
        self._running.callback(self.call, setattr, press, "engraver", None)
        self.url = f"http://{HOST}:{self.conductor.port}"

    def stop(self):
        self._running.close()

    def add(self, score):
        self.call(self.conductor.add, open_score(str(score)))

    def cue(self, words):
        self.call(self.conductor.cue, words)

    def position(self):
        return self.call(lambda: self.conductor.position(self.conductor.now()))

    def open(self, path, size=IPAD, scale=1):
        """A tablet of its own, with its own storage."""
        context = self.browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            device_scale_factor=scale,
            has_touch=True,
            is_mobile=True,
        )
        self._contexts.callback(context.close)
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        page = context.new_page()
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.on("console", self._heard)
        page.goto(path if "://" in path else self.url + path)
        return page

    def stand(self, part, size=IPAD, scale=1):
        page = self.open(f"/stand?part={quote(str(part))}", size, scale)
        sees(page, SHOWS_MUSIC)
        return page

    def podium(self, size=IPAD, scale=1):
        page = self.open(f"/#key={quote(self.conductor.access.key)}", size, scale)
        sees(page, SHOWS_MUSIC if self.conductor.piece else "window.battuta?.page.equipped")
        return page

    def _heard(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)
