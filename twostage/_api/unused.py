"""Settings that the chosen method does not use: they are dropped, with a warning."""

import dataclasses
import warnings
from collections.abc import Container, Iterable, Sequence
from typing import Any

from twostage._block.methods.support import without_effect
from twostage._block.model.problem import Problem
from twostage._core.errors import LayoutWarning
from twostage._core.settings import Settings
from twostage._core.settings.change import WORTH_NAMES
from twostage._core.settings.search import ALWAYS_USED
from twostage._core.settings.stages import STAGE_NAMES
from twostage._runtime.runner import Request


def unused(request: Request, settings: Settings) -> list[str]:
    """Those of these settings that were given, and that the request's method would ignore."""
    given = [name for name in settings.given() if name not in ALWAYS_USED]
    if not given or request.kind.uses is None:
        return []
    used = request.kind.uses(request.problem, request.method, settings)
    return [name for name in given if name not in used]


def with_settings(request: Request, settings: Settings) -> Request:
    """The request with those of the settings that its method uses, so that no other is recorded."""
    return dataclasses.replace(request, settings=_without(settings, unused(request, settings)))


def warn_of_unused(
    solves: Sequence[tuple[Request, Settings]], among: Container[str] | None = None
) -> None:
    """Warn once of the settings that none of these solves uses, and of idle parts of a problem.

    With `among`, it warns only of those settings.
    """
    if not solves:
        return
    blocks = (request.problem for request, _ in solves if isinstance(request.problem, Problem))
    for text in dict.fromkeys(text for problem in blocks for text in without_effect(problem)):
        if among is None:
            warnings.warn(text, LayoutWarning, stacklevel=4)
    everywhere = set.intersection(*(set(unused(*solve)) for solve in solves))
    everywhere = {name for name in everywhere if among is None or name in among}
    request, settings = solves[0]
    if not (names := [name for name in settings.given() if name in everywhere]):
        return
    methods = list(dict.fromkeys(request.method for request, _ in solves))
    listed = ", ".join(f"{name} = {settings.plain(name)!r}" for name in names)
    text = f"ignoring {listed}: not used by {' or '.join(methods)}"
    warnings.warn(text + _advice(request, settings, names), LayoutWarning, stacklevel=4)


def warn_of_starts(request: Request, settings: Settings) -> None:
    """Warn if a first stage was set up for ``auto``, which the user did not ask for by name."""
    of_stages = STAGE_NAMES - {*unused(request, settings)}
    names = [name for name in settings.given() if name in of_stages]
    if names and request.method == "auto" and settings.method is None:
        text = (
            f"the default method auto takes {', '.join(names)} only for the circles that its "
            "search starts from, and the search makes the layout. For the first stage's own "
            "layout use --method two-stage; --method auto silences this"
        )
        warnings.warn(text, LayoutWarning, stacklevel=4)


def without_worth(settings: Settings) -> Settings:
    """The settings without those on hours and money."""
    return _without(settings, WORTH_NAMES)


def warn_of_worth(given: Container[str], command: str) -> None:
    """Warn of the settings on hours and money among these, for a command that reports costs."""
    if names := ", ".join(name for name in WORTH_NAMES if name in given):
        text = f"ignoring {names}: {command} reports no hours or money; solve and evaluate do"
        warnings.warn(text, LayoutWarning, stacklevel=3)


def _without(settings: Settings, names: Iterable[str]) -> Settings:
    """The settings with these back at their defaults."""
    defaults: dict[str, Any] = {name: getattr(Settings, name) for name in names}
    return dataclasses.replace(settings, **defaults)


def _advice(request: Request, settings: Settings, names: Sequence[str]) -> str:
    """The method that uses these settings, if there is one."""
    for method in request.kind.methods:
        if set(names).isdisjoint(unused(dataclasses.replace(request, method=method), settings)):
            return f"; did you mean --method {method}?"
    return " with this problem and these settings"
