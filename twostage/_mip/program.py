"""The solver wrapper: a CVXPY model on HiGHS or SCIP, with a true status and bound.

CVXPY compiles the model, and the solver is called on the compiled data. ``Problem.solve`` would
take no start, show no layout before the end, ignore Ctrl-C, and report a time-out as a solution.
"""

import logging
import math
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from twostage._core.arrays import Floats
from twostage._core.errors import InputError
from twostage._core.settings import Settings
from twostage._mip.form import SolverCall, StandardForm
from twostage._runtime.stopping import heed_stop

log = logging.getLogger("twostage")

Values = Mapping[Any, ArrayLike]
"""Values by CVXPY variable, each broadcast to its shape. NaN leaves an entry open."""

NODES_PER_RUN = 10_000
"""With the setting ``runs`` and no time limit, a solve ends after so many nodes for each run."""

_GRACE = 0.3  # seconds that a solver gets to stop, before it is left to end by itself
_GLANCE = 0.1  # seconds between looks at the clock and the bound
_START_NODES = 200  # for completing a start that leaves integers open


@dataclass(frozen=True)
class Outcome:
    """What a solve established, in the objective's own sense and with its constant.

    Attributes
    ----------
    value
        The objective of the best solution, which the variables then hold; None without one.
    bound
        No solution is better. With `fixed` values, that holds for the restricted model only.
    finished
        The solver closed the gap or proved that there is no solution; no limit stopped it.
    """

    value: float | None = None
    bound: float | None = None
    finished: bool = False
    infeasible: bool = False


