"""Applies messages and scripts to a scene. A bad message changes nothing and stops nothing."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Protocol

from machine import clock
from performer.scene import files, methods, objects, saving, script, sync
from performer.scene.bank import Change
from performer.scene.files import Files
from performer.scene.methods import METHODS, Fields
from performer.scene.model import ADDRESS, Node, Scene, Time
from performer.scene.patterns import is_pattern, matching
from performer.scene.studio import Studio
from performer.scene.values import Message, Values, colour, shown, string
from protocol.errors import BattutaError

MOST_STATEMENTS = 200_000  # of a script, with all that it loads
DEEPEST_LOAD = 8
_MAPPERS = ("map", "map+", "mapf", "mapf+")
_SCENE_NAME = re.compile(r"^/ITL/(?!(?:log|stats|debug|plugins)(?:/|$))[^/]+")


class Sender(Protocol):
    """Whoever gave a message, and hears what comes of it."""

    def reply(self, message: Message) -> None: ...

    def error(self, text: str) -> None: ...


class Interpreter:
    """For one thread at a time. It holds the scene's lock only while it makes a checked change."""

    def __init__(
        self, scene: Scene, allowed: Files, studio: Studio, now: Callable[[], float] = clock.now
    ) -> None:
        self.scene = scene
        self.root: Path | None = None  # where paths start
        self.ports: Callable[[Values], Values | None] = lambda values: None  # see `Port`
        self._files, self._studio, self._now = allowed, studio, now
        self._loading: list[Path] = []
        self._statements = 0

    def apply(self, message: Message, sender: Sender, where: str = "") -> None:
        try:
            changes = list(self._prepare(message, sender))
        except BattutaError as error:
            method = [value[:30] for value in message.values[:1] if isinstance(value, str)]
            subject = " ".join([message.address[:200], *method])
            sender.error(" ".join(f"{where}{subject}: {error}".split()))
            return
        if changes:
            with self.scene.lock:
                for change in changes:
                    change()
                self.scene.revision += 1

    def load(self, path: Path, sender: Sender, receiver: str = "") -> None:
        """Run a script file. Raises `BattutaError` only if it cannot be read at all.

        `receiver` is the address that `load` was sent to, if it was.
        """
        if path in self._loading or len(self._loading) >= DEEPEST_LOAD:
            raise BattutaError(
                f"{path.name} loads itself, or scripts nest over {DEEPEST_LOAD} deep"
            )
        text, root = files.read_text(path), self.root
        self._loading.append(path)
        self.root = path.parent
        try:
            self.run(text, sender, path.name, receiver)
        finally:
            self._loading.pop()
            if self._loading:
                self.root = root

    def run(self, text: str, sender: Sender, label: str = "script", receiver: str = "") -> None:
        if len(self._loading) <= 1:
            self._statements = 0
        for line, (address, values), fault in script.parse(text):
            where = f"{label}, line {line}: "
            self._statements += 1
            if self._statements > MOST_STATEMENTS:
                if self._statements == MOST_STATEMENTS + 1:  # and not by each script that loaded it
                    sender.error(f"{where}a script has at most {MOST_STATEMENTS:,} statements")
                return
            if fault:
                sender.error(where + ": ".join(filter(None, (address[:200], fault))))
                continue
            if address.startswith("./"):
                address = (receiver or ADDRESS) + address[1:].rstrip("/")
            elif receiver == ADDRESS:
                address = _SCENE_NAME.sub(ADDRESS, address)
            self.apply(Message(address, values), sender, where)

    def _prepare(self, message: Message, sender: Sender) -> Iterator[Change]:
        _, *path = message.address.split("/")
        values = message.values
        if not path or not matching(path[0], ["ITL"]):
            raise BattutaError("an address starts with /ITL")
        if len(path) == 1:
            return self._to_application(values, sender)
        if not matching(path[1], ["scene"]):
            if is_pattern(path[1]):
                return iter(())
            raise BattutaError(f"only {ADDRESS} is supported")
        match path[2:]:
            case []:
                return self._to_scene(values, sender)
            case ["signal", *rest] if len(rest) < 2:
                return self._to_signals("".join(rest) or "*", values, sender)
            case [*above, "sync"]:
                return self._to_sync(self._nodes(above), values, sender)
        return self._to_objects(path[2:], values, sender)

    def _to_application(self, values: Values, sender: Sender) -> Iterator[Change]:
        if (answer := self.ports(values)) is not None:
            if answer:
                sender.reply(Message("/ITL", answer))
        elif list(values) == ["get"]:
            self._answer(self.scene.root, [], sender)
        else:
            self._to_either("/ITL", values, sender)
        return iter(())

    def _to_scene(self, values: Values, sender: Sender) -> Iterator[Change]:
        root = self.scene.root
        match values:
            case ["new"]:
                pass
            case ["reset" | "del"]:
                yield self.scene.clear
            case ["color", *rest]:
                yield partial(setattr, root, "colour", colour(rest))
            case ["get", *asked] if asked != ["rootPath"]:
                self._answer(root, asked, sender)
            case _:
                self._to_either(ADDRESS, values, sender)

    def _to_either(self, address: str, values: Values, sender: Sender) -> None:
        match values:
            case ["load", *rest]:
                self.load(self._find(string(rest)), sender, address)
            case ["save", *rest]:
                path = self._find(string(rest))
                spell = partial(files.relative, folder=path.parent)
                self._files.save(path, script.write(saving.messages(self.scene, self._time, spell)))
            case ["rootPath", *rest]:
                if not (folder := self._find(string(rest))).is_dir():
                    raise BattutaError(f"{shown(*rest)} is not a folder")
                self.root = folder
            case ["get", "rootPath"]:
                sender.reply(Message(address, ["rootPath", str(self._find("."))]))
            case _:
                asked = values[1:] if values and values[0] == "get" else values[:1]
                raise BattutaError(f"{shown(*asked)} is not supported")

    def _to_signals(self, pattern: str, values: Values, sender: Sender) -> Iterator[Change]:
        bank = self.scene.bank
        names = matching(pattern, bank.names) if is_pattern(pattern) else [pattern]
        for name in names:
            if not values or values[0] != "get":
                yield from bank.prepare(name, values)
                continue
            if name not in bank.names:
                raise BattutaError("there is no such signal")
            for answer in list(bank.answers(name, values[1:])):
                sender.reply(Message(f"{ADDRESS}/signal/{name}", answer))

    def _to_sync(self, parents: list[Node], values: Values, sender: Sender) -> Iterator[Change]:
        for parent in parents:
            if values and values[0] == "get":
                for name in matching(string(values[1:] or ["*"]), parent.children):
                    for _, answer in sync.described(parent.children[name]):
                        sender.reply(Message(f"{parent.address}/sync", answer))
            else:
                for slave, links in sync.relinked(parent, values).items():
                    yield _changing(slave, {"links": links})

    def _to_objects(self, path: list[str], values: Values, sender: Sender) -> Iterator[Change]:
        if not values or not isinstance(method := values[0], str):
            raise BattutaError(f"expected the name of a method, got {shown(*values)}")
        given = values[1:]
        if method in METHODS:
            time = self._time
            for node in self._nodes(path):
                yield _changing(node, METHODS[method](node, given, time))
        elif method == "set":
            yield from self._set(path, given)
        elif method == "del":
            for parent in self._nodes(path[:-1]):
                yield partial(objects.delete, parent, set(matching(path[-1], parent.children)))
        elif method in _MAPPERS:
            root, nodes = self.scene.root, self._nodes(path)
            for node, maps in objects.remapped(root, nodes, method, given, self._find).items():
                yield _changing(node, {"maps": maps})
        elif method == "get":
            for node in self._nodes(path):
                self._answer(node, given, sender)
        else:
            raise BattutaError("this method is not supported")

    def _set(self, path: list[str], given: Values) -> Iterator[Change]:
        root, parents = self.scene.root, self._nodes(path[:-1])
        content = self._studio.make(string(given[:1]), given[1:], self._find)
        nodes = [p.children[name] for p in parents for name in matching(path[-1], p.children)]
        objects.check_pixels(root, nodes, content)
        for node in nodes:
            yield _changing(node, objects.refilled(node, content))
        if not nodes and not any(map(is_pattern, path)):
            yield objects.creation(root, parents[0], path[-1], content)

    def _answer(self, node: Node, asked: Values, sender: Sender) -> None:
        if asked:
            time = self._time
            for values in [v for word in asked for v in methods.answers(node, str(word), time)]:
                sender.reply(Message(node.address, values))
        else:
            for member in node.family():
                if member.parent:
                    sender.reply(Message(member.address, saving.setting(member)))

    def _nodes(self, path: list[str]) -> list[Node]:
        nodes = [self.scene.root]
        for i, part in enumerate(path):
            nodes = [n.children[name] for n in nodes for name in matching(part, n.children)]
            if not nodes and part == "debug":
                raise BattutaError("debug is not supported")
            if not nodes and not any(map(is_pattern, path[: i + 1])):
                raise BattutaError(f"there is no object {shown(part)}")
        return nodes

    def _find(self, name: str) -> Path:
        return self._files.find(name, self.root)

    @property
    def _time(self) -> Time:
        return Time(self._now(), *self.scene.time[1:])


def _changing(node: Node, fields: Fields) -> Change:
    return partial(vars(node).update, fields)
