"""Settings of the exact models."""

from dataclasses import dataclass

from twostage._core import fields
from twostage._core.settings.option import one_of, option, some_of

MIP_SOLVERS = ("highs", "scip")
CONE_SOLVERS = ("clarabel", "scs")
CUTS = ("vi1", "vi2", "vi3", "distance", "order", "contact", "symmetry")


@dataclass(frozen=True, kw_only=True)
class ExactSettings:
    solver: str = option(
        "highs",
        one_of(*MIP_SOLVERS, *CONE_SOLVERS),
        "NAME",
        "highs (default) or scip for exact models; clarabel (default) or scs for two-stage",
    )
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


def exact_settings(settings: ExactSettings) -> set[str]:
    """The settings that every mixed-integer model uses; `solver` only if it names one for them."""
    return {"gap", "cold", "cuts"} | ({"solver"} if settings.solver in MIP_SOLVERS else set())
