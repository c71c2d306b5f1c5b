"""The messages to `/ITL/scene/sync`, which tie slaves to masters."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from performer.scene.model import PART, Link, Node
from performer.scene.patterns import is_pattern, matching
from performer.scene.values import Values, name, shown
from protocol.errors import BattutaError

MOST_LINKS, DEEPEST = 4000, 16
PLACES = ("syncOver", "syncTop", "syncBottom")


def relinked(parent: Node, values: Values) -> dict[Node, tuple[Link, ...]]:
    """The new links of each slave that `SLAVE [MASTER[:MAP] [MODE...|del]]` names."""
    if not values:
        raise BattutaError("expected SLAVE MASTER[:MAP] [MODE...]")
    slave, *rest = map(str, values)
    slaves = [parent.children[found] for found in _named(slave, list(parent.children))]
    if not rest:
        return dict.fromkeys(slaves, ())
    master, _, map_name = rest[0].partition(":")
    outer = [PART] if master == PART and not parent.parent else []
    masters = set(_named(master, [*parent.children, *outer]))
    if len(slaves) * len(masters) > MOST_LINKS:
        raise BattutaError(f"there are at most {MOST_LINKS} links")
    if rest[1:] == ["del"]:
        return {node: _without(node, masters, map_name or None) for node in slaves}
    link = _with_modes(Link("", map_name and name(map_name)), rest[1:])
    loose = is_pattern(slave) or is_pattern(master)  # `sync * page` does not mean the page too
    links = {
        node: _without(node, masters, map_name)
        + tuple(link._replace(master=m) for m in sorted(masters) if not (loose and m == node.name))
        for node in slaves
    }
    _check({child.name: links.get(child, child.links) for child in parent.children.values()})
    return links


def described(slave: Node) -> Iterator[tuple[Link, Values]]:
    for link in slave.links:
        master = f"{link.master}:{link.map}" if link.map else link.master
        modes = [link.stretch, link.place, "absolute" if link.absolute else "relative"]
        yield link, [slave.name, master, *filter(None, modes)]


def _named(pattern: str, names: list[str]) -> list[str]:
    found = matching(pattern, names)
    if not found and not is_pattern(pattern):
        raise BattutaError(f"there is no object {shown(pattern)}")
    return found


def _without(slave: Node, masters: set[str], map_name: str | None) -> tuple[Link, ...]:
    return tuple(k for k in slave.links if not (k.master in masters and map_name in (None, k.map)))


def _with_modes(link: Link, modes: list[str]) -> Link:
    for mode in modes:
        if mode in ("h", "v", "hv"):
            link = link._replace(stretch="".join(sorted({*link.stretch, *mode})))
        elif mode in PLACES:
            link = link._replace(place=mode)
        elif mode in ("relative", "absolute"):
            link = link._replace(absolute=mode == "absolute")
        else:
            known = ", ".join(("h", "v", "hv", *PLACES, "relative", "absolute"))
            raise BattutaError(f"the mode {shown(mode)} is not supported: use {known}")
    return link


def _check(links: dict[str, tuple[Link, ...]]) -> None:
    if sum(map(len, links.values())) > MOST_LINKS:
        raise BattutaError(f"there are at most {MOST_LINKS} links")
    # What is nobody's master is in no cycle, and most objects are nobody's.
    leading = {link.master for own in links.values() for link in own}
    masters = {each: [link.master for link in links.get(each, ())] for each in sorted(leading)}
    depth: dict[str, int] = {}
    try:
        for found in TopologicalSorter(masters).static_order():
            depth[found] = max((depth[master] + 1 for master in masters.get(found, ())), default=0)
    except CycleError as error:
        raise BattutaError(f"that would be a cycle: {' → '.join(error.args[1][:20])}") from None
    if max(depth.values(), default=0) >= DEEPEST:
        raise BattutaError(f"sync nests at most {DEEPEST} deep")
