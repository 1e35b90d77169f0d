"""Command-line flags for the settings, made from their declarations."""

import argparse
import dataclasses
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from twostage._settings import GROUPS, Settings


def add_setting_flags(parser: argparse.ArgumentParser, only: Collection[str] | None = None) -> None:
    for title, group in GROUPS.items():
        section = parser.add_argument_group(f"settings: {title}")
        for field in dataclasses.fields(group):
            if only is None or field.name in only:
                section.add_argument(
                    "--" + field.name.replace("_", "-"),
                    type=_value,
                    metavar=field.metadata["metavar"],
                    help=field.metadata["about"].replace("%", "%%"),
                )


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The settings that stood on the command line."""
    values = {f.name: getattr(args, f.name, None) for f in dataclasses.fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def add_scheduler_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="carry out the runs on this Dask cluster"
    )


def _value(text: str) -> Any:
    if "," in text:
        return [_value(part.strip()) for part in text.split(",")]
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return {"true": True, "false": False}.get(text, text)
