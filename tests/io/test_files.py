"""Reading within limits, and writing whole or not at all."""

import errno
import json
import os
from pathlib import Path

import pytest

from twostage import InputError, load
from twostage._io import files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_encodings(tmp_path, encoding):
    (tmp_path / "a").write_bytes('{"name": "Prüfung"}\r\n'.encode(encoding))
    (tmp_path / "b").write_bytes('name = "Prüfung"\r\n'.encode(encoding))
    assert files.read_json(tmp_path / "a") == files.read_toml(tmp_path / "b") == {"name": "Prüfung"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid JSON"),
        (b'{"a": 1,\n"b" 2}', "line 2"),
        (b'{"a": 1, "a": 2}', "'a' stands twice"),
        ('{"a": "Prüfung"}'.encode("cp1252"), "save the file as UTF-8"),
        (b"[" * 30 + b"]" * 30, "nested more than 20"),
        (b"[" * 5000, "nested more than 20"),
        (b"[1]", "a JSON object"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_named(tmp_path, content, message):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        load(tmp_path / "bad.json")


def test_the_size_limit(tmp_path):
    with open(tmp_path / "big.json", "wb") as file:
        file.truncate(50 * 2**20 + 1)
    with pytest.raises(InputError, match="50 MB"):
        files.read_json(tmp_path / "big.json")


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    files.write_file(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        files.write_file(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_json_text_has_a_line_for_each_entry(hall_data):
    text = files.json_text(hall_data)
    assert json.loads(text) == hall_data
    assert '  ["Press", "Assembly", 80],' in text.splitlines()


def test_fresh_folders_are_new_and_stay_inside_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = [files.fresh_folder(name) for name in ("a", "a", "../a b", "")]
    assert folders == [Path("results", name) for name in ("a", "a-2", "___a_b", "problem")]