class Program:
    """A mixed-integer model, compiled once and solved as often as needed.

    `settings` gives the solver, gap and seed. Only SCIP takes second-order cones. Keep the
    model's numbers near 1, since the solvers' tolerances are absolute.
    """

    def __init__(self, objective: Any, constraints: Iterable[Any], settings: Settings) -> None:
        require_solver(settings)
        self._solver = import_module(f"twostage._mip.{settings.solver}")
        self._settings = settings
        problem = cp.Problem(objective, [rule for rule in constraints if rule.size])
        data, chain, _ = problem.get_problem_data(settings.solver.upper(), ignore_dpp=True)
        compiled, renamed = data[cp.settings.PARAM_PROB], chain.compose_var_id_map()
        self._columns = {}
        for variable in problem.variables():
            first = compiled.var_id_to_col[renamed.get(variable.id, [variable.id])[0]]
            self._columns[variable] = slice(first, first + variable.size)
        self._sign = -1 if isinstance(objective, cp.Maximize) else 1
        self._constant = float(compiled.apply_parameters()[1])
        self._unit = 2.0 ** round(math.log2(np.abs(data["c"]).max() or 1))
        self._form = _form(data, self._unit)

    def solve(
        self,
        deadline: float = math.inf,
        *,
        start: Values | None = None,
        fixed: Values | None = None,
        nodes: int | None = None,
        heuristics: bool = True,
        on_solution: Callable[[], object] = lambda: None,
        on_bound: Callable[[float], object] = lambda bound: None,
    ) -> Outcome:
        """Solve until the gap closes or a limit is met. Ctrl-C stops the solver and is re-raised.

        Parameters
        ----------
        deadline
            When to stop, by `time.time`, so that time spent on building the model counts.
        start
            Values of some or all binaries in a known solution; the rest is worked out. A start
            that breaks a constraint, such as symmetry breaking, is dropped with a debug message.
        fixed
            Values to hold for this solve alone, as in a neighbourhood search.
        nodes
            A limit on branch-and-bound nodes, which unlike time repeats exactly.
        heuristics
            False leaves all the time to the tree search, for a start that is hard to beat.
        on_solution
            Called, in this thread, whenever the variables' ``value`` holds a better solution.
        on_bound
            Called with the bound as it improves.
        """
        if nodes is None and deadline == math.inf and self._settings.runs:
            nodes = min(NODES_PER_RUN * self._settings.runs, 2**31 - 1)
        form = self._form.pinned(self._vector(fixed)) if fixed else self._form
        if (form.low > form.high).any():
            return Outcome(finished=True, infeasible=True)
        seed = self._settings.seed % 2**31
        run = SolverCall(form, deadline, self._settings.gap, seed, nodes, heuristics)
        best: Floats | None = None

        def keep(values: Floats) -> None:
            nonlocal best
            if best is None or form.cost @ values < form.cost @ best - 1e-9:
                best = self._polished(form, values, deadline)
                for variable, columns in self._columns.items():
                    variable.save_value(best[columns].reshape(variable.shape, order="F"))
                on_solution()

        def watch() -> None:
            if run.newest:
                keep(run.newest.pop())
            if math.isfinite(run.bound):
                on_bound(self._objective(run.bound))

        if start:
            run.start = self._completed(form, self._vector(start), deadline)
            if run.start is not None:
                keep(run.start)
            elif time.time() < deadline:
                log.debug("the start does not fit the model")
        self._carry_out(run, watch)
        return Outcome(
            value=None if best is None else self._objective(float(form.cost @ best)),
            bound=self._objective(run.bound) if math.isfinite(run.bound) else None,
            finished=run.finished,
            infeasible=run.infeasible and best is None,
        )

    def _objective(self, compiled: float) -> float:
        return float(self._sign * (compiled * self._unit + self._constant))

    def _vector(self, values: Values) -> Floats:
        vector = np.full(len(self._form.cost), np.nan)
        for variable, value in values.items():
            if variable.size:
                entries = np.broadcast_to(np.asarray(value, dtype=float), variable.shape)
                vector[self._columns[variable]] = entries.ravel(order="F")
        return vector

    def _completed(self, form: StandardForm, values: Floats, deadline: float) -> Floats | None:
        """The best solution with these values, if there is one."""
        run = SolverCall(form.pinned(values), deadline, self._settings.gap, nodes=_START_NODES)
        if (run.form.low <= run.form.high).all():
            self._carry_out(run)
        return run.newest.pop() if run.newest else None

    def _polished(self, form: StandardForm, values: Floats, deadline: float) -> Floats:
        """The solution with whole integers: 0.999999 times a big M would be an overlap."""
        rounded = np.where(self._form.integer, np.round(values), values)
        if np.abs(rounded - values).max() > 1e-9:
            exact = self._completed(form, np.where(form.integer, values, np.nan), deadline + _GRACE)
            return rounded if exact is None else exact
        return rounded

    def _carry_out(self, run: SolverCall, watch: Callable[[], None] = lambda: None) -> None:
        """Run the solver in a thread of its own, so that this one answers Ctrl-C and the clock."""
        if time.time() >= run.deadline:
            return
        thread = ThreadPoolExecutor(1)
        task = thread.submit(self._solver.carry_out, run)
        task.add_done_callback(lambda _: run.news.set())
        try:
            while not task.done() and time.time() < run.deadline + _GRACE:
                heed_stop()
                run.news.wait(_GLANCE)
                run.news.clear()
                watch()
        finally:
            run.cancelled = True
            wait([task], _GLANCE)
            thread.shutdown(wait=False)
        if task.done():
            task.result()
        watch()


def require_solver(settings: Settings) -> None:
    """Raise `InputError` if the chosen solver is not installed."""
    if settings.solver == "scip" and find_spec("pyscipopt") is None:
        raise InputError("solver 'scip' is not installed; run: pip install 'twostage[scip]'")


def _form(data: Mapping[str, Any], unit: float) -> StandardForm:
    size, dims = len(data["c"]), data["dims"]
    low, high = (
        np.full(size, default) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary = list(data[cp.settings.BOOL_IDX])
    low[binary], high[binary] = np.maximum(low[binary], 0), np.minimum(high[binary], 1)
    integer = np.zeros(size, dtype=bool)
    integer[[*binary, *data[cp.settings.INT_IDX]]] = True
    matrix = csr_array(data["A"])
    matrix.eliminate_zeros()
    return StandardForm(
        cost=data["c"] / unit,
        matrix=matrix,
        rhs=data["b"],
        equalities=dims.zero,
        linear=dims.zero + dims.nonneg,
        cones=tuple(dims.soc),
        low=low,
        high=high,
        integer=integer,
    )
