"""A drawing beside the tables: its hall, zones, docks and departments join theirs."""

import math
from dataclasses import replace
from typing import Any

from twostage._block.model.parts import Department, Zone
from twostage._block.model.poses import likely_pose, turned_size
from twostage._core.cad import CadFrame
from twostage._core.errors import InputError
from twostage._core.layout import Placement
from twostage._core.rectangles import Floor
from twostage._core.text import figure, listed
from twostage._io.cad.known import Known
from twostage._io.cad.outlines import GAP
from twostage._io.cad.survey import Survey, survey_of
from twostage._io.cad.zones import place_of
from twostage._io.sheets.cells.names import Names, key
from twostage._io.sheets.cells.options import DEFAULT_ASPECT, Options
from twostage._io.sheets.cells.sheet import Cell, Sheet
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.settings import StatedValues
from twostage._io.sheets.meaning.machines import has_sides
from twostage._io.sheets.meaning.places import RECTANGLE, ROUNDING, Places
from twostage._io.sheets.meaning.rows import Place


def add_drawing(path: str, site: Places, levels: int) -> Survey:
    """Read the drawing, and add to the tables' places what it shows."""
    reading, settings = site.reading, site.settings
    survey = survey_of(path, _known(site, levels), reading.notes)
    reading.found += survey.found
    reading.unit = reading.unit or survey.unit or ""
    merger = _Merger(path, survey, site, reading)
    merger.add_departments()
    merger.add_docks()
    merger.add_zones()
    merger.settle_floor(settings)
    reading.expect([*(p.name for p in survey.strangers), *(p.name for p in survey.docks)])
    return survey


def stacked_plans(path: str, options: Options) -> int:
    """The number of levels, if only the drawing says it. The tables cannot be read without it."""
    frame = options.frame()
    if not frame or frame.plan != "levels" or options.levels:
        return 0
    return survey_of(path, Known(frame=frame), [], site=False).levels


def _known(site: Places, levels: int) -> Known:
    reading, settings, places = site.reading, site.settings, site.listed.values()
    codes = [(code.text, place.name) for place in places for code in place.codes if code.text]
    return Known(
        areas={place.name: place.footprint for place in places},
        departments=Names([place.name for place in places], codes),
        docks=Names(place.name for place in site.docks.values()),
        mentioned=reading.mentions,
        floor=reading.options.floor or next((floor for floor, _ in settings.floors), None),
        unit=reading.unit or None,
        levels=levels,
        frame=replace(reading.options.frame() or CadFrame(), codes=codes),
    )


