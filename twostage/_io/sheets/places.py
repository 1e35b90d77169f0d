"""The departments, blocked zones, docks and floor, from the lists that describe them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from twostage._block.model.parts import Department, Point, Zone
from twostage._block.model.rule import Rule
from twostage._core.errors import InputError
from twostage._core.problem import MAX_DEPARTMENTS
from twostage._core.text import counted
from twostage._io.sheets.accounts import account_for
from twostage._io.sheets.floors import take_floors
from twostage._io.sheets.further import add_groups, add_levels
from twostage._io.sheets.listings import Listing, multiply, read_listings
from twostage._io.sheets.names import Names, key
from twostage._io.sheets.options import DEFAULT_ASPECT, ZONE_TABLES
from twostage._io.sheets.reading import Reading, listed
from twostage._io.sheets.rows import Place
from twostage._io.sheets.settings import StatedValues
from twostage._io.sheets.sheet import Cell
from twostage._io.sheets.tables import Table, topic
from twostage._io.sheets.zone_types import ZoneTypes

Part = TypeVar("Part")
RECTANGLE = ("x", "y", "width", "height")
ROUNDING = 0.01
"""An area within this share of width times height is the same area, rounded."""


class Places:
    """Collects the places of all tables. Several tables may describe one department.

    Where the plant `has_rules`, its groups get no hint on how to bind them.
    """

    def __init__(
        self, reading: Reading, settings: StatedValues, levels: int, has_rules: bool
    ) -> None:
        self.reading, self.settings = reading, settings
        self._levels, self._has_rules = levels, has_rules
        self._further: dict[int, str] = {}
        self._bound: list[Place] = []
        self.listed: dict[str, Place] = {}
        self.docks: dict[str, Place] = {}
        self.zones: list[Zone] = []
        self._incomplete: dict[str, Cell] = {}

    def read(self, tables: Sequence[Table], parts: set[str]) -> None:
        """Read the lists. `parts` are the labels of products, which are no places."""
        listings = read_listings(tables, parts, self.reading)
        take_floors(listings, self.settings, self.reading)
        for listing in listings:
            if listing.is_aside:
                listing.leave_out()
            elif listing.places and (what := self._add_table(listing)):
                self._incomplete |= listing.incomplete
                uses = listing.rows.uses(listing.places) | self._further
                account_for(listing.table, what, uses, self.reading)

    def _add_table(self, listing: Listing) -> str:
        """Add a list's places, and say how many of each kind; "" if it is left out."""
        table, about = listing.table, self._topic(listing)
        if about == "layout":
            self.reading.found.append(
                f"{table}: a layout, which is no part of the problem; "
                f"{table.block.read_as('departments')} fixes the departments there"
            )
            return ""
        types = ZoneTypes(listing, self.settings, self.reading)
        extra = bool(self.listed) and listing.all_placed
        kinds = [
            "blocked zone" if types.makes_zone(p) else self._kind(p, about, extra)
            for p in listing.places
        ]
        self._read_further(listing, kinds)
        seen: dict[str, Cell] = {}
        counts: Counter[str] = Counter()
        for place, kind in zip(listing.places, kinds, strict=True):
            if kind == "blocked zone":
                self.zones.append(_zone(place, types.of(place)))
            elif not place.name:
                raise place.label.refuse(f"a {kind}'s name is missing")
            elif (twin := seen.setdefault(key(place.name), place.label)) != place.label:
                raise place.label.refuse(
                    f"duplicate name: {place.label.quoted} also stands in {twin.address}"
                )
            elif kind == "dock" or multiply(place, listing):
                self._add(place, self.docks if kind == "dock" else self.listed)
            else:
                continue
            counts[kind] += 1
        if len(self.listed) > MAX_DEPARTMENTS:
            raise InputError(
                f"{table}: {len(self.listed):,} departments are more than the limit of "
                f"{MAX_DEPARTMENTS:,}"
            )
        if "department" not in kinds:
            listing.rows.columns.pop("quantity", None)
        guessed = {k for p, k in zip(listing.places, kinds, strict=True) if not p.type_cell}
        if "blocked zone" in guessed and about != "blocked":
            self.reading.note(
                f"{table}: rectangles that no other table names were taken for blocked zones; "
                f"{table.block.read_as('blocked')} confirms it, and {table.block.ignore} "
                "leaves them out"
            )
        return ", ".join(counted(count, kind) for kind, count in counts.items())

    def _read_further(self, listing: Listing, kinds: Sequence[str]) -> None:
        """Read the columns of levels and groups, and keep what they were used for."""
        rows, places = listing.rows, listing.places
        departments = [p for p, kind in zip(places, kinds, strict=True) if kind == "department"]
        self._further = add_levels(rows, places, self._levels)
        self._further |= add_groups(rows, departments, hint=not self._has_rules)
        self._bound += departments if "together" in self._further.values() else []

    def groups(self) -> dict[str, list[str]]:
        """The departments of each group, under the group's first spelling."""
        found: dict[str, list[str]] = {}
        spellings: dict[str, str] = {}
        for place in (place for place in self.listed.values() if "group" in place.values):
            group = spellings.setdefault(key(place.values["group"]), place.values["group"])
            place.values["group"] = group
            found.setdefault(group, []).append(place.name)
        return found

    def suites(self) -> list[Rule]:
        """The rules for the groups that the user wants kept together."""
        bound = {key(place.values.get("group")) for place in self._bound}
        groups = ((g, names) for g, names in self.groups().items() if key(g) in bound)
        return [Rule("together", names, name=group) for group, names in groups if names[1:]]

    def _topic(self, listing: Listing) -> str:
        """What a list of positions holds: ``blocked``, ``point``, ``fixed``, ``layout`` or ""."""
        table, places, titles = listing.table, listing.places, listing.titles()
        if stated := table.sheet.meaning:
            return "blocked" if stated in ZONE_TABLES else "point" if stated == "docks" else "fixed"
        if not listing.all_placed:
            return ""
        about = topic(titles, ["blocked", "fixed", "point", "layout"])
        if about != "fixed" and all(place.fixed is None for place in places):
            known = len({key(place.label.value) for place in places} & set(self.listed))
            share = known / len(self.listed) if self.listed else 0
            titled = self.listed and topic(titles[:-1], ["blocked", "point", "layout"]) == "layout"
            if share > 0.8 or (titled and len(places) > 3):
                return "layout"
            if known or not self.listed:
                self.reading.note(
                    f"{table}: what has an x and a y there is fixed; a column 'Fixed' with yes or "
                    f"no says otherwise, and {table.block.read_as('departments')} confirms it"
                )
        return "" if about == "layout" else about

    def _kind(self, place: Place, about: str, extra: bool) -> str:
        values, known = place.values, key(place.name) in self.listed
        if (stated := place.label.sheet.meaning) == "docks" or stated in ZONE_TABLES:
            return "dock" if stated == "docks" else "blocked zone"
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
            _built(place, Point, {axis: place.values.get(axis) for axis in "xy"} | _level(place))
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


def _zone(place: Place, type: str | None) -> Zone:
    if missing := [name for name in RECTANGLE if name not in place.values]:
        raise place.label.refuse(f"a blocked zone needs its {missing[0]}")
    values = {name: place.values[name] for name in RECTANGLE}
    return _built(place, Zone, values | {"type": type} | _level(place))


def _level(place: Place) -> dict[str, Any]:
    return {"level": place.values["level"]} if "level" in place.values else {}


def _built(place: Place, make: Callable[..., Part], values: dict[str, Any]) -> Part:
    try:
        return make(name=place.name or None, **values)
    except InputError as error:
        raise place.label.refuse(str(error)) from None
