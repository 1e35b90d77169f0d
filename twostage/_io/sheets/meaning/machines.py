"""The doors, service space and turn in a row of a list."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from twostage._block.model.rule import SIDES
from twostage._core.errors import InputError
from twostage._core.text import listed
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.machine_words import (
    DOOR_ROLES,
    NUMBER,
    ROLES,
    degrees,
    header_role,
    parts_named,
    positions,
)
from twostage._io.sheets.cells.numerals import is_nothing
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.meaning.rows import Place, Rows, yes_or_no

_ENDS = ("left", "right")
_CLAUSES = re.compile(r"(?i)[;/+&\n]|,(?!\d)|\b(?:and|or|und|oder|et|ou|y|o)\b")
_OFF_MIDDLE = 0.25  # "front left" is this share of the front from its middle


class Spot(NamedTuple):
    """A door as a row gives it, before the machine's size is known.

    It lies at `shares` of the width and the height, and `offsets` beyond that.
    """

    use: str
    shares: tuple[float, float]
    offsets: tuple[float, float] = (0, 0)


def add_machine_columns(rows: Rows, places: Sequence[Place]) -> dict[int, str]:
    """Give departments what these columns say, and return the columns used."""
    table = rows.table
    uses = {c: role for role in ROLES for c in table.columns(role)} if places else {}
    for place in places if uses else ():
        reader = _Row(rows, place)
        found = {"doors": reader.doors(), "service_space": reader.service_space()}
        if cells := reader.cells("mirror"):
            found["mirror"] = yes_or_no(cells[0], "mirror")
        place.values |= {
            key: value for key, value in (found | pose_in(rows, place)).items() if value
        }
        if place.values.get("turn", 0) % 180 and "centre_x" in rows.columns:
            _turn_about_centre(place.values)
    return uses


def pose_in(rows: Rows, place: Place) -> dict[str, Any]:
    """The ``turn`` and ``mirrored`` that a row states."""
    reader, found = _Row(rows, place), dict[str, Any]()
    for cell in reader.cells("turn"):
        if (turn := degrees(cell.text)) is None:
            raise cell.refuse(f"a turn must be 0, 90, 180 or 270, not {cell.quoted}")
        found["turn"] = turn
    for cell in reader.cells("mirrored"):
        found["mirrored"] = yes_or_no(cell, "mirrored")
    return found


def _turn_about_centre(values: dict[str, Any]) -> None:
    if {"x", "y", "width", "height"} <= values.keys():
        shift = (values["width"] - values["height"]) / 2
        values["x"], values["y"] = values["x"] + shift, values["y"] - shift


def has_sides(values: dict[str, Any]) -> bool:
    """Whether it matters which way round a department stands."""
    return "doors" in values or isinstance(values.get("service_space"), dict)


def settle_machines(places: Sequence[Place], notes: list[str]) -> None:
    """Once all sizes are known: put the doors at their points, and drop turns that bind nothing."""
    loose = []
    for place in places:
        values = place.values
        if "doors" in values and not {"width", "height"} <= values.keys():
            raise place.label.refuse(
                f"{place.label.quoted} has doors, so it needs a width and a height"
            )
        if "doors" in values:
            values["doors"] = _doors(values["doors"], values["width"], values["height"])
        if not ("x" in values and has_sides(values)):
            stated = [values.pop(key, None) for key in ("turn", "mirrored")]
            loose += [place.name] * any(stated)
    if loose:
        notes.append(
            "a turn or a mirror image in the list binds only what is fixed and has doors or "
            f"service space by sides, so it was not used for {listed(loose)}"
        )


def _doors(spots: Sequence[Spot], width: float, height: float) -> list[dict[str, Any]]:
    """A way in and a way out at one point are one door."""
    uses: dict[tuple[float, float], str] = {}
    for use, (across, up), (x, y) in spots:
        at = across * width + x, up * height + y
        uses[at] = use if uses.get(at, use) == use else "both"
    return [{"x": x, "y": y, "use": use} for (x, y), use in uses.items()]


class _Row:
    def __init__(self, rows: Rows, place: Place) -> None:
        self.table, self.reading, self.label = rows.table, rows.reading, place.label

    def cells(self, role: str) -> list[Cell]:
        cells = (self.table.sheet.shown_at(self.label.row, c) for c in self.table.columns(role))
        return [cell for cell in cells if not is_nothing(cell.value)]

    def _length(self, cell: Cell, text: Any, what: str) -> float:
        header = self.table.header(cell.column)
        what = f"{what} of {self.label.quoted}"
        return self.reading.measure(cell._replace(value=text), what, header)

    def _named_in_header(self, cell: Cell) -> Sequence[str]:
        return header_role(self.table.header(cell.column))[1]

    def doors(self) -> list[Spot]:
        found: list[Spot] = []
        for role, use in DOOR_ROLES.items():
            cells = self.cells(role)
            xs, ys = ([c for c in cells if axis in self._named_in_header(c)] for axis in "xy")
            if len(xs) != len(ys):
                raise (xs + ys)[0].refuse(f"a door of {self.label.quoted} needs both x and y")
            for x, y in zip(xs, ys, strict=True):
                at = self._length(x, x.value, "a door's x"), self._length(y, y.value, "a door's y")
                found.append(Spot(use, (0, 0), at))
            for cell in (cell for cell in cells if cell not in xs + ys):
                parts = parts_named(cell.text) or []
                if "same" in parts and found:
                    found += [spot._replace(use=use) for spot in found]
                elif words.answer(cell.text) is not False:
                    found += self._spots(cell, use)
        return found

    def _spots(self, cell: Cell, use: str) -> Iterator[Spot]:
        if pairs := positions(cell.text):
            for x, y in pairs:
                at = self._length(cell, x, "a door's x"), self._length(cell, y, "a door's y")
                yield Spot(use, (0, 0), at)
            return
        clauses: list[str] = []
        for clause in filter(str.strip, _CLAUSES.split(cell.text)):
            goes_on = clauses and NUMBER.match(clause.strip())  # as in "front, 2 m from the left"
            clauses.append(f"{clauses.pop()} {clause}" if goes_on else clause)
        for clause in clauses:
            parts = parts_named(clause) or []
            sides = [part for part in parts if part in SIDES]
            if not sides and "all" in parts:
                yield from (Spot(use, _middle(s)) for s in (_ENDS if "end" in parts else SIDES))
            elif parts == ["middle"]:
                yield Spot(use, (0.5, 0.5))
            elif 0 < len(sides) == len({SIDES.index(side) % 2 for side in sides}):
                yield self._on_a_side(cell, use, clause, parts, sides)
            else:
                raise self._unknown(cell, "a door", '"front", "left end", "back right" or (2, 0)')

    def _on_a_side(
        self, cell: Cell, use: str, clause: str, parts: list[str], sides: list[str]
    ) -> Spot:
        numbers = NUMBER.findall(clause)
        if len(numbers) > 1:
            raise self._unknown(cell, "a door", '"front, 2 m from the left" or (2, 0)')
        if not numbers:  # "left front" is on the front, and "left end front" on the end
            said = [side for side, after in pairwise(parts) if after in ("end", "side")]
            sides = sorted(sides, key=lambda side: (side not in said, side in _ENDS))
        shares, offsets = list(_middle(sides[0])), [0.0, 0.0]
        along, far = 1 - SIDES.index(sides[0]) % 2, sides[1:] in (["right"], ["top"])
        if numbers:
            shares[along] = far
            offsets[along] = self._length(cell, numbers[0], "a door's place") * (1 - 2 * far)
        elif sides[1:]:
            shares[along] += (2 * far - 1) * (0.5 if "corner" in parts else _OFF_MIDDLE)
        return Spot(use, (shares[0], shares[1]), (offsets[0], offsets[1]))

    def service_space(self) -> float | dict[str, float] | None:
        around, by_side = None, dict[str, float | None]()
        for cell in self.cells("service_space"):
            for text, parts in self._lengths_in(cell):
                length = self._length(cell, text, "the service space")
                sides = [p for p in (*parts, *self._named_in_header(cell)) if p in SIDES]
                if not sides and (
                    "end" in parts or ("side" in parts and "all" not in words.words(cell.text))
                ):
                    sides = list(_ENDS)
                by_side |= dict.fromkeys(sides, length)
                around = around if sides else length
        by_side = {side: by_side.get(side, around) for side in SIDES} if by_side else {}
        return {side: length for side, length in by_side.items() if length} if by_side else around

    def _lengths_in(self, cell: Cell) -> Iterator[tuple[Any, list[str]]]:
        """Each length, with the parts that are named before or after it."""
        if not isinstance(cell.value, str):
            yield cell.value, []
            return
        if words.is_no_limit(cell.text) or words.answer(cell.text) is False:
            return
        clauses = list(filter(str.strip, _CLAUSES.split(cell.text)))
        for clause in clauses if all(map(NUMBER.search, clauses)) else [cell.text]:
            numbers, between = NUMBER.findall(clause), list(map(parts_named, NUMBER.split(clause)))
            if not numbers or None in between or (numbers[1:] and between[0] and between[-1]):
                raise self._unknown(cell, "the service space", '1.2 or "back 1.2, left 0.8"')
            named = [parts or [] for parts in between]
            if len(numbers) == 1:
                named = [named[0] + named[1]]
            yield from zip(numbers, named if named[0] or not named[1:] else named[1:], strict=False)

    def _unknown(self, cell: Cell, what: str, examples: str) -> InputError:
        return cell.refuse(
            f"{what} of {self.label.quoted} must read like {examples}, not {cell.quoted}; "
            f"{self.table.flag(cell.column, 'ignore')} leaves the column out"
        )


def _middle(side: str) -> tuple[float, float]:
    return {"left": (0, 0.5), "bottom": (0.5, 0), "right": (1, 0.5), "top": (0.5, 1)}[side]
