"""What a problem was made from, so that a pickled result can make it again."""

import copy
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, make_case

_FILE_KEYWORDS = ("points", "matrix", "fleet", "priorities", "initial", "saved_with")
# A larger array or file is not copied until the result is pickled. If it has changed by then, that is noticed.
_MOST_COPIED_BYTES = 1 << 24


@dataclass(frozen=True)
class _File:
    path: Path
    content: bytes | None = None

    def whole(self) -> "_File":
        try:
            return self if self.content is not None else _File(self.path, self.path.read_bytes())
        except OSError:
            return self

    def put_into(self, folder: Path) -> Path:
        if self.content is None:
            return self.path
        folder.mkdir()
        (folder / self.path.name).write_bytes(self.content)
        return folder / self.path.name


def _kept(name: str, value: Any) -> object:
    if name in _FILE_KEYWORDS and isinstance(value, str | os.PathLike):
        file = _File(Path(value).absolute())
        return file.whole() if file.path.is_file() and file.path.stat().st_size <= _MOST_COPIED_BYTES else file
    if getattr(value, "nbytes", 0) > _MOST_COPIED_BYTES:
        return value
    if isinstance(value, Mapping):
        return {key: _kept("", part) for key, part in value.items()}
    try:
        return copy.deepcopy(value)
    except TypeError:
        # Such as a view of a dictionary. A spent generator leaves nothing to make the problem from.
        return list(value)


class Recipe:
    def __init__(self, points: Source | None, matrix: Source | None, options: Mapping[str, object]) -> None:
        given = {"points": points, "matrix": matrix, **options}
        self._parts: dict[str, Any] | None = {name: _kept(name, value) for name, value in given.items()}

    def __getstate__(self) -> dict[str, object]:
        parts = self._parts or {}
        roads = parts.get("roads") or ""
        urls = [urlsplit(str(own)) for own in (roads.values() if isinstance(roads, Mapping) else [roads])]
        may_hold_key = any(url.query or url.username or url.path.strip("/") for url in urls)
        whole = {name: part.whole() if isinstance(part, _File) else part for name, part in parts.items()}
        return {"_parts": None if may_hold_key else whole}

    def case(self, as_in: str) -> _native.Case:
        """The problem again, with what the options leave open as in this saved solution."""
        if not self._parts:
            raise InputError("a pickle keeps no URL that may hold a key, so this result cannot be saved or drawn")
        with tempfile.TemporaryDirectory() as folder:
            parts: dict[str, Any] = {
                name: part.put_into(Path(folder, name)) if isinstance(part, _File) else part
                for name, part in self._parts.items()
            }
            return make_case(parts.pop("points"), parts.pop("matrix"), parts | {"as_in": as_in})
