"""Flat dataclasses as records of the store, each with the number of its format."""

from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

from library import versions

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Value = TypeVar("Value", bound="DataclassInstance")
LARGEST = 1e10  # of any number; as seconds since 1970, a date that every system can print


def to_record(value: "DataclassInstance", version: int) -> dict[str, Any]:
    return {"format": version, **asdict(value)}


def from_record(kind: type[Value], plain: Any, version: int, what: str) -> Value:
    """A restored record may have any shape. Fields that we do not know are left out."""
    with versions.reading(what):
        versions.check_format(plain["format"], version, what)
        known = [field for field in fields(kind) if field.name in plain]
        if not all(_fits(plain[field.name], field.type) for field in known):
            raise TypeError
        return kind(**{field.name: plain[field.name] for field in known})


def _fits(value: Any, kind: Any) -> bool:
    if kind in (int, float):
        return isinstance(value, (int, kind)) and abs(value) < LARGEST
    return isinstance(value, kind)
