"""SCIP on a compiled model, which may have second-order cones."""

import math
import time
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, Model, quicksum

from twostage._mip.form import SolverCall

_EVENTS = (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.LPSOLVED)


def carry_out(run: SolverCall) -> None:
    model = Model()
    model.hideOutput()
    columns = _load(model, run)
    if columns is None:
        return

    def report(solution: Any) -> None:
        run.found(np.array([model.getSolVal(solution, column) for column in columns]))

    def look_up(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            report(model.getBestSol())
        else:
            run.bound = max(run.bound, _bound(model))
        if run.cancelled:
            model.interruptSolve()

    model.attachEventHandlerCallback(look_up, _EVENTS)
    model.setParams(
        {
            "limits/time": run.seconds(),
            "limits/gap": run.gap,
            "limits/totalnodes": run.nodes or -1,
            "randomization/randomseedshift": run.seed,
            "misc/catchctrlc": False,
        }
    )
    if not run.heuristics:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.optimizeNogil()
    if model.getNSols():
        report(model.getBestSol())
    run.infeasible = model.getStatus() in ("infeasible", "inforunbd")
    run.finished = run.infeasible or model.getStatus() in ("optimal", "gaplimit")
    run.bound = _bound(model)


def _bound(model: Any) -> float:
    bound = model.getDualbound()
    return -math.inf if model.isInfinity(abs(bound)) else bound


def _load(model: Any, run: SolverCall) -> list[Any] | None:
    """Enter the model and its start, and return its variables; None if time runs out first."""
    form = run.form
    bounds = zip(form.low, form.high, form.cost, form.integer, strict=True)
    columns = [
        model.addVar(
            vtype="I" if whole else "C",
            lb=low if low > -math.inf else None,
            ub=high if high < math.inf else None,
            obj=cost,
        )
        for low, high, cost, whole in bounds
    ]
    starts, indices, values = (
        part.tolist() for part in (form.matrix.indptr, form.matrix.indices, form.matrix.data)
    )
    slacks = []
    for row, rhs in enumerate(form.rhs.tolist()):
        if run.cancelled or time.time() > run.deadline:
            return None
        total = quicksum(values[k] * columns[indices[k]] for k in range(*starts[row : row + 2]))
        if row >= form.linear:
            slacks.append(model.addVar(lb=None))
            total += slacks[-1]
        model.addCons(total <= rhs if form.equalities <= row < form.linear else total == rhs)
    first = 0
    for size in form.cones:
        head, *tail = slacks[first : first + size]
        model.chgVarLb(head, 0)
        model.addCons(quicksum(entry * entry for entry in tail) <= head * head)
        first += size
    if run.start is not None:
        solution = model.createSol()
        start = np.r_[run.start, (form.rhs - form.matrix @ run.start)[form.linear :]]
        for column, value in zip([*columns, *slacks], start, strict=True):
            model.setSolVal(solution, column, value)
        model.addSol(solution)
    return columns
