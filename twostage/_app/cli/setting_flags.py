"""Command-line flags for the settings, made from their declarations."""

import argparse
import dataclasses
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from twostage._core.settings import GROUPS, Settings
from twostage._core.settings.option import SWITCH


def add_setting_flags(
    parser: argparse.ArgumentParser,
    only: Collection[str] | None = None,
    about: Mapping[str, str] | None = None,
) -> None:
    """Flags for all settings, or `only` for some; `about` gives other help texts by name."""
    for title, group in GROUPS.items():
        section = parser.add_argument_group(f"settings: {title}")
        for field in dataclasses.fields(group):
            if only is None or field.name in only:
                text = (about or {}).get(field.name, field.metadata["about"])
                value: dict[str, Any] = {"type": flag_value, "metavar": field.metadata["metavar"]}
                if value["metavar"] == SWITCH:
                    value = {"action": "store_const", "const": True}
                flag = "--" + field.name.replace("_", "-")
                section.add_argument(flag, help=text.replace("%", "%%"), **value)


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The settings that stood on the command line."""
    values = {f.name: getattr(args, f.name, None) for f in dataclasses.fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def add_scheduler_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="carry out the runs on this Dask cluster"
    )


def flag_value(text: str) -> Any:
    """A number, true or false, or a list where the text reads as one; else the text."""
    if "," in text:
        return [flag_value(part.strip()) for part in text.split(",")]
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return {"true": True, "false": False}.get(text, text)
