"""DataFrames of pandas and polars. They go to the reader as CSV, so that they mean what their file means."""

import csv
import io
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mtsp._errors import NoCoordinatesError
from mtsp._native import Case

# Each option as the native part takes it.
Pairs: TypeAlias = list[tuple[str, str | NDArray[np.float64]]]

# The reader takes ids from this column if no other gives them, and never lists it as left.
_INDEX = "__index__"


@dataclass(frozen=True)
class Frame:
    headers: list[str]
    columns: list[list[object]]
    labels: list[str] | None
    """The index, where it is more than a count of the rows."""

    @staticmethod
    def of(source: Any) -> "Frame | None":
        if hasattr(source, "get_columns"):
            return Frame(list(source.columns), [column.to_list() for column in source.get_columns()], None)
        if not (hasattr(source, "columns") and hasattr(source, "iloc")):
            return None
        headers = [str(header) for header in source.columns]
        is_counted = [list(axis) == list(range(len(axis))) for axis in (source.index, source.columns)]
        if all(is_counted) and source.index.name is None and all(dtype.kind in "iuf" for dtype in source.dtypes):
            return None
        labels = [str(label) for label in source.index]
        is_square = set(labels) <= set(headers)
        if any(name is not None for name in source.index.names) and not is_square:
            source, labels = source.reset_index(allow_duplicates=True), []
        elif source.index.dtype.kind in "iu" and not is_square:
            labels = []
        columns = [source.iloc[:, place] for place in range(source.shape[1])]
        cells = [column.astype(object).where(column.notna(), None).tolist() for column in columns]
        return Frame([str(header) for header in source.columns], cells, labels or None)

    def to_case(self, pairs: Pairs, is_matrix: bool) -> Case | None:
        """None if the frame is only an array, whose headers tell nothing."""
        size = len(self.columns[0]) if self.columns else 0
        is_numeric = all(isinstance(cell, Real | None) for column in self.columns for cell in column)
        is_square = is_numeric and len(self.headers) == size
        if is_matrix or (self.labels and set(self.labels) <= set(self.headers)):
            if is_square and set(self.labels or ()) != set(self.headers):
                return self._as_matrix(self.headers, pairs)
            if self.labels or not is_numeric:
                return self._as_matrix(self.labels, pairs)
        try:
            return Case.from_table(self.to_csv(), pairs)
        except NoCoordinatesError:
            if any(name.endswith("column") or name == "settings" for name, _ in pairs):
                raise
        if is_numeric and len(self.headers) == 2 and not is_matrix:
            return None
        try:
            return Case.from_table(_to_csv(self.headers, self.columns), pairs)
        except ValueError:
            if is_matrix or not is_numeric or len(self.headers) != 3:
                raise
        warnings.warn(f"the columns {', '.join(self.headers)} are taken as x, y and z", stacklevel=4)
        return None

    def to_csv(self) -> str:
        """With the ids of the rows, for a table that has none of its own."""
        index = self.labels or range(len(self.columns[0]) if self.columns else 0)
        return _to_csv([*self.headers, _INDEX], [*self.columns, index])

    def to_matrix_csv(self) -> str:
        size = len(self.columns[0])
        labels = self.labels or (self.headers if len(self.headers) == size else None)
        if labels is None:
            return _to_csv(self.headers, self.columns)
        return _to_csv([_INDEX, *self.headers], [labels, *self.columns])

    def _as_matrix(self, labels: list[str] | None, pairs: Pairs) -> Case:
        if labels is None:
            return Case.from_table(_to_csv(self.headers, self.columns), pairs)
        # As for an array, a depot may be given by its row.
        rows = {str(row): label for row, label in enumerate(labels)}
        pairs = [
            (name, rows.get(str(value), value) if name == "depot" and value not in labels else value)
            for name, value in pairs
        ]
        return Case.from_table(_to_csv([_INDEX, *self.headers], [labels, *self.columns]), pairs)


def _to_csv(headers: list[str], columns: Sequence[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headers)
    writer.writerows(zip(*(map(_cell, column) for column in columns), strict=True))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f} s"
    if isinstance(value, list | tuple | set | frozenset):
        return ";".join(map(str, value)) if all(isinstance(part, str) for part in value) else list(value)
    return None if value != value else value
