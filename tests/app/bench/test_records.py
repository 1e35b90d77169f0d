"""The record layouts are evidence, so they are checked; and the solver must not use them."""

import json
from pathlib import Path

import pytest

import twostage
from twostage._io.shipped import DATA, references

RECORDS = sorted((DATA / "records").glob("*.json"))


def test_there_are_at_least_three():
    assert len(RECORDS) >= 3


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_record_is_legal_and_beats_its_reference(path):
    record = json.loads(path.read_bytes())
    case = record["instance"], record["max_aspect"]
    (reference,) = (row.cost for row in references() if (row.instance, row.max_aspect) == case)
    verdict = twostage.evaluate(record["instance"], path, max_aspect=record["max_aspect"])
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(record["cost"], rel=1e-9)
    assert verdict.cost < reference * (1 - 1e-4)


def test_only_the_list_command_reads_the_folder():
    sources = Path(twostage.__file__).parent.rglob("*.py")
    texts = {path.name: path.read_text(encoding="utf-8") for path in sources}
    readers = [name for name, text in texts.items() if '"records' in text or "/records" in text]
    assert readers == ["list_command.py"]
