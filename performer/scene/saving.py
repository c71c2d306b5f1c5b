"""A scene as the messages that make it again."""

from collections.abc import Callable, Iterator
from pathlib import Path

from performer.scene import methods, sync
from performer.scene.model import ADDRESS, Node, Scene, Time
from performer.scene.values import Message, Values


def messages(scene: Scene, time: Time, spell: Callable[[Path], str]) -> Iterator[Message]:
    """`spell` gives the name under which a file will be found."""
    if scene.root.colour[3]:
        yield Message(ADDRESS, ["color", *scene.root.colour])
    for name in scene.bank.names:
        for values in scene.bank.restated(name):
            yield Message(f"{ADDRESS}/signal/{name}", values)
    nodes = scene.root.family()[1:]
    for node in nodes:
        content = node.content
        made = ["set", content.kind, spell(content.file)] if content.file else setting(node)
        for values in (made, *methods.restated(node, time)):
            yield Message(node.address, values)
    for node in nodes:
        yield from _links(node)


def setting(node: Node) -> Values:
    content = node.content
    if content.kind in ("rect", "ellipse"):
        sizes = zip((node.width, node.height), content.values, strict=True)
        return ["set", content.kind, *(float(own if new is None else new) for new, own in sizes)]
    return ["set", content.kind, *content.values]


def _links(slave: Node) -> Iterator[Message]:
    # `dy` moves all the links that there are, so each one gets what it has more than the next.
    address = f"{slave.address.rpartition('/')[0]}/sync"
    later = [link.dy for link in slave.links[1:]] + [0.0]
    for (link, values), after in zip(sync.described(slave), later, strict=False):
        yield Message(address, values)
        if link.dy != after:
            yield Message(slave.address, ["dy", link.dy - after])
