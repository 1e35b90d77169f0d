"""Refusing a model before time and memory are spent on it."""

from twostage._core.errors import InputError

MAX_ENTRIES = 1_000_000
"""Nonzero coefficients. Larger models take seconds to build, and no solver gets far with them."""


def refuse_if_large(entries: float, what: str, advice: str) -> None:
    """Raise `InputError` if a model would have too many nonzero coefficients.

    Parameters
    ----------
    entries
        An estimate, from the problem's dimensions alone.
    what, advice
        The problem's size in the user's words, such as ``"300 departments"``, and what to do.
    """
    if entries > MAX_ENTRIES:
        raise InputError(
            f"the exact model for {what} would have about {entries:,.0f} coefficients, above the "
            f"limit of {MAX_ENTRIES:,}; {advice}"
        )
