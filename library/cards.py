"""What the catalogue knows about one score."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

from library import versions
from library.store import is_hash
from notation.reading.score import Score
from notation.reading.text import folded, tidy

FORMAT = 1
LONGEST_TEXT = 1000  # letters
SHORT_ID = 8  # letters of a hash that name a score where titles are alike


@dataclass(frozen=True, slots=True)
class Card:
    id: str  # the hash of its file
    title: str
    composer: str = ""
    parts: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    source: str = ""  # a file's name or an address
    rights: str = ""
    seconds: int = 0
    replaced_by: str = ""  # the id of a corrected edition
    version: versions.Version = field(default_factory=dict)

    @classmethod
    def of(cls, score: Score, source: str = "") -> Self:
        return cls(
            id=score.id,
            title=score.title,
            composer=score.composer,
            parts=tuple(part.name for part in score.parts),
            instruments=tuple(dict.fromkeys(part.instrument for part in score.parts)),
            source=plain_text(source),
            rights=score.rights,
            seconds=round(score.piece().timeline.seconds.total),
        )

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        with versions.reading("a score's entry in the library"):
            versions.check_format(plain["format"], FORMAT, "an entry in the library")
            if not is_hash(plain["id"]) or not is_hash(plain["replaced_by"] or plain["id"]):
                raise ValueError
            return cls(
                id=plain["id"],
                title=plain_text(plain["title"]) or "Untitled",
                composer=plain_text(plain["composer"]),
                parts=tuple(map(plain_text, plain["parts"])),
                instruments=tuple(map(plain_text, plain["instruments"])),
                tags=tidy_tags(plain["tags"]),
                source=plain_text(plain["source"]),
                rights=plain_text(plain["rights"]),
                seconds=int(plain["seconds"]),
                replaced_by=plain["replaced_by"] or "",
                version=versions.read_version(plain["version"]),
            )

    @classmethod
    def from_store(cls, plain: dict[str, Any]) -> Self:
        """Quicker than `from_plain`, because it was checked on its way in."""
        versions.check_format(plain.pop("format"), FORMAT, "an entry in the library")
        for name in ("parts", "instruments", "tags"):
            plain[name] = tuple(plain[name])
        return cls(**plain)

    def to_plain(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def shown(self) -> dict[str, Any]:
        """For scripts and pages."""
        names = ("id", "title", "composer", "parts", "tags", "source", "rights", "seconds")
        return {name: getattr(self, name) for name in names}

    def is_called(self, name: str) -> bool:
        """Whether a name is its whole title, or the start of its id."""
        by_id = len(name) >= SHORT_ID and self.id.startswith(name.lower())
        return by_id or folded(plain_text(name)) == folded(self.title)

    @property
    def short_id(self) -> str:
        return self.id[:SHORT_ID]

    @property
    def scoring(self) -> str:
        return self.parts[0] if len(self.parts) == 1 else f"{len(self.parts)} parts"

    @property
    def label(self) -> str:
        by = f" ({self.composer})" if self.composer else ""
        return f"{self.short_id} {self.title}{by}"

    def merged(self, other: "Card") -> "Card":
        """The same on every device, whichever of the two it had first."""
        if self == other or versions.is_newer(self.version, other.version):
            return self
        if versions.is_newer(other.version, self.version):
            return other

        def chosen(name: str) -> Any:
            """What is filled in wins; then the card that was edited more; then the alphabet."""
            both = [(getattr(card, name), sum(card.version.values())) for card in (self, other)]
            return max((bool(value), edits, value) for value, edits in both)[-1]

        singles = {each.name for each in fields(self)} - {"tags", "version"}
        return Card(
            **{name: chosen(name) for name in singles},
            tags=tidy_tags(self.tags + other.tags),
            version=versions.joined(self.version, other.version),
        )


def plain_text(text: str) -> str:
    if text.isascii() and text.isprintable() and "<" not in text:
        return " ".join(text[:LONGEST_TEXT].split())
    # A file's name may hold bytes that are no letters.
    return tidy(text[:LONGEST_TEXT].encode(errors="replace").decode())


def tidy_tags(tags: Iterable[str]) -> tuple[str, ...]:
    """Sorted, and once each whatever their case. A comma parts two tags."""
    words = (plain_text(word) for tag in tags for word in tag.split(","))
    by_key = {folded(word): word for word in sorted(filter(None, words), reverse=True)}
    return tuple(by_key[key] for key in sorted(by_key))
