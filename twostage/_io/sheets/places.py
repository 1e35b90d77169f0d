"""The departments, blocked zones, docks and floor, from the lists that describe them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from twostage._block.model.parts import Department, Point, Zone
from twostage._core.errors import InputError
from twostage._core.problem import MAX_DEPARTMENTS
from twostage._io.sheets import words
from twostage._io.sheets.names import Names, key
from twostage._io.sheets.numerals import adds_up, is_number
from twostage._io.sheets.options import DEFAULT_ASPECT
from twostage._io.sheets.reading import Reading, counted, listed
from twostage._io.sheets.rows import Place, Rows
from twostage._io.sheets.settings import Settings
from twostage._io.sheets.sheet import Cell
from twostage._io.sheets.tables import Table, topic

Part = TypeVar("Part")
RECTANGLE = ("x", "y", "width", "height")
ROUNDING = 0.01
"""An area within this share of width times height is the same area, rounded."""


class Site:
    """Collects the places of all tables. Several tables may describe one department."""

    def __init__(self, reading: Reading, settings: Settings) -> None:
        self.reading, self.settings = reading, settings
        self.listed: dict[str, Place] = {}
        self.docks: dict[str, Place] = {}
        self.zones: list[Zone] = []
        self._incomplete: dict[str, Cell] = {}

    def read(self, tables: Sequence[Table]) -> None:
        """Read plain department lists first: they decide what a list of positions is."""
        readers = [Rows(table, self.reading) for table in tables]
        lists = [(rows, self._places(rows)) for rows in readers]
        lists.sort(key=lambda entry: (_all_placed(entry[1]), -len(entry[1])))
        for rows, places in lists:
            if places:
                what = self._add_table(rows, places)
                unread = listed(rows.unread())
                unused = f" (not used: {unread})" if unread else ""
                self.reading.found.append(f"{rows.table}: {what}{unused}")

    def _places(self, rows: Rows) -> list[Place]:
        table = rows.table
        for row in table.loose:
            if (label := rows.label(row)).value is not None and not words.is_note(label.text):
                self._incomplete[key(label.value)] = label
        places: list[Place] = []
        for group, after_total in self._groups(rows):
            labels = [rows.label(row) for row in group]
            known = any(self.reading.recurs(label.value) for label in labels if label.text)
            if known or not places or (table.has("x") and not after_total):
                places += map(rows.place, group)
            elif after_total:
                skipped = listed(label.text for label in labels)
                self.reading.note(f"{labels[0]}: what follows the total was not read: {skipped}")
            elif any(self.reading.recurs(place.label.value) for place in places):
                raise labels[0].refuse(
                    f"{labels[0].quoted} stands apart from the list and has no flows. If it is a "
                    "department, delete the empty row above it; if not, move it or mark it with *"
                )
            else:
                places += map(rows.place, group)
        return places

    def _groups(self, rows: Rows) -> Iterator[tuple[list[int], bool]]:
        """The stretches of rows between empty rows and totals, and whether a total precedes."""
        table, after_total = rows.table, False
        group: list[int] = []
        kept: list[int] = []
        for row in table.rows:
            total = not table.sheet.literal and self._is_total(rows, row, group, kept)
            if group and (total or (row > group[-1] + 1 and row - 1 not in table.loose)):
                yield group, after_total
                group, after_total = [], False
            if total:
                after_total = not rows.label(row).text.lower().startswith(("sub", "zwischen"))
            else:
                group.append(row)
                kept.append(row)
        if group:
            yield group, after_total

    def _is_total(self, rows: Rows, row: int, group: list[int], kept: list[int]) -> bool:
        sheet, label = rows.table.sheet, rows.label(row)
        column = rows.columns.get("area", rows.columns.get("size"))
        texts = [sheet.at(row, c).text for c in rows.table.span if c in sheet.rows[row]]
        if any(map(words.is_total, [*texts[:1], label.text])):
            return True
        suspect = not label.text or any(map(words.is_total, label.text.split()))
        last = row == rows.table.rows[-1] and len(kept) > 2 and not self.reading.recurs(label.value)
        if column is None or not (suspect or last) or not kept:
            return False
        cell = sheet.at(row, column)
        above = ([sheet.at(r, column) for r in part] for part in (kept, group * suspect) if part)
        if not is_number(cell.value) or not any(adds_up(cell, cells) for cells in above):
            return False
        if not suspect:
            self.reading.note(f"{label}: {label.quoted} is the sum of the areas, so no department")
        return True

    def _add_table(self, rows: Rows, places: list[Place]) -> str:
        table, first = rows.table, places[0]
        titles = [table.header(column) for column in rows.names[:1]] + table.titles()
        if (
            len(places) == 1
            and {"width", "height"} <= set(first.values)
            and _is_floor(first, titles)
        ):
            self.settings.add_floor(first.values["width"], first.values["height"], first.label)
            return "the floor"
        about = ""
        if _all_placed(places):
            about = topic(titles, ["blocked", "fixed", "point", "layout"])
            known = len({key(place.label.value) for place in places} & set(self.listed))
            flagged = any(place.fixed is not None for place in places)
            share = known / len(self.listed) if self.listed else 0
            titled = self.listed and topic(titles[:-1], ["blocked", "point", "layout"]) == "layout"
            if not flagged and about != "fixed" and (share > 0.8 or (titled and len(places) > 3)):
                return "a layout, which is no part of the problem"
            if not flagged and about != "fixed" and (known or not self.listed):
                self.reading.note(
                    f"{table}: what has an x and a y there is fixed; "
                    "a column 'Fixed' with yes or no says otherwise"
                )
        extra = bool(self.listed) and _all_placed(places)
        seen: dict[str, Cell] = {}
        counts = {"department": 0, "dock": 0, "blocked zone": 0}
        for place in places:
            kind = self._kind(place, about, extra)
            counts[kind] += 1
            if kind == "blocked zone":
                self.zones.append(_zone(place))
                continue
            if not place.name:
                raise place.label.refuse(f"a {kind}'s name is missing")
            if (twin := seen.setdefault(key(place.name), place.label)) != place.label:
                raise place.label.refuse(
                    f"duplicate name: {place.label.quoted} also stands in {twin.address}"
                )
            self._add(place, self.docks if kind == "dock" else self.listed)
        if len(self.listed) > MAX_DEPARTMENTS:
            raise InputError(
                f"{table}: {len(self.listed):,} departments are more than the limit of "
                f"{MAX_DEPARTMENTS:,}"
            )
        return ", ".join(counted(count, kind) for kind, count in counts.items() if count)

    def _kind(self, place: Place, about: str, extra: bool) -> str:
        values, known = place.values, key(place.name) in self.listed
        if "x" not in values or known:
            return "department"
        if "blocked" in (place.type, about):
            return "blocked zone"
        if not any(values.get(size) for size in ("area", "width", "height")):
            return "dock"
        unused = not place.name or (extra and not self.reading.recurs(place.label.value))
        said = place.fixed is not None or "fixed" in (about, place.type)
        return "blocked zone" if unused and not said else "department"

    def _add(self, place: Place, places: dict[str, Place]) -> None:
        known = places.setdefault(key(place.name), place)
        if places is self.listed and place.fixed is False:
            for name in ("x", "y") if known is place else RECTANGLE:
                place.values.pop(name, None)
        if known is place:
            return
        for name, value in place.values.items():
            if known.values.setdefault(name, value) != value:
                raise place.label.refuse(
                    f"the {name} of {place.label.quoted} is {value} here, "
                    f"but {known.values[name]} at {known.label}"
                )
        known.codes += place.codes
        known.fixed = known.fixed or place.fixed

    def names(self) -> Names:
        places = [*self.listed.values(), *self.docks.values()]
        codes = [(code.value, place.name) for place in places for code in place.codes]
        names = Names([place.name for place in places], codes)
        names.incomplete = self._incomplete
        return names

    def headings(self) -> list[Cell]:
        """The rows of department lists that have a name and nothing else."""
        return [cell for label, cell in self._incomplete.items() if label not in self.listed]

    def points(self) -> list[Point]:
        return [
            _built(place, Point, {axis: place.values.get(axis) for axis in "xy"})
            for place in self.docks.values()
        ]

    def departments(self) -> list[Department]:
        override, assumed, built = self.reading.options.max_aspect, [], []
        for place in self.listed.values():
            values = dict(place.values)
            if place.fixed and "x" not in values:
                raise place.label.refuse(f"{place.label.quoted} is fixed, but has no x and y")
            product = values.get("width", 0) * values.get("height", 0)
            if product and math.isclose(values.get("area", 0), product, rel_tol=ROUNDING):
                del values["area"]
            if "width" not in values:
                values.setdefault("min_side", self.settings.min_side)
                if override or "max_aspect" not in values:
                    values["max_aspect"] = override or self.settings.max_aspect
                    if values["max_aspect"] is None:
                        values["max_aspect"] = DEFAULT_ASPECT
                        assumed.append(place.name)
            built.append(_built(place, Department, values))
        if assumed:
            whom = "every department" if len(assumed) == len(built) else listed(assumed)
            self.reading.note(
                f"the missing aspect limit is set to {DEFAULT_ASPECT:g} for {whom}; "
                "a column 'Max aspect' or --max-aspect sets another"
            )
        return built


def _all_placed(places: list[Place]) -> bool:
    return all("x" in place.values for place in places)


def _is_floor(place: Place, titles: list[str]) -> bool:
    if place.values.get("x") or place.values.get("y"):
        return False
    named = words.means(place.name, ["floor"]) or any(
        words.means(t, ["floor"]) for t in titles[:-1]
    )
    unplaced = "x" not in place.values
    return unplaced and (named or not place.name or topic(titles[-1:], ["floor"]) == "floor")


def _zone(place: Place) -> Zone:
    if missing := [name for name in RECTANGLE if name not in place.values]:
        raise place.label.refuse(f"a blocked zone needs its {missing[0]}")
    return _built(place, Zone, {name: place.values[name] for name in RECTANGLE})


def _built(place: Place, make: Callable[..., Part], values: dict[str, Any]) -> Part:
    try:
        return make(name=place.name or None, **values)
    except InputError as error:
        raise InputError(f"{place.label}: {error}") from None
