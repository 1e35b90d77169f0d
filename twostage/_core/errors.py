"""The error and the warning that users see."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A problem, layout, setting or file is wrong; the message names the item and its value."""


class LayoutWarning(UserWarning):
    """Something was assumed or lost, but the work goes on."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ``"; did you mean 'x'?"`` for the closest known word, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""
