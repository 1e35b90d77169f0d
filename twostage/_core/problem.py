"""The fields that the grid and process problems share: a title, departments and flows."""

import dataclasses
from collections.abc import Collection
from typing import Any, ClassVar, NamedTuple, Protocol

from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.records import given_fields, parts, triples


def settle_roster(problem: Any, department: type) -> None:
    """Check and clean those fields of a frozen problem, whose departments are of this type."""
    for key in ("name", "source", "notes"):
        fields.text(getattr(problem, key), key)
    departments: tuple[Any, ...] = parts(department, problem.departments, "departments")
    if not 1 <= (count := len(departments)) <= MAX_DEPARTMENTS:
        raise InputError(f"a problem needs 1 to {MAX_DEPARTMENTS} departments, not {count}")
    names = [d.name for d in departments]
    fields.distinct(names, "departments")
    flows = tuple(Flow(*entry) for entry in triples(problem.flows, "flow", names))
    fields.store(problem, departments=departments, flows=flows)


def file_contents(problem: Any, **own: Any) -> dict[str, Any]:
    """The problem's file, with its kind's `own` keys unless they are None."""
    return {
        "format": fields.FORMAT,
        "kind": problem.kind,
        "name": problem.name,
        **{key: getattr(problem, key) for key in ("source", "notes") if getattr(problem, key)},
        **{key: value for key, value in own.items() if value is not None},
        "departments": [given_fields(d) for d in problem.departments],
        "flows": [list(flow) for flow in problem.flows],
    }


class Flow(NamedTuple):
    """Cost per unit distance between two departments or points."""

    source: str
    target: str
    weight: float


class Clearance(NamedTuple):
    """Two departments whose horizontal or vertical gap must be at least `distance`."""

    first: str
    second: str
    distance: float


MAX_DEPARTMENTS = 5000


class AnyProblem(Protocol):
    """What the problems of every kind have in common."""

    kind: ClassVar[str]

    @property
    def name(self) -> str: ...

    def to_dict(self) -> dict[str, Any]: ...


def problem_fields(cls: Any, data: Any, required: Collection[str]) -> dict[str, Any]:
    """A problem file's keys as arguments for its dataclass, with format and kind checked."""
    optional = ["format", "kind", *(f.name for f in dataclasses.fields(cls))]
    values = fields.record(data, "the problem", required, optional)
    fields.known_format(values.pop("format", fields.FORMAT))
    fields.choice(values.pop("kind", cls.kind), "kind", [cls.kind])
    return values
