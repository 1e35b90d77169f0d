"""Levels in tables. They count from 0, the ground floor."""

from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_nothing, is_number, number
from twostage._io.sheets.sheet import Cell


def level_in(cell: Cell, levels: int) -> int | None:
    """The level in a cell such as 2, "Level 2" or "Ground"; None for a blank or "any"."""
    if is_nothing(cell.value) or words.means(cell.text, ["any level"]):
        return None
    said = [word for word in words.words(cell.text) if not words.means(word, ["level"])]
    if is_number(cell.value):
        level = number(cell, "a level")
    elif words.means(" ".join(said), ["ground"]) and len(said) == 1:
        level = 0
    elif len(said) == 1 and said[0].isdecimal() and "-" not in cell.text:
        level = int(said[0])
    else:
        level = -1
    if level not in range(levels):
        raise cell.refuse(
            f"the level must be a whole number from 0, the ground floor, to {levels - 1}, "
            f"not {cell.quoted}"
        )
    return int(level)
