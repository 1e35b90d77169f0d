"""Workbooks, read by calamine.

Calamine gives a blank for an error such as #REF! and for a formula without a stored result,
which a chart would count as zero, and it holds each sheet as one dense block. So the archive is
first measured and those cells are turned into text.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from twostage._core.errors import InputError
from twostage._io.files import MAX_BYTES
from twostage._io.sheets.cells.sheet import MAX_CELLS, Check, Sheet, column_letters, column_number

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_EXTENT = 26_000_000
"""Rows times columns up to the last filled cell: room for a chart of 5,000 departments."""

_FILLED = re.compile(
    rb'<(?:\w+:)?c\s[^<>]*?\br=["\']([A-Z]{1,7})(\d{1,10})["\'][^<>]*(?<!/)>(?!</)'
)
_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c(?P<attributes>\s[^<>]*|)>\s*<(?P=ns)f\b[^<>]*?"
    rb"(?:/>|>(?P<formula>[^<]*)</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<result>[^<]*)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_HIDDEN = re.compile(
    rb'<(?:row|col)\s[^<>]*hidden="(?:1|true)"|table:visibility="(?:collapse|filter)"'
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^<>]*|)>")
_EMPTY_PARAGRAPH = re.compile(rb"\s*(?:<text:p\s*/>|<text:p>\s*</text:p>)?\s*</table:")

Merges = list[list[tuple[int, int, int, int]]]


def read_workbook(source: str, content: bytes, check: Check, notes: list[str]) -> list[Sheet]:
    """The visible sheets of an xlsx, ods or xls file."""
    merges: Merges = []
    try:
        if content.startswith(ZIP):
            content = _prepared(source, content, merges, notes)
        else:
            notes.append(f"{source}: in the old xls format, errors such as #REF! read as blanks")
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            return list(_sheets(source, book, merges, check, notes))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise InputError(
            f"{source} is damaged, locked by a password or no workbook ({str(error)[:100]}); "
            "save it again as xlsx, ods or CSV"
        ) from None


def _sheets(
    source: str, book: CalamineWorkbook, merges: Merges, check: Check, notes: list[str]
) -> Iterator[Sheet]:
    for index, about in enumerate(book.sheets_metadata):
        sheet = Sheet(source, about.name)
        if about.visible != SheetVisibleEnum.Visible:
            notes.append(f"{sheet} is hidden and was not read")
        elif about.typ == SheetTypeEnum.WorkSheet:
            cells = book.get_sheet_by_index(index, load_merged_cells=not merges)
            if cells.start is not None:
                margin = [None] * cells.start[1]  # rows come from the first, columns from here
                rows = enumerate(cells.iter_rows())
                filled = ((r, margin + row) for r, row in rows if row.count("") < len(row))
                sheet.fill(filled, check)
                if merges:  # of an ods file, in which calamine cannot find them
                    sheet.merged = merges[index]
                else:
                    sheet.merged = [(*first, *last) for first, last in cells.merged_cell_ranges]
            yield sheet


def _prepared(source: str, content: bytes, merges: Merges, notes: list[str]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if (size := sum(member.file_size for member in members)) > MAX_BYTES:
            raise InputError(
                f"{source} unpacks to {size / 2**20:,.0f} MB, "
                f"more than the limit of {MAX_BYTES >> 20} MB"
            )
        parts = {m.filename: archive.open(m).read(m.file_size) for m in members}
    if "xl/workbook.bin" in parts:
        raise InputError(f"{source} is a binary workbook; save it as xlsx")
    unsure = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"")
    packed, hidden = io.BytesIO(), False
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            if name == "content.xml":
                xml = _prepared_ods(source, xml, merges)
            elif b"sheetData" in xml:
                xml = _prepared_xlsx(source, xml, unsure)
            hidden = hidden or _hides(xml)
            archive.writestr(name, xml)
    if hidden:
        notes.append(f"{source} has hidden rows or columns; they are read like the others")
    return packed.getvalue()


def _hides(xml: bytes) -> bool:
    return (b"hidden=" in xml or b":visibility=" in xml) and _HIDDEN.search(xml) is not None


def _check_extent(source: str, row: int, column: int) -> None:
    if (row + 1) * (column + 1) > MAX_EXTENT:
        raise InputError(
            f"{source} has filled cells as far as row {row + 1:,} and column "
            f"{column_letters(column)}, beyond the limit of {MAX_EXTENT:,} cells; clear stray ones"
        )


def _without_empty_tail(xml: bytes) -> bytes:
    """Drop the rows after the last value, of which formatting can leave a million."""
    end = xml.rfind(b"</sheetData>")
    last = max(xml.rfind(tag, 0, end) for tag in (b"</v>", b"</is>", b"<f"))
    cut = xml.find(b"</row>", max(last, 0))
    return xml[: cut + len(b"</row>")] + xml[end:] if 0 < cut < end else xml


def _prepared_xlsx(source: str, xml: bytes, unsure: bool) -> bytes:
    xml = _without_empty_tail(xml)
    if filled := _FILLED.findall(xml):
        last_column = max(column_number(letters.decode()) for letters in {c for c, _ in filled})
        _check_extent(source, max(int(row) for _, row in filled) - 1, last_column)
    if b"</f>" not in xml and b":f>" not in xml:
        return xml.replace(b' t="e"', b' t="str"')
    # Some writers store 0 for every formula, and ask the next program to calculate.
    placeholders = unsure and all(m["result"] in (None, b"", b"0") for m in _FORMULA.finditer(xml))

    def exposed(match: re.Match[bytes]) -> bytes:
        stored = re.search(rb"<(?:\w+:)?v[\s/>]", match[0])  # a text's result may be empty
        if (b't="str"' in match["attributes"] and stored) or (match["result"] and not placeholders):
            return match[0]
        attributes = re.sub(rb'\st="\w+"', b"", match["attributes"])
        cell = b'<%bc%b t="str"><%bv>=%b</%bv></%bc>'
        ns = match["ns"]
        return cell % (ns, attributes, ns, match["formula"] or b"?", ns, ns)

    return _FORMULA.sub(exposed, xml).replace(b' t="e"', b' t="str"')


def _prepared_ods(source: str, xml: bytes, merges: Merges) -> bytes:
    _measure_ods(source, xml, merges)

    def exposed(match: re.Match[bytes]) -> bytes:
        tag, attributes = match[0], match[2]
        if b'value-type="error"' in attributes:
            text = b"#ERROR!"
        elif b"value-type=" not in attributes and (tag.endswith(b"/>") or _lacks_result(match)):
            formula = re.search(rb'table:formula="(?:\w+:)?(=[^"]*)"', attributes)
            text = re.sub(rb"\[\.|\]|(?<=:)\.", b"", formula[1]) if formula else b""
        else:
            text = b""
        if not text:
            return tag
        kept = re.sub(rb'\s(?:office|calcext):[\w-]+="[^"]*"', b"", attributes)
        return b'<table:%b office:value-type="string" office:string-value="%b"%b>' % (
            match[1],
            text,
            kept,
        )

    return _ODS_TAG.sub(exposed, xml) if b"table:formula=" in xml else xml


def _lacks_result(cell: re.Match[bytes]) -> bool:
    """Whether an empty paragraph follows, and the formula has no text that could be the reason."""
    return b"&quot;" not in cell[2] and bool(_EMPTY_PARAGRAPH.match(cell.string, cell.end()))


def _measure_ods(source: str, xml: bytes, merges: Merges) -> None:
    """Follow the repeat counts to the last filled cell, and note the merged cells on the way."""

    def count(attributes: bytes, what: bytes) -> int:
        given = re.search(rb"number-%b=[\"'](\d+)" % what, attributes)
        return int(given[1]) if given else 1

    row = rows = column = widest = filled = 0
    for match in _ODS_TAG.finditer(xml):
        tag, attributes = match.groups()
        if tag == b"table":
            row = rows = widest = 0
            merges.append([])
        elif tag == b"table-row":
            row, rows, column = row + rows, count(attributes, b"rows-repeated"), 0
        else:
            first, column = column, column + count(attributes, b"columns-repeated")
            if b"office:" in attributes or b"table:formula" in attributes:
                widest = max(widest, column)
                _check_extent(source, row + rows - 1, widest - 1)
                if (filled := filled + rows * (column - first)) > MAX_CELLS:
                    raise InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")
            if b"-spanned" in attributes:
                down, across = (count(attributes, s) for s in (b"rows-spanned", b"columns-spanned"))
                merges[-1].append((row, first, row + down - 1, first + across - 1))
