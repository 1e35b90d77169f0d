"""Which rules stand in the way of a layout, and the layout that breaks the fewest.

All of it rests on short searches, so it shows what is likely and proves nothing.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from twostage._block.methods.probe import probe
from twostage._block.model.checker import broken_rules
from twostage._block.model.problem import Problem
from twostage._block.model.rule import Rule
from twostage._core.layout import Layout
from twostage._runtime.job import Job

_SHARE = 1 / 8  # of the time that is left, for one search
_FIRST_SHARE = 1 / 2  # for the search without any rules, on which all else depends
_LEAST_SECONDS = 0.25  # a shorter one fails for lack of time, whatever the rules


class Finding(NamedTuple):
    """Sentences, and the layout that breaks the fewest rules. Without words they are blameless."""

    words: str
    closest: Layout | None


class _Trials:
    """Searches under some of the rules. `closest` is the layout found that breaks the fewest."""

    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, self._job = problem, job
        self.closest: Layout | None = None
        self.broken = list(problem.rules)
        self._kept: list[set[Rule]] = []  # by each layout found
        self._failed: list[set[Rule]] = []

    def fails(self, rules: Sequence[Rule], share: float = _SHARE) -> bool:
        """Whether a search finds no layout that keeps them. Without time for one, it is false."""
        job = self._job
        if any(set(rules) <= kept for kept in self._kept):
            return False
        if any(set(rules) >= failed for failed in self._failed):
            return True
        if job.remaining() < _LEAST_SECONDS:
            return False
        seconds = max(share * job.remaining(), _LEAST_SECONDS)
        layout = probe(self._problem, {"rules": rules}, seconds, job.deadline)
        if layout is None:
            self._failed.append(set(rules))
            return True
        broken = list(broken_rules(self._problem, layout))
        self._kept.append(set(self._problem.rules) - set(broken))
        if self.closest is None or len(broken) < len(self.broken):
            self.closest, self.broken = layout, broken
        return False


def explain_rules(problem: Problem, job: Job) -> Finding | None:
    """The rules that conflict. None if there is no time even for a search without any."""
    trials, rules = _Trials(problem, job), list(problem.rules)
    if trials.fails([], _FIRST_SHARE):
        return Finding("", None)
    if trials.closest is None:
        return None
    # The rules that share a department are the first suspects, and next those broken without any.
    shared = [sum(bool({*a.departments} & {*b.departments}) for b in rules) for a in rules]
    order = sorted(rules, key=lambda rule: (-shared[rules.index(rule)], rule not in trials.broken))
    conflict = _smallest(trials.fails, [], order)
    for rule in conflict:
        trials.fails([other for other in rules if other != rule])
    for rule in list(trials.broken):
        trials.fails([other for other in rules if other == rule or other not in trials.broken])
    if job.offer(trials.closest):
        return Finding("A search under fewer rules has kept them all.", None)
    job.findings.if_none = {"conflict": [str(rule) for rule in conflict]}
    what = "these rules together" if len(conflict) > 1 else "this rule"
    heading = f"A layout exists without the rules, but none turned up that keeps {what}:"
    return Finding("\n  ".join([heading, *map(str, conflict)]), trials.closest)


def _smallest(
    fails: Callable[[Sequence[Rule]], bool], given: list[Rule], suspects: list[Rule]
) -> list[Rule]:
    """A few `suspects` that fail with `given`, as they all do. QuickXplain (Junker 2004)."""
    if len(suspects) == 1:
        return suspects
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    if fails(given + first):
        return _smallest(fails, given, first)
    later = _smallest(fails, given + first, second)
    return later if fails(given + later) else _smallest(fails, given + later, first) + later
