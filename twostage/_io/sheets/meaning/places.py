"""The departments, blocked zones, docks and floor, from the lists that describe them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from twostage._block.model.parts import Department, Point, Zone
from twostage._block.model.rule import Rule
from twostage._core.errors import InputError
from twostage._core.problem import MAX_DEPARTMENTS
from twostage._core.text import counted, listed
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.names import Names, key, loose, numbered
from twostage._io.sheets.cells.options import DEFAULT_ASPECT, ZONE_TABLES
from twostage._io.sheets.cells.sheet import Cell, Sheet
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.settings import StatedValues
from twostage._io.sheets.finding.tables import Table
from twostage._io.sheets.finding.titles import topic
from twostage._io.sheets.meaning.accounts import account_for
from twostage._io.sheets.meaning.floors import take_floors
from twostage._io.sheets.meaning.levels import add_groups, add_levels
from twostage._io.sheets.meaning.listings import Listing, multiply, read_listings
from twostage._io.sheets.meaning.machines import add_machine_columns, settle_machines
from twostage._io.sheets.meaning.rows import Place
from twostage._io.sheets.meaning.zone_types import ZoneTypes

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
        self._in_units: set[str] = set()
        self.scrapped: set[str] = set()  # the keys of the names with a quantity of 0
        self.listed: dict[str, Place] = {}
        self.docks: dict[str, Place] = {}
        self.zones: list[Zone] = []
        self._incomplete: dict[str, Cell] = {}
        self._alike: dict[str, list[str]] = {}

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
            self.reading.report(
                table.block,
                "a layout, which is no part of the problem; "
                f"{table.block.read_as('departments')} fixes the departments there",
            )
            return ""
        types = ZoneTypes(listing, self.settings, self.reading)
        extra = bool(self.listed) and listing.all_placed
        kinds = [
            "blocked zone" if types.makes_zone(p) else self._kind(p, about, extra)
            for p in listing.places
        ]
        self._read_further(listing, kinds)
        entries = [
            (unit, kind)
            for place, kind in zip(listing.places, kinds, strict=True)
            for unit in (self._units(place) if kind == "department" else [place])
        ]
        self._number([place for place, kind in entries if kind != "blocked zone"])
        counts: Counter[str] = Counter()
        for place, kind in entries:
            if kind == "blocked zone":
                self.zones.append(_zone(place, types.of(place)))
            elif not place.name:
                raise place.label.refuse(f"a {kind}'s name is missing")
            elif kind == "dock" or multiply(place, listing):
                self._add(place, self.docks if kind == "dock" else self.listed)
            else:
                continue
            counts[kind] += 1
            table.names |= {place.label.row: place.name} if kind != "blocked zone" else {}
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

    def _units(self, place: Place) -> list[Place]:
        """A row for each unit, if the user says so or they have doors or service space."""
        apart = self.reading.options.separate_units or place.values.keys() & {
            "doors",
            "service_space",
        }
        if not place.quantity:
            self.scrapped.add(key(place.name))
        if place.quantity < 2 or not apart:
            return [place]
        if "x" in place.values and place.fixed is not False:
            raise place.label.refuse(
                f"the {place.quantity} units of {place.label.quoted} cannot all stand at one "
                "place; give each a row"
            )
        self._in_units.add(place.name)
        self.reading.note(
            f"{place.label}: the {place.quantity} units of {place.label.quoted} are numbered and "
            "placed separately, and share its flows equally"
        )
        count = min(place.quantity, MAX_DEPARTMENTS + 1)
        return [replace(place, values=dict(place.values), quantity=1) for _ in range(count)]

    def _number(self, places: Sequence[Place]) -> None:
        """Number the rows of one list that have the same name, in their order."""
        spellings: dict[str, str] = {}
        places = [place for place in places if place.name and place.quantity]
        given = [spellings.setdefault(key(place.name), place.name) for place in places]
        for place, old, new in zip(places, given, numbered(given), strict=True):
            if new != old and key(old) in self.listed:  # a further list, which must say which
                raise place.label.refuse(f"duplicate name: {place.label.quoted} stands twice here")
            if new != old:
                place.label = place.label._replace(value=new)
                self._alike[old] = list(dict.fromkeys([*self._alike.get(old, ()), new]))
        if repeated := [
            name
            for name, count in Counter(given).items()
            if count > 1 and name not in self._in_units
        ]:
            self.reading.note(
                f"{places[0].label.sheet}: these names stand in several rows, which were numbered "
                f"in their order: {listed(repeated)}. A flow to such a name is divided equally"
            )

    def fitted(self, rule: Rule) -> Rule:
        """A rule that may name a zone or a dock, in the terms of a problem file."""
        for name in rule.departments:
            if key(name) not in self.listed and key(name) not in self.docks:
                self._fix_zone(name)
        own = [self.listed.get(key(name)) for name in rule.departments]
        if rule.rule != "adjoin" or own.count(None) != 1:
            return rule
        distance = float(f"{math.sqrt(next(filter(None, own)).footprint):.3g}")
        near = Rule("near", rule.departments, name=rule.name, distance=distance)
        self.reading.note(f"a dock has no wall to share, so the rule {rule} was read as {near}")
        return near

    def _fix_zone(self, name: str) -> None:
        """Rules bind departments, so a blocked zone that one names becomes a fixed department."""
        zone, *others = (zone for zone in self.zones if zone.name == name)
        if others or zone.type or (zone.level is None and self._levels > 1):
            what = "several zones" if others else zone.type or "a zone on every level"
            raise InputError(
                f"a rule names {name!r}, which is {what}. It may name one blocked zone on one "
                "level; for others, write 'inside' with an X, Y, Width and Height near them"
            )
        self.zones.remove(zone)
        values = {side: getattr(zone, side) for side in RECTANGLE}
        values |= {"level": zone.level} if zone.level else {}
        self.listed[key(name)] = Place(Cell(Sheet("the zones"), 0, 0, name), values=values)
        self.reading.note(f"a rule names the zone {name!r}, so it is read as a fixed department")

    def _read_further(self, listing: Listing, kinds: Sequence[str]) -> None:
        """Read the columns of levels, groups and machines, and keep what they were used for."""
        rows, places = listing.rows, listing.places
        departments = [p for p, kind in zip(places, kinds, strict=True) if kind == "department"]
        self._further = add_levels(rows, places, self._levels)
        self._further |= add_groups(rows, departments, hint=not self._has_rules)
        self._further |= add_machine_columns(rows, departments)
        self._bound += departments if "together" in self._further.values() else []

    def groups(self) -> dict[str, list[str]]:
        """The departments of each group, under the group's first spelling."""
        found: dict[str, list[str]] = {}
        spellings: dict[str, str] = {}
        for place in (place for place in self.listed.values() if "group" in place.values):
            group = spellings.setdefault(_group_key(place.values["group"]), place.values["group"])
            place.values["group"] = group
            found.setdefault(group, []).append(place.name)
        return found

    def suites(self) -> list[Rule]:
        """The rules for the groups that the user wants kept together."""
        bound = {_group_key(place.values.get("group")) for place in self._bound}
        groups = ((g, names) for g, names in self.groups().items() if _group_key(g) in bound)
        return [Rule("together", names, name=group) for group, names in groups if names[1:]]

    def _topic(self, listing: Listing) -> str:
        """What a list of positions holds: ``blocked``, ``point``, ``fixed``, ``layout`` or ""."""
        table, places, titles = listing.table, listing.places, listing.titles()
        if stated := table.sheet.meaning:
            return "blocked" if stated in ZONE_TABLES else "point" if stated == "docks" else "fixed"
        if not listing.all_placed:
            return ""
        about = topic(titles, ["blocked", "fixed", "point", "layout"])
        if any(words.is_about_aisles(title) for title in titles):
            return "blocked"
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
        names = Names([place.name for place in places], codes, self._alike)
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
        settle_machines(list(self.listed.values()), self.reading.notes)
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


def _group_key(label: str | None) -> str:
    """Stray marks, hyphens and case make no other group."""
    return loose(key(label).strip(" ,;:*!?"))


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
