"""How a setting is declared: once, for Python arguments, TOML keys and command-line flags."""

from collections.abc import Callable
from dataclasses import field
from typing import Any

from twostage._core import fields

Check = Callable[[Any, str], Any]

SWITCH = ""
"""The `metavar` of a setting whose flag takes no value."""


def option(default: Any, check: Check, metavar: str, about: str) -> Any:
    """A settings field.

    `check(value, name)` returns the clean value or raises `InputError`. A flag's text reaches it
    as a number, true or false, or a list (``1,3``) where it reads as one, and else as text.
    """
    return field(default=default, metadata={"check": check, "metavar": metavar, "about": about})


def one_of(*allowed: str) -> Check:
    return lambda value, what: fields.choice(value, what, allowed)


def some_of(*allowed: str) -> Check:
    """A list of words; one word alone and ``none`` count as lists."""

    def check(value: Any, what: str) -> tuple[str, ...]:
        words = [value] if isinstance(value, str) else fields.items(value, what)
        return tuple(fields.choice(word, what, allowed) for word in words if word != "none")

    return check
