"""The words for a machine's doors, service space and turn: in headers, and in their cells.

They are told from the machine's front, which is the bottom of its own frame.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from twostage._io.sheets.cells import vocabulary
from twostage._io.sheets.cells.words import Words, split_unit, words

DOOR_ROLES = {"way_in": "in", "way_out": "out", "door": "both"}
"""The roles of the columns of doors, and the use that each gives."""
ROLES = (*DOOR_ROLES, "service_space", "mirror", "turn", "mirrored")

NUMBER = re.compile(
    r"-?(?:(?:[1-9]\d{0,2}(?:\s\d{3})+(?!\d)|\d+)(?:[.,]\d+)?|\.\d+)"
    r"""(?: ?(?:[mc]?m|ft|in)\b|['"])?"""
)
_POSITION = re.compile(
    rf"(?i)(?:x ?[=:]? ?)?({NUMBER.pattern}) ?(?:[;/|]|, |,?(?= ?y)| |,) ?(?:y ?[=:]? ?)?"
    rf"({NUMBER.pattern})"
)
_PLAINLY_A_POSITION = re.compile(r"(?i)\(|^x|, |;")  # unlike 24/7, 1 200 or 0,5
_PAIRED = {"in and out": ("in", "out"), "out and in": ("out", "in")}
_IN_A_HEADER = ("x", "y", "left", "right", "bottom", "top", "end", "side")


class Header(NamedTuple):
    """The `role` that a header suggests, or "".

    Attributes
    ----------
    parts
        The sides or the axis that it names as well.
    uses
        Under "Load/unload", those of the two doors in a cell such as "left/right".
    needs_unit, is_guess
        Whether it could as well be an area; and whether it could be another gap.
    """

    role: str
    parts: Sequence[str] = ()
    uses: Sequence[str] = ()
    needs_unit: bool = False
    is_guess: bool = False


def _lookup(listings: dict[str, str]) -> dict[Words, str]:
    return {words(entry): key for key, listing in listings.items() for entry in listing.split(",")}


_HEADERS, _PARTS = _lookup(vocabulary.MACHINE_HEADERS), _lookup(vocabulary.MACHINE_PARTS)
_IN_HEADERS = set(words(vocabulary.MACHINE_HEADER_FILLERS))


def parts_named(text: str) -> list[str] | None:
    """The parts of a machine that a text names besides its numbers; None if a word is unknown."""
    found = [_PARTS.get((word,)) for word in words(NUMBER.sub(" ", text))]
    return (
        None
        if None in found or "%" in text
        else [part for part in found if part and part != "filler"]
    )


def ends_in_a_word(header: str) -> bool:
    """Whether its last word is "in" as in "Material in", and so no unit."""
    return bool(re.search(r"(?i)(^|\s)in$", header))


def machine_header(header: str) -> Header:
    bare, unit = (header, None) if ends_in_a_word(header) else split_unit(header)
    found = [word for word in words(bare) if not word.isdigit()]
    named = [word if word in ("x", "y") else _PARTS.get((word,), word) for word in found]
    parts = [part for part in named if part in _IN_A_HEADER]
    rest = tuple(w for w, part in zip(found, named, strict=True) if part not in parts)
    role = _HEADERS.get(rest) or _HEADERS.get(tuple(w for w in rest if w not in _IN_HEADERS), "")
    if unit and unit.power > 1:
        return Header("")
    if role == "beside a side":  # "Top clearance" is headroom
        is_side = set(parts) - {"x", "y"} and not {"top", "oben"} & set(found)
        return Header("service_space" * bool(is_side), parts, is_guess=True)
    if role == "in a length":
        return Header("service_space", parts, needs_unit=not unit)
    return Header("door", parts, _PAIRED[role]) if role in _PAIRED else Header(role, parts)


def positions(text: str) -> list[tuple[str, str]] | None:
    """The x and y of a text such as ``2, 0`` or ``(2; 0) or (6; 0)``; None for any other."""
    found = [_POSITION.fullmatch(part.strip()) for part in re.findall(r"\((.*?)\)", text) or [text]]
    rest = re.sub(r"\(.*?\)", " ", text) if "(" in text else ""
    if None in found or parts_named(rest) != [] or NUMBER.search(rest):
        return None
    return [(match[1], match[2]) for match in found if match]


def names_door(text: str) -> bool:
    """Whether a cell could say where a door is. A lone number could be a weight or a count."""
    is_point = positions(text) and _PLAINLY_A_POSITION.search(text)
    return bool(is_point or set(parts_named(text) or ()) & {*_IN_A_HEADER, "middle"})


def degrees(text: str) -> int | None:
    """A quarter turn such as ``90`` or ``-90°``, from 0 to 270."""
    found = re.fullmatch(r"(?i)([-+]?\d{1,3})(?:[.,]0*)? ?(?:°|deg(?:rees)?|grad)?", text)
    return int(found[1]) % 360 if found and int(found[1]) % 90 == 0 else None
