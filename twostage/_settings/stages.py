"""Settings of the first and second stages."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class StageSettings:
    pass
