"""What each method can honour, and the refusal of everything else."""

from twostage._block.model.primitives import Access, Column, EdgeBound, Gap, Obstacle, Primitive
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError

_HONOURED: dict[str, tuple[type[Primitive], ...]] = {
    "auto": (EdgeBound, Gap, Obstacle, Column, Access),
    "two-stage": (EdgeBound, Gap, Obstacle, Column),
    "milp": (EdgeBound, Gap, Obstacle, Column),
}


def require_support(problem: Problem, method: str) -> None:
    """Raise `InputError` if the problem has a primitive that the method does not know."""
    for rule in problem.constraints:
        for primitive in rule.primitives(problem.site):
            if not isinstance(primitive, _HONOURED[method]):
                others = [name for name, known in _HONOURED.items() if isinstance(primitive, known)]
                advice = f"; use --method {others[0]}" if others else ""
                raise InputError(f"the method {method} cannot honour {primitive.what}{advice}")
