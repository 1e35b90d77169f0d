"""HiGHS on a compiled model."""

from typing import Any

import highspy
import numpy as np

from twostage._mip.form import SolverCall

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)  # no layout model is unbounded
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


def carry_out(run: SolverCall) -> None:
    highs = _loaded(run)

    def look_up(event: Any) -> None:
        run.bound = max(run.bound, event.data_out.mip_dual_bound)
        event.interrupt(run.cancelled)

    highs.cbMipInterrupt.subscribe(look_up)
    highs.cbMipImprovingSolution.subscribe(lambda event: run.found(event.data_out.mip_solution))
    highs.setOptionValue("time_limit", run.seconds())
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    # Without a solution HiGHS still hands out values, all zero, and a finite objective.
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        run.found(np.array(highs.getSolution().col_value))
    run.infeasible = status in _INFEASIBLE
    run.finished = run.infeasible or status == _STATUS.kOptimal
    if run.form.integer.any() and status in (_STATUS.kOptimal, *_STOPPED):
        run.bound = info.mip_dual_bound
    else:
        run.bound = info.objective_function_value if status == _STATUS.kOptimal else -np.inf


def _loaded(run: SolverCall) -> Any:
    form, highs = run.form, highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "random_seed": run.seed,
        "mip_rel_gap": run.gap,
        "mip_abs_gap": 1e-9,
        "mip_max_nodes": run.nodes or highspy.kHighsIInf,
    }
    if not run.heuristics:
        options |= {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}
        options |= {"mip_heuristic_effort": 0.0, "mip_allow_cut_separation_at_nodes": False}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = form.matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = form.cost, form.low, form.high
    model.row_lower_ = np.where(np.arange(form.linear) < form.equalities, form.rhs, -np.inf)
    model.row_upper_ = form.rhs
    rows = model.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.start_, rows.index_ = form.matrix.indptr, form.matrix.indices
    rows.value_ = form.matrix.data
    if form.integer.any():
        types = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [types[whole] for whole in form.integer.tolist()]
    highs.passModel(model)
    if run.start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = run.start
        highs.setSolution(solution)
    return highs
