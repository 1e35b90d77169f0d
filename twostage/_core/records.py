"""Dataclasses and lists of them, to and from the objects of a JSON file."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from twostage._core import fields
from twostage._core.errors import InputError, suggestion
from twostage._core.frozen import thaw

Part = TypeVar("Part")


def part(cls: type[Part], value: Any, what: str) -> Part:
    """An instance of a dataclass, from itself or from a mapping of its fields."""
    if isinstance(value, cls):
        return value
    if isinstance(value, Mapping) and isinstance(value.get("name"), str):
        what += f" ({value['name']!r})"
    declared = dataclasses.fields(cls)  # type: ignore[arg-type]
    required = [f.name for f in declared if f.default is dataclasses.MISSING]
    return cls(**fields.record(value, what, required, [f.name for f in declared]))


def parts(cls: type[Part], values: Any, what: str) -> tuple[Part, ...]:
    """A list of `part`s."""
    entries = enumerate(fields.items(values, what), 1)
    return tuple(part(cls, value, f"entry {n} of {what}") for n, value in entries)


def given_fields(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults: the inverse of `part`."""
    return {
        f.name: getattr(value, f.name)
        for f in dataclasses.fields(value)
        if getattr(value, f.name) != f.default
    }


def triples(values: Any, what: str, names: Collection[str]) -> list[tuple[str, str, float]]:
    """Checked [name, name, amount] entries, such as flows."""
    known, checked = set(names), []
    for entry in map(fields.plain, fields.items(values, f"{what}s")):
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise fields.refuse(f"a {what}", "[name, name, number]", entry)
        a, b, amount = entry
        where = f"{what} {a!r} to {b!r}"
        for name in (a, b):
            if not isinstance(name, str) or name not in known:
                raise InputError(f"{where}: unknown department {name!r}{suggestion(name, names)}")
        checked.append((a, b, fields.at_least(amount, where)))
    return checked


def plain(value: Any) -> Any:
    """A value for JSON: dataclasses as their `given_fields`, and tuples as lists."""
    if dataclasses.is_dataclass(value):
        return {key: plain(item) for key, item in given_fields(value).items()}
    return [plain(item) for item in value] if isinstance(value, tuple) else thaw(value)
