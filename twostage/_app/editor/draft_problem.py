"""A problem while it is edited: it may be too full, contradict itself, or have no department."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import MAX_DEPARTMENTS, Flow, check_count
from twostage._core.records import parts

_MOST_FAULTS = 20


class DraftProblem(Problem):
    """Each part is valid, and every name is known, so the checker and the drawing can take it.

    What is wrong with the parts together is listed in `faults`. Solvers get only `checked`.
    """

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return problem if isinstance(problem, cls) else cls(**_fields(problem))

    @cached_property
    def faults(self) -> list[str]:
        found = [] if self.departments else ["there is no department yet"]
        for check in self._checks():
            try:
                check()
            except InputError as error:
                found.append(str(error))
        return found[:_MOST_FAULTS]

    def checked(self) -> Problem:
        if self.faults:
            raise InputError(f"mend the plant first: {self.faults[0]}")
        return Problem(**_fields(self))

    def changed(self, **changes: Any) -> Self:
        """Unlike `replace`, it takes None for a value. New forecasts give new flows."""
        flows = {"flows": ()} if changes.get("forecasts") else {}
        return dataclasses.replace(self, **{**changes, **flows})

    def under(self, forecast: str | None) -> Self:
        """With the flows of one forecast alone; itself for None, or a name that it lacks."""
        flows = (own.flows for own in self.forecasts if own.name == forecast)
        return next((self.changed(flows=own, forecasts=()) for own in flows), self)

    def _check_whole(self) -> None:
        """Left to `faults`."""

    def _clean_list(self, key: str, entry: type, most: int = MAX_DEPARTMENTS) -> list[str]:
        fields.store(self, departments=parts(Department, self.departments, key))
        check_count(len(self.departments) or 1, most, key)
        return [department.name for department in self.departments]

    def _clean_flows(self, names: Sequence[str], what: str = "departments") -> None:
        """Flows that were checked for an earlier step are shared with it, and not checked again."""
        known, flows = set(names), self.flows
        if isinstance(flows, tuple) and all(
            isinstance(flow, Flow) and flow[0] in known and flow[1] in known for flow in flows
        ):
            fields.distinct(names, what)
        else:
            super()._clean_flows(names, what)


def _fields(problem: Problem) -> dict[str, Any]:
    return {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem)}
