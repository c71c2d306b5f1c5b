"""The messages that make, map and delete objects. Each is checked before anything changes."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path

from performer.scene.bank import Change
from performer.scene.content import Content, Picture, Plot, Shape
from performer.scene.files import read_text
from performer.scene.maps import Map, read_map
from performer.scene.methods import Fields
from performer.scene.model import PART, Node
from performer.scene.values import Values, name, shown
from protocol.errors import BattutaError

MOST_OBJECTS, DEEPEST, MOST_MAPS = 2000, 8, 32
MOST_PIXELS = 160_000_000  # of all pictures together
MOST_PAIRS = 200_000  # of all maps together
RESERVED = ("signal", "sync", PART)


def creation(root: Node, parent: Node, wanted: str, content: Content) -> Change:
    if name(wanted) in RESERVED and (parent is root or wanted == "sync"):
        raise BattutaError(f"the name {wanted!r} is reserved")
    if len(root.family()) > MOST_OBJECTS:
        raise BattutaError(f"a scene has at most {MOST_OBJECTS} objects")
    if parent.address.count("/") - 2 >= DEEPEST:
        raise BattutaError(f"objects nest at most {DEEPEST} deep")
    return partial(parent.children.update, {wanted: Node(wanted, parent, content)})


def refilled(node: Node, content: Content) -> Fields:
    """An object keeps its attributes, and its maps while their units still mean something."""
    fields: Fields = {"content": content}
    if isinstance(content, Shape) or type(content) is not type(node.content):
        fields |= {"width": None, "height": None}
    return fields if type(content) is type(node.content) else fields | {"maps": {}}


def check_pixels(root: Node, replaced: list[Node], content: Content) -> None:
    if isinstance(content, Picture):
        kept = {node.content for node in set(root.family()) - set(replaced)} | {content}
        if sum(c.pixels for c in kept if isinstance(c, Picture)) > MOST_PIXELS:
            raise BattutaError(f"a scene's pictures have at most {MOST_PIXELS:,} pixels in all")


def remapped(
    root: Node, nodes: list[Node], method: str, values: Values, find: Callable[[str], Path]
) -> dict[Node, dict[str, Map]]:
    """`map`, `map+`, `mapf` and `mapf+`: `[NAME] TEXT`, `[NAME] PATH` or `[NAME] del`."""
    match values:
        case [str(given)]:
            which = ""
        case [str(which), str(given)]:
            which = which and name(which)
        case _:
            raise BattutaError(f"expected [NAME] and a map in one string, got {shown(*values)}")
    if given == "del":
        return {node: {k: m for k, m in node.maps.items() if k != which} for node in nodes}
    read = cache(
        partial(_read_map_file, find(given)) if "mapf" in method else partial(read_map, given)
    )
    changed, pairs = {}, _pairs(m for node in root.family() for m in node.maps.values())
    for node in nodes:
        if isinstance(node.content, Picture) and method == "map" and given in node.content.maps:
            continue  # INScore must be asked for a score's maps; ours are all there
        new = read(1 if isinstance(node.content, Plot) else 2)
        if method.endswith("+") and which in node.maps:
            new = node.maps[which] + new
        changed[node] = maps = node.maps | {which: new}
        if len(maps) > MOST_MAPS:
            raise BattutaError(f"an object has at most {MOST_MAPS} maps")
        if (pairs := pairs + _pairs(maps.values()) - _pairs(node.maps.values())) > MOST_PAIRS:
            raise BattutaError(f"a scene's maps have at most {MOST_PAIRS:,} pairs in all")
    return changed


def _read_map_file(path: Path, axes: int) -> Map:
    text = read_text(path)
    try:
        return read_map(text, axes)
    except BattutaError as error:
        raise BattutaError(f"{path.name}: {error}") from None


def _pairs(maps: Iterable[Map]) -> int:
    return sum(len(given.mapping.pairs) for given in maps)


def delete(parent: Node, names: set[str]) -> None:
    """Remove some children, and set their slaves free."""
    parent.children = {key: node for key, node in parent.children.items() if key not in names}
    for node in parent.children.values():
        node.links = tuple(link for link in node.links if link.master not in names)
