"""All settings as one flat, checked record. Importing this stays cheap, for ``--help``."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, Self

from twostage._core import fields
from twostage._core.settings.change import MoveSettings, WorthSettings
from twostage._core.settings.exact import ExactSettings
from twostage._core.settings.search import DEFAULT_SECONDS, RunSettings
from twostage._core.settings.stages import StageSettings

GROUPS = {
    "run": RunSettings,
    "few moves": MoveSettings,
    "hours and money": WorthSettings,
    "first and second stage": StageSettings,
    "exact models": ExactSettings,
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings(WorthSettings, MoveSettings, ExactSettings, StageSettings, RunSettings):
    _named = frozenset[str]()  # the keys that `from_dict` was given; not a setting

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if (value := getattr(self, field.name)) is not None:
                fields.store(self, **{field.name: field.metadata["check"](value, field.name)})

    @classmethod
    def from_dict(cls, values: Mapping[str, Any], what: str = "the settings") -> Self:
        """Settings from keyword values; None leaves the default."""
        values = fields.record(values, what, (), [f.name for f in dataclasses.fields(cls)])
        settings = cls(**values)
        fields.store(settings, _named=frozenset(values))
        return settings

    @property
    def seconds(self) -> float:
        """The time limit in force."""
        return self.time_limit or (math.inf if self.runs else DEFAULT_SECONDS)

    def snap_seconds(self, departments: int) -> float:
        """What is kept back for snapping: 2 s at 65 departments, or a third of the time limit."""
        return min(0.03 * departments * self.alternatives, self.seconds / 3) if self.snap else 0.0

    def changed(self) -> dict[str, Any]:
        """The values that differ from the defaults, as JSON values; a plug-in by its name."""
        declared = dataclasses.fields(self)
        return {f.name: self.plain(f.name) for f in declared if getattr(self, f.name) != f.default}

    def given(self) -> list[str]:
        """The names of the settings that were changed, or were named with their default value."""
        given = self._named | self.changed().keys()
        return [field.name for field in dataclasses.fields(self) if field.name in given]

    def plain(self, name: str) -> Any:
        """One setting as a JSON value."""
        return _plain(getattr(self, name))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", type(value).__name__)
