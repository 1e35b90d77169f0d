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
    Header,
    degrees,
    ends_in_a_word,
    machine_header,
    names_door,
    parts_named,
    positions,
)
from twostage._io.sheets.cells.numerals import is_nothing, is_number
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.meaning.rows import Place, Rows, yes_or_no

_ENDS = ("left", "right")
_ALTERNATIVES = re.compile(r"(?i)[;/+&\n]|\b(?:and|or|und|oder|et|ou|y|o)\b")
_CLAUSES = re.compile(_ALTERNATIVES.pattern + r"|,(?!\d)")
_OF_A_GROUP = {"x": _ENDS, "y": ("bottom", "top"), "end": _ENDS, "side": _ENDS}
_SPACE_EXAMPLES = '1.2 or "back 1.2, left 0.8"'
_OFF_MIDDLE = 0.25  # "front left" is this share of the front from its middle


class Spot(NamedTuple):
    """A door as a row gives it, before the machine's size is known.

    It lies at `shares` of the width and the height, and `offsets` beyond that.
    """

    use: str
    shares: tuple[float, float]
    offsets: tuple[float, float] = (0, 0)
    at_an_end: bool = False


def add_machine_columns(rows: Rows, places: Sequence[Place]) -> dict[int, str]:
    """Give departments what these columns say, and return the columns used."""
    table = rows.table
    uses = {c: role for role in ROLES for c in table.columns(role)} if places else {}
    for place in places if uses else ():
        reader = _Row(rows, place)
        found = {"doors": reader.doors(), "service_space": reader.service_space()}
        if cells := reader.cells("mirror"):
            found["mirror"] = yes_or_no(cells[0], "mirror")
        if "centre_x" in rows.columns and reader.cells("turn"):
            found["by_centre"] = True
        place.values |= {key: value for key, value in found.items() if value}
        # A slip in a turn matters only if the turn binds, which another list may yet decide.
        place.values |= pose_in(rows, place, strict=has_sides(place.values))
    return uses


def pose_in(rows: Rows, place: Place, strict: bool = True) -> dict[str, Any]:
    """The ``turn`` and ``mirrored`` that a row states."""
    reader, found = _Row(rows, place), dict[str, Any]()
    for cell in reader.cells("turn"):
        if (turn := degrees(cell.text)) is None and strict:
            raise cell.refuse(f"a turn must be 0, 90, 180 or 270, not {cell.quoted}")
        found["turn"] = cell.text if turn is None else turn
    for cell in reader.cells("mirrored"):
        found["mirrored"] = yes_or_no(cell, "mirrored")
    return found


def has_sides(values: dict[str, Any]) -> bool:
    """Whether it matters which way round a department stands."""
    return "doors" in values or isinstance(values.get("service_space"), dict)


def settle_machines(places: Sequence[Place], notes: list[str]) -> None:
    """Once all sizes are known: put the doors at their points, and drop turns that bind nothing."""
    loose, crosswise = [], []
    for place in places:
        values, by_centre = place.values, place.values.pop("by_centre", False)
        if spots := values.pop("doors", None):
            values |= _with_doors(place, spots)
            is_deep = values.get("width", 0) < values.get("height", 0)
            crosswise += [place.name] * (is_deep and any(spot.at_an_end for spot in spots))
        if not ({"x", "y", "width", "height"} <= values.keys() and has_sides(values)):
            stated = [values.pop(key, None) for key in ("turn", "mirrored")]
            loose += [place.name] * any(stated)
        elif by_centre and values.get("turn") in (90, 270):
            shift = (values["width"] - values["height"]) / 2
            values["x"], values["y"] = values["x"] + shift, values["y"] - shift
    if loose:
        notes.append(
            "a turn or a mirror image in the list binds only what is fixed and has doors or "
            f"service space by sides, so it was not used for {listed(loose)}"
        )
    if crosswise:
        notes.append(
            f"the left and right ends of {listed(crosswise)} are the longer sides, since the first "
            "size is the front's. If the front is the longer side, exchange the two sizes"
        )


