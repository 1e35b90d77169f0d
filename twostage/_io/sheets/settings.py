"""Single values beside their labels, such as "Floor width" and 40."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from twostage._core.errors import InputError
from twostage._core.rectangles import Floor
from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_number, number, sides
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Cell, Sheet
from twostage._io.sheets.tables import SIDES

_METRICS = {
    "rectilinear": "rectilinear",
    "manhattan": "rectilinear",
    "rechtwinklig": "rectilinear",
    "euclidean": "euclidean",
    "euklidisch": "euclidean",
}


@dataclass
class Settings:
    """What the sheets say about the problem as a whole."""

    floors: list[tuple[Floor, Cell]] = field(default_factory=list)
    metric: str | None = None
    max_aspect: float | None = None
    min_side: float | None = None
    cost: float | None = None

    def add_floor(self, width: float, height: float, cell: Cell) -> None:
        try:
            self.floors.append((Floor(width, height), cell))
        except InputError as error:
            raise cell.refuse(str(error)) from None


def read_settings(reading: Reading) -> Settings:
    settings = Settings()
    for sheet in reading.sheets:
        lengths: dict[str, tuple[float, Cell]] = {}
        for label, values in _labelled(sheet):
            if _read(label, values, settings, lengths, reading):
                sheet.take(label.row, [cell.column for cell in (label, *values)])
        if len(lengths) == 1:
            ((_, cell),) = lengths.values()
            raise cell.refuse(f"the floor has a {cell.quoted}, but its other side is missing")
        if lengths:
            along, across = (lengths[role] for role in plan_sides(list(lengths)))
            settings.add_floor(along[0], across[0], along[1])
    return settings


def plan_sides(roles: list[str]) -> list[str]:
    """The two of these sides that lie along x and y. A third is the height of the ceiling."""
    flat = roles if len(roles) == 2 else [role for role in roles if role != "height"][:2]
    return flat if set(flat) == {"length", "width"} else sorted(flat, key=SIDES.index)


def _labelled(sheet: Sheet) -> Iterator[tuple[Cell, list[Cell]]]:
    """Each text that opens a stretch of cells, with at most three cells after it."""
    for r in () if sheet.literal else sheet.order:
        row = sheet.rows[r]
        for c in [c for c in row if c - 1 not in row]:
            value = row[c]
            deep_in_list = all(c in sheet.rows.get(r + k, ()) for k in (-20, -1, 1, 20))
            if isinstance(value, str) and len(value) < 60 and not deep_in_list:
                end = next((k for k in range(c + 1, c + 5) if k not in row), None)
                if end is not None:
                    yield sheet.at(r, c), [sheet.at(r, k) for k in range(c + 1, end)]


def _read(
    label: Cell,
    values: list[Cell],
    settings: Settings,
    lengths: dict[str, tuple[float, Cell]],
    reading: Reading,
) -> bool:
    text = label.text.rstrip(": ")
    if not values and (inline := re.fullmatch(r"([^:=\d]+)[:= ] *(\d.*)", text)):
        text, values = inline[1].strip(), [label._replace(value=inline[2])]
    if not values:
        return False
    first, numbers = values[0], [cell for cell in values if is_number(cell.value)]
    bare, _ = words.split_unit(text)
    rest = " ".join(word for word in words.words(bare) if not words.means(word, ["floor"]))
    of_floor = len(rest.split()) < len(words.words(bare))
    found = words.meaning(rest if of_floor else text)
    role = found.role if found and found.sure else ""
    if words.words(text)[-1:] in (("metric",), ("metrik",)):
        if first.text.lower() not in _METRICS:
            raise first.refuse(f"the metric must be rectilinear or euclidean, not {first.quoted}")
        settings.metric = _METRICS[first.text.lower()]
        return True
    if of_floor and (role == "size" or not rest) and not reading.recurs(label.value):
        both = [first._replace(value=side) for side in sides(first.value) or ()]
        alone = label.sheet.at(label.row - 1, first.column).value is None
        if both or (alone and len(numbers) == 2):
            width, height = (reading.measure(c, "the floor's side", text) for c in both or numbers)
            settings.add_floor(width, height, label)
            return True
    if len(numbers) != 1 or numbers[0] != first:
        return False
    if role in SIDES and (len(bare.strip()) > 1 or not reading.recurs(label.value)):
        if role in lengths:
            raise label.refuse(f"the floor's {role} is also given in {lengths[role][1].address}")
        unit = f"({values[1].text})" if len(values) > 1 and words.unit(values[1].text) else text
        lengths[role] = reading.measure(first, f"the floor's {role}", unit), label
    elif role == "max_aspect" and not reading.recurs(label.value):
        settings.max_aspect = number(first, "the aspect limit")
    elif role == "min_side":
        settings.min_side = reading.measure(first, "the least side", text)
    elif role == "cost" and re.search(r"(?i)/|\b(per|pro|je|par|por|unit)\b", text):
        settings.cost = number(first, "the cost per unit distance")
    else:
        return of_floor and role == "area" and not reading.recurs(label.value)
    return True
