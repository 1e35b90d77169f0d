"""What our DXF files say of an entity beside its shape, as extended data that CAD programs keep."""

import hashlib
import math
import re
import uuid
from typing import Any
from urllib.parse import quote, unquote

APPLICATION = "TWOSTAGE"
_TEXT, _NUMBER = 1000, 1040
_TEXTS = ("tag", "name", "unit")
_NUMBERS = ("angle", "scale", "distance", "framed", "growth")
_PIECE, _LONGEST = 250, 12_000
"""A text of extended data holds 255 bytes, and an entity 16,000 in all."""
_VERSION = re.compile(rb"(?<=\$VERSIONGUID\n  2\n\{)[0-9A-F-]{36}")


def sealed(content: bytes) -> bytes:
    """The file with a digest of all the rest as its version's id, which shows any later change."""
    rest = _VERSION.sub(b"", content, count=1)
    digest = str(uuid.UUID(bytes=hashlib.sha256(rest).digest()[:16])).upper().encode()
    return _VERSION.sub(digest, content, count=1)


def is_untouched(content: bytes) -> bool:
    """Whether a file is exactly one that `sealed` gave."""
    return _VERSION.search(content) is not None and sealed(content) == content


def write_tags(entity: Any, **tags: Any) -> None:
    """Each key is followed by its number, or by its text in pieces that begin with ``=``."""
    data: list[tuple[int, Any]] = []
    for key, value in tags.items():
        if value and key in _NUMBERS:
            data += [(_TEXT, key), (_NUMBER, value)]
        elif value and len(text := quote(value, safe=" ")) <= _LONGEST:
            pieces = (text[k : k + _PIECE] for k in range(0, len(text), _PIECE))
            data += [(_TEXT, key), *((_TEXT, f"={piece};") for piece in pieces)]
    entity.set_xdata(APPLICATION, data)


def read_tags(entity: Any) -> dict[str, Any]:
    """The tags of an entity; those that are not as `write_tags` leaves them are dropped."""
    if not entity.has_xdata(APPLICATION):
        return {}
    tags: dict[str, Any] = {}
    key = ""
    for code, value in entity.get_xdata(APPLICATION):
        if code == _NUMBER and key in _NUMBERS and math.isfinite(value):
            tags[key] = value
        elif code == _TEXT and not value.startswith("="):
            key = value
        elif code == _TEXT and key in _TEXTS:
            tags[key] = tags.get(key, "") + value[1:-1]
    return {key: unquote(value) if key in _TEXTS else value for key, value in tags.items()}
