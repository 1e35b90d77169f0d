"""Settings of the exact models."""

from dataclasses import dataclass

from twostage._core import fields
from twostage._core.settings.option import one_of, option, some_of

SOLVERS = ("highs", "scip")
CUTS = ("vi1", "vi2", "vi3", "distance", "order", "contact", "symmetry")


@dataclass(frozen=True, kw_only=True)
class ExactSettings:
    solver: str = option("highs", one_of(*SOLVERS), "NAME", "highs (default) or scip")
    gap: float = option(
        1e-6, fields.at_least, "G", "stop when the bound is within this share of the cost (1e-6)"
    )
    cold: bool = option(
        False, fields.flag, "true|false", "true: run the MILP alone, without a heuristic start"
    )
    formulation: str = option(
        "tight", one_of("tight", "printed"), "FORM", "of milp-lt: tight (default), or as printed"
    )
    cuts: tuple[str, ...] = option(
        CUTS,
        some_of(*CUTS),
        "CUTS",
        f"valid inequalities to use where a model has them: {','.join(CUTS)} (default), or none",
    )
