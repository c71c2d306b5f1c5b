"""What the podium asks of the library. All of it may wait for the disk or for a server."""

from typing import Any

from library import adding, shelving
from library.catalogue import Catalogue
from library.set_lists import Item, SetLists
from library.sources import SUFFIXES
from library.store import Store
from library.wording import counted, file_size
from protocol.errors import BattutaError

MOST_SHOWN = 100  # scores; typing narrows them down


def grant(store: Store, wish: object) -> dict[str, Any]:
    """The answer's `said` is for the user to read."""
    catalogue, lists = Catalogue(store), SetLists(store)
    match wish:
        case {
            "edit": str(name),
            "title": str(title),
            "composer": str(by),
            "tags": str(tags),
            "rights": str(rights),
        }:
            catalogue.edit(name, title=title, composer=by, tags=[tags], rights=rights)
        case {"download": str(address)}:  # never a path: the podium may be another machine
            return {"said": adding.shelve_all(store, adding.pending_address(store, address))}
        case {"remove": str(name)}:
            shelving.remove_score(store, catalogue.named(name))
        case {"set_list": str(name), "append": str(score)}:
            set_list = lists.append(name, [Item(catalogue.named(score).id)])
            return {"said": f"Added to {set_list.name}"}
        case {"set_list": str(name), "move": int(number), "to": int(to)}:
            lists.move(name, number, to)
        case {"set_list": str(name), "drop": int(number)}:
            lists.change(name, number, lambda _: None)
        case {"delete_set_list": str(name)}:
            lists.delete(name)
        case {"remote": str(name), **rest}:
            return _remote(store, name, rest)
        case _:
            raise BattutaError("the library cannot do that")
    return {}


def _remote(store: Store, name: str, wish: object) -> dict[str, Any]:
    from library.remote import accounts, sync

    folder = accounts.named(store, name).open()
    match wish:
        case {"browse": str(path)}:
            found = [f for f in folder.browse(path) if f.is_folder or adding.is_score(f.name)]
            rows = [
                {"path": f.path, "name": f.name, "folder": f.is_folder, "size": file_size(f.size)}
                for f in found
            ]
            return {"found": rows}
        case {"fetch": str(path)}:
            return {"said": adding.shelve_all(store, adding.pending_remote(folder, path))}
        case {"sync": True}:
            return {"said": str(sync.sync(store, folder))}
    raise BattutaError("the library cannot do that")


def overview(store: Store, words: str, on_programme: dict[str, str]) -> dict[str, Any]:
    catalogue = Catalogue(store)
    cards = catalogue.search(words, limit=MOST_SHOWN + 1)
    return {
        "scores": [card.shown() | {"scoring": card.scoring} for card in cards[:MOST_SHOWN]],
        "more": len(cards) > MOST_SHOWN,
        "loose": [
            {"id": name, "title": title}
            for name, title in on_programme.items()
            if not catalogue.get(name)
        ],
        "set_lists": [
            {
                "name": set_list.name,
                "length": counted(len(set_list.items), "piece"),
                "pieces": [
                    {"title": line.title, "settings": line.settings}
                    for line in shelving.lines_of(store, set_list)
                ],
            }
            for set_list in SetLists(store).all()
        ],
        "suffixes": SUFFIXES,
        "remotes": sorted(store.all("remote")),
    }
