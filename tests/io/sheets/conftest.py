"""A small made-up plant, and ways to save tables."""

import csv
import io
import warnings
from collections import Counter
from types import SimpleNamespace

import pytest

from twostage import load


def save_text(path, rows, separator=",", encoding="utf-8", newline="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(path, sheets, touch=lambda book: None):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    touch(book)
    book.save(path)
    return path


def save_ods(path, sheets, touch=lambda tables: None):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book, tables = OpenDocumentSpreadsheet(), {}
    for name, rows in sheets.items():
        tables[name] = table = Table(name=name)
        for row in rows:
            table.addElement(line := TableRow())
            for value in row or [None]:
                if isinstance(value, dict):
                    cell = TableCell(**value)
                elif isinstance(value, int | float):
                    cell = TableCell(valuetype="float", value=value)
                elif value:
                    cell = TableCell(valuetype="string")
                    cell.addElement(P(text=value))
                else:
                    cell = TableCell()
                line.addElement(cell)
        book.spreadsheet.addElement(table)
    touch(tables)
    book.save(str(path))
    return path


def pair_weights(problem):
    totals = Counter()
    for a, b, weight in problem.flows:
        totals["-".join(sorted((a, b)))] += weight
    return {pair: pytest.approx(weight) for pair, weight in totals.items()}


@pytest.fixture
def save():
    return SimpleNamespace(text=save_text, xlsx=save_xlsx, ods=save_ods)


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Loads sources. A text of several lines becomes a file a.csv, b.csv and so on."""
    monkeypatch.chdir(tmp_path)

    def run(*sources, floor=(20, 15), **options):
        given = list(sources)
        for k, source in enumerate(sources):
            if isinstance(source, str) and "\n" in source:
                given[k] = f"{'abcdefgh'[k]}.csv"
                (tmp_path / given[k]).write_text(source, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            problem = load(*given, floor=floor, **options)
        return SimpleNamespace(
            problem=problem,
            by_name={d.name: d for d in problem.departments},
            areas={d.name: d.footprint for d in problem.departments},
            weights=pair_weights(problem),
            notes="\n".join(str(warning.message) for warning in caught),
        )

    return run
