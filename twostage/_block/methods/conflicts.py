"""Which rules stand in the way of a layout, and the layout that breaks the fewest.

All of it rests on short searches, so it shows what is likely and proves nothing.
"""

from collections.abc import Callable, Sequence

from twostage._block.methods.probe import probe
from twostage._block.model.checker import broken_rules, check
from twostage._block.model.problem import Problem
from twostage._block.model.rule import Rule
from twostage._core.layout import Layout
from twostage._runtime.job import Job

_PROBES = 8  # a search may take the time that is left divided by this
_LEAST_SECONDS = 0.25  # a shorter one fails for lack of time, whatever the rules


class _Trials:
    """Searches under some of the rules. `closest` is the layout found that breaks the fewest."""

    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, self._job = problem, job
        self.closest: Layout | None = None
        self.broken = list(problem.rules)
        self._kept: list[set[Rule]] = []  # by each layout found
        self._failed: list[set[Rule]] = []

    def fails(self, rules: Sequence[Rule]) -> bool:
        """Whether a search finds no layout that keeps them. Without time for one, it is false."""
        job = self._job
        if any(set(rules) <= kept for kept in self._kept):
            return False
        if any(set(rules) >= failed for failed in self._failed):
            return True
        if job.remaining() < _LEAST_SECONDS:
            return False
        seconds = max(job.remaining() / _PROBES, _LEAST_SECONDS)
        layout = probe(self._problem, {"rules": rules}, seconds, job.deadline)
        if layout is None:
            self._failed.append(set(rules))
            return True
        broken = list(broken_rules(self._problem, layout))
        self._kept.append(set(self._problem.rules) - set(broken))
        if self.closest is None or len(broken) < len(self.broken):
            self.closest, self.broken = layout, broken
        return False


def explain_rules(problem: Problem, job: Job) -> str:
    """Sentences on the rules that conflict; none if they are not to blame."""
    trials, rules = _Trials(problem, job), list(problem.rules)
    if trials.fails([]) or trials.closest is None:
        return ""
    # The rules that share a department are the first suspects, and next those broken without any.
    shared = [sum(bool({*a.departments} & {*b.departments}) for b in rules) for a in rules]
    order = sorted(rules, key=lambda rule: (-shared[rules.index(rule)], rule not in trials.broken))
    conflict = _smallest(trials.fails, [], order)
    for rule in conflict:
        trials.fails([other for other in rules if other != rule])
    for rule in list(trials.broken):
        trials.fails([other for other in rules if other == rule or other not in trials.broken])
    if job.offer(trials.closest):
        return "A search under fewer rules has kept them all."
    violations = check(problem, trials.closest).violations
    job.findings.if_none = {
        "conflict": [str(rule) for rule in conflict],
        "not_legal": {"violations": list(map(str, violations)), **trials.closest.to_dict()},
    }
    what = "these rules together" if len(conflict) > 1 else "this rule"
    count = f"{len(trials.broken)} of the {len(rules)} rules" if len(rules) > 1 else "the rule"
    return "\n".join(
        [
            f"A layout exists without the rules, but none turned up that keeps {what}:",
            *(f"  {rule}" for rule in conflict),
            f"The closest layout found is NOT LEGAL (not_legal.png). It breaks {count}:",
            *(f"  {violation}" for violation in violations),
        ]
    )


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
