"""What ``auto`` says under a limit on moves. The search itself is the hall search."""

from twostage._block.model.instance_parts import HomeArrays
from twostage._block.model.moves import moves_between, total_cost
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import is_renewed
from twostage._core.text import counted, figure, listed
from twostage._runtime.job import Job

_MOST_FAULTS = 5


def settled_without_a_move(home: HomeArrays, job: Job) -> bool:
    """If the limit allows no move, the baseline is the only layout."""
    if home.most > 0 and (home.prices <= home.budget).any():
        return False
    job.findings.bound = job.best.cost if job.best else None
    job.findings.infeasible = not job.best
    besides = " besides putting the fixed departments in their places" * home.mends_fixed
    job.findings.message = f"The limit allows no move{besides}."
    job.findings.message += "" if job.best else _faults(home, job)
    return True


def conclude(home: HomeArrays, job: Job) -> None:
    if not job.best:
        job.findings.message = "No legal layout was found within the limit on moves."
        job.findings.message += _faults(home, job)
    elif set(job.best.layout) == set(home.layout):
        job.findings.message = "No moves were found within the limit that shorten the travel."
        job.findings.alternatives = ()


def tell_fewest_moves(problem: Problem, job: Job) -> None:
    """If the limit has left no room for the new departments, say how many moves would."""
    today, least = job.baseline, job.findings.baseline
    if job.best or not (today and is_renewed(problem, today)):
        return
    if not least:
        job.findings.message += " No number of moves was found that makes room either."
        return
    moves = moves_between(problem, today, least.layout)
    price = f", for {figure(cost)}" if (cost := total_cost(moves)) else ""
    job.findings.message += (
        f" The fewest found to make room: {counted(len(moves), 'move')}{price}, of "
        f"{listed(move.name for move in moves)}."
    )


def _faults(home: HomeArrays, job: Job) -> str:
    faults = () if home.new.any() else job.check(home.layout).violations
    listed = "; ".join(faults[:_MOST_FAULTS]) + "; ..." * (len(faults) > _MOST_FAULTS)
    return f" Allow more, or mend the baseline, in which {listed}." * bool(faults)
