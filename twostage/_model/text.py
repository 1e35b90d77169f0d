"""Names made safe to show."""

import re

_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Text with control characters spelt out: they would steer a terminal, or break XML."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """Printable text of at most `most` characters."""
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def figure(value: float) -> str:
    """A number for people: about six digits, with thousands marked."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"