def _with_doors(place: Place, spots: Sequence[Spot]) -> dict[str, Any]:
    values, name = place.values, place.label.quoted
    if not {"width", "height"} <= values.keys():
        if len(set(spots)) == 2 * len(SIDES) or len({s for s in spots if s.use == "both"}) == len(
            SIDES
        ):
            return {}  # "any side", as a department without doors is served anyway
        raise place.label.refuse(f"{name} has doors, so it needs a width and a height")
    uses = {spot.use for spot in spots}
    for use, other, column in (("in", "out", "Unload"), ("out", "in", "Load")):
        if uses == {use}:
            raise place.label.refuse(
                f"{name} has no way {other}: in a column {column}, write where it is, or 'same'"
            )
    return {"doors": _doors(spots, values["width"], values["height"])}


def _doors(spots: Sequence[Spot], width: float, height: float) -> list[dict[str, Any]]:
    """A way in and a way out at one point are one door."""
    uses: dict[tuple[float, float], str] = {}
    for use, (across, up), (x, y), _ in spots:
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
        return self.reading.measure(
            cell._replace(value=text), what, header * (not ends_in_a_word(header))
        )

    def _header(self, cell: Cell) -> Header:
        return machine_header(self.table.header(cell.column))

    def doors(self) -> list[Spot]:
        found, same = list[Spot](), list[str]()
        for role, use in DOOR_ROLES.items():
            cells = [cell for cell in self.cells(role) if not _says_none(cell)]
            xs, ys = ([c for c in cells if axis in self._header(c).parts] for axis in "xy")
            if len(xs) != len(ys):
                raise (xs + ys)[0].refuse(f"a door of {self.label.quoted} needs both x and y")
            for x, y in zip(xs, ys, strict=True):
                at = self._length(x, x.value, "a door's x"), self._length(y, y.value, "a door's y")
                found.append(Spot(use, (0, 0), at))
            for cell in (cell for cell in cells if cell not in xs + ys):
                if "same" in (parts_named(cell.text) or []):
                    same.append(use)
                else:
                    found += self._spots(cell, use)
        return found + [spot._replace(use=use) for use in same for spot in found]

    def _spots(self, cell: Cell, use: str) -> Iterator[Spot]:
        """Under "Load/unload", a slash parts the way in from the way out."""
        halves, uses = cell.text.split("/"), self._header(cell).uses
        is_paired = uses and len(halves) == 2 and all(map(names_door, halves))
        for text, own in zip(halves, uses, strict=True) if is_paired else [(cell.text, use)]:
            for x, y in (pairs := positions(text.strip()) or []):
                at = self._length(cell, x, "a door's x"), self._length(cell, y, "a door's y")
                yield Spot(own, (0, 0), at)
            for clause in () if pairs else _doors_in(text):
                yield from self._described(cell, own, clause)

    def _described(self, cell: Cell, use: str, clause: str) -> Iterator[Spot]:
        parts, numbers = parts_named(clause) or [], NUMBER.findall(clause)
        use = next((part for part in parts if part in ("in", "out")), use)
        sides, at_an_end = [part for part in parts if part in SIDES], "end" in parts
        if not (sides or numbers) and {"all", "both"} & set(parts):
            group = SIDES if "all" in parts and not at_an_end else _ENDS
            yield from (Spot(use, _middle(side), (0, 0), at_an_end) for side in group)
        elif parts == ["middle"] and not numbers:
            yield Spot(use, (0.5, 0.5))
        elif 0 < len(sides) == len({SIDES.index(side) % 2 for side in sides}):
            yield Spot(use, *self._on_a_side(cell, parts, sides, numbers), at_an_end)
        else:
            raise self._unknown(cell, "a door", '"front", "left end", "back right" or (2, 0)')

    def _on_a_side(
        self, cell: Cell, parts: list[str], sides: list[str], numbers: list[str]
    ) -> tuple[tuple[float, float], tuple[float, float]]:
        """The shares and the offsets. "Left front" is on the front, and "left end front" is not."""
        said = [side for side, after in pairwise(parts) if after in ("end", "side")]
        origins = [side for before, side in pairwise(parts) if before == "from" and numbers]
        sides = sorted(sides, key=lambda side: (side in origins, side not in said, side in _ENDS))
        if numbers and (numbers[1:] or "middle" in parts or sides[1:] != origins):
            raise self._unknown(cell, "a door", '"front, 2 m from the left" or (2, 0)')
        shares, offsets = list(_middle(sides[0])), [0.0, 0.0]
        along, far = 1 - SIDES.index(sides[0]) % 2, sides[1:] in (["right"], ["top"])
        if numbers:
            shares[along] = far
            offsets[along] = self._length(cell, numbers[0], "a door's place") * (1 - 2 * far)
        elif sides[1:]:
            shares[along] += (2 * far - 1) * (0.5 if "corner" in parts else _OFF_MIDDLE)
        return (shares[0], shares[1]), (offsets[0], offsets[1])

    def service_space(self) -> float | dict[str, float] | None:
        lengths: dict[str, float] = {}  # by side, and under "" for all the others
        for cell in (cell for cell in self.cells("service_space") if not _says_none(cell)):
            for text, parts in self._lengths_in(cell):
                named = [*parts, *self._header(cell).parts]
                groups = [side for part in named for side in _OF_A_GROUP.get(part, ())]
                sides = [part for part in named if part in SIDES] or groups * ("all" not in parts)
                length = self._length(cell, text, "the service space")
                for side in sides or [""]:
                    if lengths.setdefault(side, length) != length:
                        raise self._unknown(cell, "the service space", _SPACE_EXAMPLES)
        if not any(lengths):
            return lengths.get("")
        return {side: length for side in SIDES if (length := lengths.get(side, lengths.get("", 0)))}

    def _lengths_in(self, cell: Cell) -> Iterator[tuple[Any, list[str]]]:
        """Each length, with the parts that are named before or after it."""
        if is_number(cell.value) or not isinstance(cell.value, str):
            yield cell.value, []
            return
        clauses = list(filter(str.strip, _CLAUSES.split(cell.text)))
        for clause in clauses if all(map(NUMBER.search, clauses)) else [cell.text]:
            numbers, between = NUMBER.findall(clause), list(map(parts_named, NUMBER.split(clause)))
            named = [parts or [] for parts in between]
            if len(numbers) == 1:
                named = [named[0] + named[1]]
            elif named[:-1] == [parts for parts in named if parts]:
                named = named[:-1]
            else:
                named = [] if named[0] or not all(named[1:]) else named[1:]
            if not numbers or None in between or len(named) != len(numbers):
                raise self._unknown(cell, "the service space", _SPACE_EXAMPLES)
            yield from zip(numbers, named, strict=True)

    def _unknown(self, cell: Cell, what: str, examples: str) -> InputError:
        return cell.refuse(
            f"{what} of {self.label.quoted} must read like {examples}, not {cell.quoted}; "
            f"{self.table.flag(cell.column, 'ignore')} leaves the column out"
        )


def _says_none(cell: Cell) -> bool:
    """Such as "no" or "n/a", but not the number 0."""
    said = words.is_no_limit(cell.text) or words.answer(cell.text) is False
    return said and not is_number(cell.value)


def _doors_in(text: str) -> Iterator[str]:
    """A text for each door. A comma parts two only between opposite sides, or two uses."""
    for alternative in filter(str.strip, _ALTERNATIVES.split(text)):
        parts = parts_named(alternative) or []
        axes = [SIDES.index(part) % 2 for part in parts if part in SIDES]
        several = len(axes) > len(set(axes)) or {"in", "out"} <= set(parts)
        yield from filter(str.strip, _CLAUSES.split(alternative)) if several else [alternative]


def _middle(side: str) -> tuple[float, float]:
    return {"left": (0, 0.5), "bottom": (0.5, 0), "right": (1, 0.5), "top": (0.5, 1)}[side]
