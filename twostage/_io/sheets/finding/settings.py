"""Single values beside their labels, such as "Floor width" and 40."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from twostage._core.errors import InputError, suggestion
from twostage._core.rectangles import Floor
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.blocks import Block
from twostage._io.sheets.cells.numerals import is_nothing, is_number, number, sides
from twostage._io.sheets.cells.options import NO_AISLES
from twostage._io.sheets.cells.sheet import Cell, Sheet
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import SIDES

_INLINE = re.compile(r"([^:=\d]+)[:= ] *(\d.*)")
_AISLE = re.compile(r"(?i)aisle|gangway|gangbreite|allée|pasillo|corsia")
_WIDTH = re.compile(r"(?i)width|breite|largeur|ancho|larghezza|^aisles?\b[^\d]*$")
_GROWTH = re.compile(r"(?i)\s*(area growth|growth of areas?)\s*(\(%\)|%)?[:\s]*")
_METRICS = {
    "rectilinear": "rectilinear",
    "manhattan": "rectilinear",
    "rechtwinklig": "rectilinear",
    "euclidean": "euclidean",
    "euklidisch": "euclidean",
}


@dataclass
class StatedValues:
    """What the sheets say about the problem as a whole.

    `aisle_width` is the label and the value, since its unit is converted last.
    """

    floors: list[tuple[Floor, Block]] = field(default_factory=list)
    metric: str | None = None
    max_aspect: float | None = None
    min_side: float | None = None
    cost: float | None = None
    growth: float | None = None
    aisle_width: tuple[Cell, Cell] | None = None

    def add_floor(self, width: float, height: float, where: Block) -> None:
        try:
            self.floors.append((Floor(width, height), where))
        except InputError as error:
            raise InputError(f"{where}: {error}; {where.ignore} leaves it out") from None


def read_settings(reading: Reading) -> StatedValues:
    settings = StatedValues()
    _find_aisle_width(settings, reading)
    _find_growth(settings, reading)
    for sheet in (sheet for sheet in reading.sheets if sheet.meaning in ("", "floor")):
        lengths: dict[str, tuple[float, Block]] = {}
        for label, values in _labelled(sheet):
            if what := _read(label, values, settings, lengths, reading):
                where = Block.around([label, *values])
                where.take()
                reading.report(where, what)
        if len(lengths) > 1:
            along, across = (lengths[role] for role in plan_sides(list(lengths)))
            cells = [
                sheet.at(*c) for _, b in lengths.values() for c in (b.extent[:2], b.extent[2:])
            ]
            settings.add_floor(along[0], across[0], Block.around(cells))
        elif lengths:
            ((role, (_, where)),) = lengths.items()
            why = f"gives the floor's {role} without its other side; --floor gives both"
            reading.leave_out(where, why)
    return settings


def _find_aisle_width(settings: StatedValues, reading: Reading) -> None:
    """Take one value beside or beneath "Aisle width", and point out other words for it."""
    for label in reading.cells_with(
        lambda text: len(text) < 60 and _AISLE.search(text) is not None
    ):
        sheet, row, column = label[:3]
        text, inline = label.text.rstrip(": "), _INLINE.fullmatch(label.text)
        beside, beneath = sheet.at(row, column + 1), sheet.at(row + 1, column)
        if inline and beside.value is None:
            text, value = inline[1], label._replace(value=inline[2])
        elif _is_number_or_none(beside):
            value, unit = beside, sheet.at(row, column + 2)
            text += f" ({unit.text})" * bool(words.unit(unit.text))
        elif _is_number_or_none(beneath) and not is_number(sheet.at(row + 2, column).value):
            value = beneath
        else:
            value = beside if sheet.at(row, column - 1).value is None else beneath
        if words.words(words.split_unit(text)[0]) != ("aisle", "width"):
            if is_number(value.value) and _WIDTH.search(text):
                reading.note(
                    f"{label}: {label.quoted} was not used; for aisles, write 'Aisle width' "
                    "or give --aisle-width"
                )
        elif not is_nothing(value.value) and not (value == beneath and heads_list(label)):
            if settings.aisle_width:
                raise label.refuse(f"the aisle width is also given at {settings.aisle_width[0]}")
            settings.aisle_width = label._replace(value=text), value
            where = take_setting(label, value)
            sheet.take(row, [column + 2] * (text != label.text.rstrip(": ")))
            reading.report(where, "the aisle width")


def _find_growth(settings: StatedValues, reading: Reading) -> None:
    """Take one value beside or beneath "Area growth". "Growth" alone may be that of demand."""
    for label in reading.cells_with(lambda text: _GROWTH.fullmatch(text) is not None):
        sheet, row, column = label[:3]
        value = sheet.at(row, column + 1)
        if not _is_number_or_none(_without_percent(value)) and not heads_list(label):
            value = sheet.at(row + 1, column)
        if _is_number_or_none(_without_percent(value)):
            settings.growth = _share(value, in_percent="%" in label.text)
            reading.report(take_setting(label, value), "the growth of areas")


def _share(cell: Cell, in_percent: bool) -> float:
    """A cell that is formatted as a percentage holds the share, whatever its label says."""
    if cell.text.lower() == "none":
        return 0.0
    share = number(_without_percent(cell), "the growth")
    if in_percent and "%" not in cell.text and 0 < share < 1:
        raise cell.refuse(
            f"the growth could be {share:g}% or {share:.0%}: drop the % from its label"
        )
    share /= 100 if "%" in cell.text or in_percent else 1
    if not 0 <= share <= 1:
        raise cell.refuse(f"the growth must be a share, such as 0.1 or 10%, not {cell.quoted}")
    return share


def _without_percent(cell: Cell) -> Cell:
    return cell._replace(value=cell.text.rstrip("% ")) if "%" in cell.text else cell


def take_setting(label: Cell, value: Cell) -> Block:
    """Take a label and its value. A table in which they are a column stays whole."""
    (where := Block.around([label, value])).take()
    if value.row > label.row and label.column + 1 in label.sheet.rows[label.row]:
        for cell in (label, value):
            cell.sheet.ignored.setdefault(cell.row, set()).add(cell.column)
    return where


def _is_number_or_none(cell: Cell) -> bool:
    return is_number(cell.value) or cell.text.lower() == NO_AISLES


def heads_list(label: Cell) -> bool:
    """Whether a label is the header of a column in a list of several rows."""
    below = label.sheet.rows.get(label.row + 2, {})
    return any(is_number(below.get(label.column + k)) for k in (-1, 0, 1))


def aisle_width(settings: StatedValues, reading: Reading) -> float | None:
    """The width that the user gives, or else the one on a sheet."""
    given = reading.options.aisle_width
    if given is not None:
        if settings.aisle_width:
            reading.note(f"{settings.aisle_width[1]}: --aisle-width replaces this aisle width")
        return None if given == NO_AISLES else given
    if not settings.aisle_width:
        return None
    label, value = settings.aisle_width
    if value.text.lower() == NO_AISLES:
        return None
    if (width := reading.measure(value, "the aisle width", label.text)) <= 0:
        raise value.refuse(f"the aisle width must be above zero or 'none', not {value.quoted}")
    return width


def plan_sides(roles: list[str]) -> list[str]:
    """The two of these sides that lie along x and y. A third is the height of the ceiling."""
    flat = roles if len(roles) == 2 else [role for role in roles if role != "height"][:2]
    return flat if set(flat) == {"length", "width"} else sorted(flat, key=SIDES.index)


def _labelled(sheet: Sheet) -> Iterator[tuple[Cell, list[Cell]]]:
    """Each text that opens a stretch of cells, with at most three cells after it."""
    for r in () if sheet.literal else sheet.order:
        row = sheet.rows[r]
        for c in [c for c in sheet.free[r] if c - 1 not in row]:
            value = row[c]
            deep_in_list = all(c in sheet.rows.get(r + k, ()) for k in (-20, -1, 1, 20))
            if isinstance(value, str) and len(value) < 60 and not deep_in_list:
                end = next((k for k in range(c + 1, c + 5) if k not in row), None)
                if end is not None:
                    yield sheet.at(r, c), [sheet.at(r, k) for k in range(c + 1, end)]


def _read(
    label: Cell,
    values: list[Cell],
    settings: StatedValues,
    lengths: dict[str, tuple[float, Block]],
    reading: Reading,
) -> str:
    """Take in one setting, and say which it is; "" if the label is none."""
    text = label.text.rstrip(": ")
    if not values and (inline := _INLINE.fullmatch(text)):
        text, values = inline[1].strip(), [label._replace(value=inline[2])]
    if not values or reading.is_name(label.text):
        return ""
    where = Block.around([label, *values])
    first, numbers = values[0], [cell for cell in values if is_number(cell.value)]
    bare, _ = words.split_unit(text)
    rest = " ".join(word for word in words.words(bare) if not words.means(word, ["floor"]))
    of_floor = len(rest.split()) < len(words.words(bare))
    found = words.meaning(rest if of_floor else text)
    role = found.role if found and found.sure else ""
    if words.words(text)[-1:] in (("metric",), ("metrik",)):
        if first.text.lower() in _METRICS:
            settings.metric = _METRICS[first.text.lower()]
            return "the metric"
        heads_table = words.meaning(first.text) or is_number(first.value) or len(values) > 1
        if suggestion(first.text, _METRICS) or not heads_table:
            raise first.refuse(f"the metric must be rectilinear or euclidean, not {first.quoted}")
    if of_floor and (role == "size" or not rest) and not reading.recurs(label.value):
        both = [first._replace(value=side) for side in sides(first.value) or ()]
        alone = label.sheet.at(label.row - 1, first.column).value is None
        if both or (alone and len(numbers) == 2):
            width, height = (reading.measure(c, "the floor's side", text) for c in both or numbers)
            settings.add_floor(width, height, where)
            return "the floor"
    if len(numbers) != 1 or numbers[0] != first:
        return ""
    if role in SIDES and (len(bare.strip()) > 1 or not reading.recurs(label.value)):
        if role in lengths:
            raise label.refuse(f"the floor's {role} is also given in {lengths[role][1].address}")
        unit = f"({values[1].text})" if len(values) > 1 and words.unit(values[1].text) else text
        lengths[role] = reading.measure(first, f"the floor's {role}", unit), where
        return f"the floor's {role}"
    if role == "max_aspect" and not reading.recurs(label.value):
        limit = number(first, "the aspect limit")
        settings.max_aspect = 1 / limit if 0 < limit < 1 else limit
        return "the aspect limit"
    if role == "min_side":
        settings.min_side = reading.measure(first, "the least side", text)
        return "the least side"
    if role == "cost" and _is_cost_of_moving(text):
        settings.cost = number(first, "the cost per unit distance")
        return "the cost per unit distance"
    of_area = of_floor and role == "area" and not reading.recurs(label.value)
    return "the floor's area, which is not used" if of_area else ""


def _is_cost_of_moving(text: str) -> bool:
    """Whether a cost is per something, and not per hour or per square metre."""
    unit = words.split_unit(text)[1]
    other = "hour" in words.words(text) or (unit is not None and unit.power == 2)
    return not other and re.search(r"(?i)/|\b(per|pro|je|par|por|unit)\b", text) is not None