class _Merger:
    def __init__(self, path: str, survey: Survey, site: Places, reading: Reading) -> None:
        self.path, self.survey, self.site, self.reading = path, survey, site, reading
        self.size = max(survey.floor.width, survey.floor.height) if survey.floor else 0.0

    def note(self, text: str) -> None:
        self.reading.note(f"{self.path}: {text}")

    def _place(self, name: str) -> Place:
        return Place(Cell(Sheet(self.path, literal=True), 0, 0, name))

    def add_departments(self) -> None:
        """The list's sizes hold. Where it has none, or no such department, the drawing's do."""
        survey, known = self.survey, self.site.listed
        absent = Names({p.name for p in known.values()} - {p.name for p in survey.placements})
        has_list, drawn, kept = bool(known), list(survey.placements), []
        for stranger in (p for p in survey.strangers if key(p.name) not in self.site.scrapped):
            place = self._place(stranger.name)
            if absent.resembles(place.label):
                raise InputError(
                    f"{self.path}: {stranger.name!r} is not in the department list"
                    + absent.hint(place.label)
                    + " (If it is scrapped, list it with a Quantity of 0.)"
                )
            if has_list and not self.reading.mentions(stranger.name):
                kept.append(stranger)
            elif known.setdefault(key(stranger.name), place) is place:
                drawn.append(stranger)
            else:
                raise InputError(f"{self.path}: two outlines are named {stranger.name!r}")
        if not known:
            raise InputError(
                f"no departments were found in {self.path} or in a table. Draw them as closed "
                "outlines with a text inside, and name their layer with --layer NAME=departments; "
                "or add a list with the headers Department and Area"
            )
        measured = [p.name for p in drawn if not known[key(p.name)].footprint]
        for placement in drawn:
            self._complete(known[key(placement.name)], placement)
        if measured:
            whom = listed(measured) if has_list else "the departments"
            self.note(f"no table has the areas of {whom}, so they were measured in the drawing")
        if kept:
            level = (lambda p: p.level) if survey.levels > 1 else (lambda p: None)
            survey.zones += [
                Zone(p.x, p.y, p.width, p.height, p.name, None, level(p)) for p in kept
            ]
            self.note(
                "these outlines are in no table, so they stay where they are as blocked zones: "
                f"{listed(p.name for p in kept)}. List them as departments to let them move, "
                "or with a Quantity of 0 if they are scrapped"
            )

    def _complete(self, place: Place, drawn: Placement) -> None:
        values = place.values
        if "x" not in values and (
            place.fixed or (drawn.name in self.survey.fixed and place.fixed is None)
        ):
            for limit in ("area", "max_aspect", "min_side"):
                values.pop(limit, None)
            values |= {"x": drawn.x, "y": drawn.y} | self._size_and_turn(place, drawn)
            values |= {"level": drawn.level} if drawn.level else {}
            self.reading.found.append(f"  {drawn.name!r} is fixed as it is drawn")
        elif not place.footprint and has_sides(values):
            values |= {k: v for k, v in self._size_and_turn(place, drawn).items() if k in RECTANGLE}
        elif not place.footprint:
            values["area"] = float(f"{drawn.width * drawn.height:.12g}")
            aspect = max(drawn.width / drawn.height, drawn.height / drawn.width)
            if aspect > DEFAULT_ASPECT and not self.site.settings.max_aspect:
                values.setdefault("max_aspect", math.ceil(100 * aspect) / 100)

    def _size_and_turn(self, place: Place, drawn: Placement) -> dict[str, Any]:
        """A machine with doors keeps the list's size if it agrees, since they are counted in it."""
        values = place.values
        if not has_sides(values):
            return {"width": drawn.width, "height": drawn.height}
        is_known = drawn.name in self.survey.turned
        turn, mirrored = values.get("turn", drawn.turn), values.get("mirrored", drawn.mirrored)
        size = (values["width"], values["height"]) if {"width", "height"} <= values.keys() else None
        if size and not is_known and "turn" not in values:
            turn = likely_pose(Department(drawn.name, width=size[0], height=size[1]), drawn).turn
        width, height = turned_size((drawn.width, drawn.height), 90 * (turn in (90, 270)))
        if size and math.dist(size, (width, height)) <= ROUNDING * max(size):
            width, height = size
        elif size:
            self.note(
                f"{drawn.name!r} is {figure(width)} x {figure(height)} as drawn, which replaces "
                f"the list's {figure(size[0])} x {figure(size[1])}"
            )
        if not is_known and "turn" not in values:
            self.note(
                f"it gives no turn for {drawn.name!r}, so {turn} was guessed from the sides; "
                "the columns Turn and Mirrored in the list say how it stands"
            )
        return {"width": width, "height": height, "turn": turn, "mirrored": mirrored}

    def add_docks(self) -> None:
        moved = []
        for dock in self.survey.docks:
            if key(dock.name) in self.site.listed:
                raise InputError(f"{self.path}: {dock.name!r} names a department and a dock")
            place = self.site.docks.setdefault(key(dock.name), self._place(dock.name))
            before = [place.values.get(axis, getattr(dock, axis)) for axis in "xy"]
            moved += [dock.name] * (math.dist(before, (dock.x, dock.y)) > GAP * self.size)
            place.values |= {"x": dock.x, "y": dock.y}
            place.values |= {"level": dock.level} if dock.level else {}
        if moved:
            self.note(
                f"the drawn places of these docks replace those in the table: {listed(moved)}"
            )

    def add_zones(self) -> None:
        """A zone that the tables have too stands once, under their name."""

        def place(zone: Zone) -> object:
            return place_of(zone, self.size or 1), zone.level

        listed_zones = {place(zone): k for k, zone in enumerate(self.site.zones)}
        for zone in self.survey.zones:
            if (k := listed_zones.get(place(zone))) is None:
                self.site.zones.append(zone)
            elif self.site.zones[k].type is None:
                self.site.zones[k] = replace(self.site.zones[k], type=zone.type)

    def settle_floor(self, settings: StatedValues) -> None:
        """The drawing's hall replaces a floor in the tables, and ``--floor`` replaces both."""
        if not (drawn := self.survey.floor):
            return
        if given := self.reading.options.floor:
            if _differs(given, drawn):
                self.note(f"--floor replaces its hall of {_spelt(drawn)}")
            self.survey.floor = None
        for floor, where in () if given else settings.floors:
            if _differs(floor, drawn):
                self.reading.note(
                    f"{where}: the drawing's hall of {_spelt(drawn)} replaces this floor of "
                    f"{_spelt(floor)}"
                )


def _differs(a: Floor, b: Floor) -> bool:
    return max(abs(a.width - b.width), abs(a.height - b.height)) > a.slack


def _spelt(floor: Floor) -> str:
    return f"{figure(floor.width)} x {figure(floor.height)}"
