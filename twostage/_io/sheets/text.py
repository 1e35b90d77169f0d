"""CSV and TSV files: which encoding, which separator, and then the cells."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from twostage._core.errors import InputError
from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_number
from twostage._io.sheets.sheet import Sheet

SEPARATORS = "\t;|,"  # each is rarer inside a cell than the next
LATIN = ("cp1252", "cp1250", "cp1254", "mac_roman", "cp850")
OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
SAMPLE = 100_000


def read_text(source: str, content: bytes, encoding: str | None, notes: list[str]) -> Sheet:
    text = _decoded(source, content, encoding, notes).lstrip("\ufeff")
    text = re.sub(
        "(?<!\0)\0+(?=[\t;|,\r\n]|$)", "", text
    )  # as exports of fixed width pad their fields
    if "\0" in text:
        raise InputError(f"{source} is not a spreadsheet: save it as xlsx, ods, CSV or TSV")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda mark: _lines_split(text[:SAMPLE], mark))
    sheet = Sheet(source, separator=separator)
    return sheet.fill(_records(sheet, text))


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=f'{separator} "' in text)


def _records(sheet: Sheet, text: str) -> Iterator[tuple[int, list[str]]]:
    row = -1
    try:
        for row, record in enumerate(_reader(text, sheet.separator)):
            if any(record):
                for column, field in enumerate(record):
                    if "\n" in field and _swallows_rows(field, sheet.separator):
                        raise sheet.at(row, column).refuse("a quotation mark is not closed")
                sheet.lengths[row] = len(record)
                yield row, record
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"{sheet}, row {row + 2}: not valid CSV: {error}") from None


def _swallows_rows(field: str, separator: str) -> bool:
    """Whether a quoted field looks like rows of the table, and not like one cell."""
    rows = [line for line in field.splitlines() if re.search(rf"{re.escape(separator)}\d", line)]
    return len(rows) > 1 or (bool(rows) and field.endswith("\n"))


def _lines_split(text: str, separator: str) -> int:
    """How many lines this separator cuts into cells that look like cells."""
    rarer = SEPARATORS[: SEPARATORS.index(separator)]
    count = 0
    with suppress(csv.Error):
        for record in islice(_reader(text, separator), 500):
            clean = [field for field in record if not any(mark in field for mark in rarer)]
            numbers = sum(map(is_number, clean))
            count += len(clean) > 1 and (len(clean) == len(record) or 0 < numbers < len(clean))
    return count


def _decoded(source: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = json.detect_encoding(content)
    stated = encoding if marked == "utf-8" else marked
    try:
        return content.decode(stated or marked)
    except UnicodeError as error:
        lenient = content.decode(errors="replace")
        wrong = lenient.count("\ufffd")
        if stated or sum(not c.isascii() for c in lenient) > 3 * wrong:  # UTF-8 but for a slip
            line = content[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(f"{source}, line {line}: not valid {stated or marked}") from None
    guess = _code_page(content)
    if guess is None:
        raise InputError(f"{source} is in no known encoding: save it as UTF-8, or use --encoding")
    notes.append(f"{source} is not Unicode and was read as {guess}; --encoding names another")
    return content.decode(guess)


def _code_page(content: bytes) -> str | None:
    """The likeliest legacy encoding. Short tables defeat statistics, so headers count first."""
    from charset_normalizer import from_bytes

    texts = {}
    for page in LATIN + OTHER_SCRIPTS:
        with suppress(UnicodeError):
            texts[page] = content.decode(page)[:SAMPLE]
    likely = from_bytes(content[:SAMPLE], cp_isolation=list(texts))
    ranks = {match.encoding: rank for rank, match in enumerate(likely)}
    accents_only = not re.search(rb"[\x80-\xff]{4}", content[:SAMPLE])

    def merit(page: str) -> tuple[int, float]:
        cells = {c.strip('" ') for c in re.split(r"[\t;|,\r\n]", texts[page]) if not c.isascii()}
        headers = sum(bool(m and m.sure) for m in map(words.meaning, cells))
        if accents_only and page in LATIN:
            return headers, 1 / (1 + sum(map(_oddities, cells)))
        return headers, -ranks.get(page, len(texts))

    return max(texts, key=merit, default=None)


def _oddities(text: str) -> int:
    """Signs of the wrong code page: symbols and capitals inside words."""
    kinds = [unicodedata.category(c) for c in f" {text} "]
    return sum(
        (not kind.startswith(("L", "Z")) and c not in "’–—" and "Ll" in (before, after))
        or (kind == "Lu" and before == "Ll")
        for c, before, kind, after in zip(text, kinds, kinds[1:], kinds[2:], strict=False)
        if not c.isascii() and c not in "²°"
    )
