"""Reading files within limits, and writing them whole or not at all."""

import json
import os
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from twostage._core.errors import InputError

MAX_BYTES = 50 * 2**20
RESULTS = "results"

PathLike = str | os.PathLike[str]


@contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put the file's name before any complaint about its contents."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB")
    return content


def read_json(path: PathLike) -> Any:
    """A JSON file in UTF-8, -16 or -32, with or without a byte-order mark."""
    content = read_bytes(path)
    with naming(path), _parsing("JSON"):
        data = json.loads(content, object_pairs_hook=_without_repeats)
        _check_depth(data)
        return data


def read_toml(path: PathLike) -> dict[str, Any]:
    content = read_bytes(path)
    with naming(path), _parsing("TOML"):
        data = tomllib.loads(content.decode(json.detect_encoding(content)))
        _check_depth(data)
        return data


MAX_DEPTH = 20


def _check_depth(data: Any) -> None:
    level = [data]
    for _ in range(MAX_DEPTH):
        nested = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = [item for values in nested for item in values]
    if level:
        raise RecursionError


@contextmanager
def _parsing(language: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"nested more than {MAX_DEPTH} levels deep") from None
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not Unicode; save the file as UTF-8") from None
    except ValueError as error:
        raise InputError(f"not valid {language}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise InputError(f"the key {key!r} stands twice in one object")
        values[key] = value
    return values


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that a reader or a crash never meets half of it."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def json_text(data: dict[str, Any]) -> str:
    """JSON with a line for each key, and for each entry of a list of objects or lists."""
    return _formatted(data, "") + "\n"


def _formatted(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and (not indent or any(_is_table(v) for v in value.values())):
        lines = [f"{inner}{_line(key)}: {_formatted(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_table(value):
        return "[\n" + ",\n".join(inner + _formatted(v, inner) for v in value) + f"\n{indent}]"
    return _line(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def file_stem(name: str) -> str:
    return "".join(c if c.isalnum() or c in "-_" else "_" for c in name)[:60] or "problem"


def fresh_folder(name: str, parent: PathLike = RESULTS) -> Path:
    """Create ``results/NAME``, or ``NAME-2`` and so on, so that nothing is replaced."""
    stem, number = file_stem(name), 1
    while True:
        folder = Path(parent, stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            if not os.path.isdir(parent):
                raise InputError(
                    f"cannot create {folder}: a file is in the way; use --out"
                ) from None
            number += 1
        except OSError as error:
            raise InputError(f"cannot create {folder}: {error.strerror}; use --out") from None
        else:
            return folder


def output_folder(out: PathLike | None, name: str) -> Path:
    """The folder that ``--out`` names, or a fresh one; checked before any work is spent."""
    if out is None:
        return fresh_folder(name)
    try:
        Path(out).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {out} as the output folder: {error.strerror}") from None
    if not os.access(out, os.W_OK):
        raise InputError(f"cannot write in {out}")
    return Path(out)
