"""Settings of the exact models."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ExactSettings:
    pass
