"""The fields that the grid and process problems share: a title, departments and flows."""

from typing import Any

from twostage._model import fields
from twostage._model.errors import InputError
from twostage._model.parts import Flow
from twostage._model.problem import MAX_DEPARTMENTS, given_fields, parts, triples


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
    fields.settle(problem, departments=departments, flows=flows)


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
