import io
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import mtsp

pytestmark = pytest.mark.filterwarnings("error")
READERS = [pd.read_csv, pl.read_csv]
MATRIX = "name,c,a,b\na,9,0,1\nb,2,7,0\nc,0,4,8\n"


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("node,x,y\n7,0.5,0.1\n8,0.25,0.75\n9,0.125,0.5\n", {"depot": 8}),
        ("y,x\n0,0\n1.125,3\n", {}),
        ("name,lat,lon,Dwell (s)\na,50,7,\nb,51,7,600\n", {"speed": 60}),
        ("name,geometry\na,POINT (7.5 50)\nb,POINT (7 51)\n", {}),
        ("from,to,km\n1,2,3\n1,3,4\n2,3,5\n", {}),
        (MATRIX, {"depot": "b"}),
    ],
)
def test_a_frame_means_what_its_file_means(read, text, options, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    from_file, from_frame = (mtsp.solve(source, **options) for source in (tmp_path / "t.csv", read(tmp_path / "t.csv")))
    assert (from_frame.routes, from_frame.total, from_frame.unit) == (from_file.routes, from_file.total, from_file.unit)
    assert from_frame.input["left"] == from_file.input["left"] == []


def test_a_matrix_keeps_its_labels():
    frames = [pd.read_csv(io.StringIO(MATRIX), index_col=0), *(read(io.StringIO(MATRIX)) for read in READERS)]
    for frame in [*frames, frames[0].rename_axis(None)]:
        result = mtsp.solve(matrix=frame)
        assert (result.ids, result.routes, result.total) == (["a", "b", "c"], [[0, 1, 2, 0]], 7)
    assert mtsp.solve(matrix=frames[0], depot=2).routes[0][0] == 2
    for kind in (pd.DataFrame, pl.DataFrame):
        assert mtsp.solve(matrix=kind({"a": [0, 7, 4], "b": [1, 0, 8], "c": [9, 2, 0]})).total == 7


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_rows_with_no_ids_are_known_by_their_indices(kind):
    for headers in (("lat", "lon"), ("x", "y"), ("east", "north")):
        result = mtsp.solve(kind(dict(zip(headers, ([1, 2, 3], [1, 3, 2]), strict=True))), depot=2)
        assert (result.ids, result.routes[0][0]) == (["0", "1", "2"], 2)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_a_span_of_time_keeps_its_unit(kind):
    frame = kind({"x": [0, 3], "y": [0, 4], "service": [None, timedelta(minutes=25)]})
    assert mtsp.solve(frame, speed=60).total == 35


def test_what_is_left_or_guessed_gets_a_warning():
    with pytest.warns(UserWarning, match="`demand`"):
        assert mtsp.solve(pd.DataFrame({"x": [0, 3], "y": [0, 4], "demand": [0, 12]})).total == 10
    with pytest.warns(UserWarning, match="x, y and z"):
        assert mtsp.solve(pd.DataFrame({"a": [0, 3], "b": [0, 4], "c": [0, 12]})).total == 26
    with pytest.raises(ValueError, match="y is missing"):
        mtsp.solve(pd.DataFrame({"x": [0, 3], "y": [0, np.nan]}))
