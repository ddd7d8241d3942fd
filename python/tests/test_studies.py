"""The statistics of a batch's summary, against SciPy and NumPy."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

METHODS = ["gal", "adaptive", "priority"]


def command(folder, line):
    words = [sys.executable, "-m", "mtsp", *line.split()]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True).stdout


def study(folder, job, names=("a",)):
    for seed, name in enumerate(names):
        np.savetxt(
            folder / f"{name}.csv",
            np.random.default_rng(seed).random((20, 2)),
            delimiter=",",
            header="x,y",
            comments="",
        )
    (folder / "j.toml").write_text(f"[[job]]\ninstance = '*.csv'\ngenerations = 1\npopulation = 4\n{job}")
    command(folder, "batch j.toml --out o")
    return pd.read_csv(folder / "o/summary.csv")


def table(folder, name):
    return pd.read_csv(folder / f"o/tables/{name}.csv")


def holm(values):
    order = np.argsort(values)
    return np.maximum.accumulate(np.minimum(1, np.sort(values) * np.arange(len(values), 0, -1)))[np.argsort(order)]


@pytest.mark.parametrize(("seeds", "levels"), [(12, 4), (30, 10**6), (70, 6)])
def test_the_figures_are_scipys(tmp_path, seeds, levels):
    runs = study(tmp_path, f"salesmen = [2, 3, 4]\nobjective = 'minmax'\nmethod = {METHODS}\nseed = '1..{seeds}'", "ab")
    # Values of our own, so that there are ties and zeros.
    runs["value"] = (
        1.0 + np.random.default_rng(seeds).integers(levels, size=len(runs)) + (runs.method == "gal") * (levels // 4)
    )
    for run, value in zip(runs.id, runs.value, strict=True):
        path = tmp_path / f"o/runs/{run}.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"value": value}))
    command(tmp_path, "batch --out o --summary")

    runs["problem"] = runs.instance + " salesmen=" + runs.salesmen.astype(str)
    groups = runs.groupby(["problem", "method"], sort=False).value
    expected = np.column_stack([groups.min(), groups.mean(), groups.std(), *map(groups.quantile, (0.5, 0.25, 0.75))])
    assert table(tmp_path, "groups")[["best", "mean", "deviation", "median", "q1", "q3"]].to_numpy() == pytest.approx(
        expected
    )
    medians = groups.median().unstack()[METHODS]
    assert table(tmp_path, "ranks").mean_rank.tolist() == pytest.approx(stats.rankdata(medians, axis=1).mean(axis=0))

    def assert_duels(rows, differences):
        for row in rows.itertuples():
            own = differences(row.method, row.against).to_numpy()
            assert (row.wins, row.ties, row.losses) == ((own < 0).sum(), (own == 0).sum(), (own > 0).sum())
            assert row.p == pytest.approx(stats.wilcoxon(own[own != 0]).pvalue if (own != 0).sum() > 1 else 1)
            above = stats.rankdata(abs(own[own != 0]))[own[own != 0] > 0].sum()
            everything = (own != 0).sum() * ((own != 0).sum() + 1) / 2
            assert row.rank_biserial_r == pytest.approx(1 - 2 * above / everything if everything else 0)
        assert len(rows) == 3 and rows.p_holm.tolist() == pytest.approx(holm(rows.p.to_numpy()))

    def assert_friedman(problem, blocks):
        row = table(tmp_path, "friedman").set_index("problem").loc[problem]
        assert (row.chi_squared, row.p) == pytest.approx(tuple(stats.friedmanchisquare(*blocks.to_numpy().T)))

    assert_duels(table(tmp_path, "overall"), lambda a, b: (medians[a] - medians[b]) / (medians[a] + medians[b]))
    for problem, rows in table(tmp_path, "pairs").groupby("problem"):
        values = runs[runs.problem == problem].pivot(index="seed", columns="method", values="value")
        assert_duels(rows, lambda a, b, values=values: values[a] - values[b])
        for row in rows.itertuples():
            one, other = values[row.method], values[row.against]
            assert row.a12 == pytest.approx(stats.mannwhitneyu(other, one).statistic / seeds**2)
            assert row.difference_percent == pytest.approx(np.median(200 * (one - other) / (one + other)))
        assert_friedman(problem, values)
    assert_friedman("all", medians)


@pytest.mark.parametrize("methods", [4, 5, 8])
def test_friedmans_p_is_scipys_at_any_degrees_of_freedom(tmp_path, methods):
    runs = study(tmp_path, f"method = 'priority'\ntournament = {list(range(1, methods + 1))}\nseed = '1..9'")
    expected = stats.friedmanchisquare(*runs.pivot(index="tournament", columns="seed", values="value").round(9).values)
    assert table(tmp_path, "friedman")[["chi_squared", "p"]].values.ravel() == pytest.approx(tuple(expected))


def test_other_objectives_and_problems_are_never_compared(tmp_path):
    runs = study(tmp_path, "method = ['gal', 'adaptive']\nsalesmen = [2, 3]\nseed = '1..3'")
    assert set(runs.objective) == {"minmax", "minsum"} and runs.processor.notna().all() and runs.version.notna().all()
    assert all(table(tmp_path, name).empty for name in ("ranks", "overall", "pairs"))
    assert "**" not in (tmp_path / "o/tables/groups.md").read_text()


def test_the_best_is_bold_and_text_stays_text(tmp_path):
    runs = study(tmp_path, "method = ['memetic', 'adaptive']\nsalesmen = 2\nseed = '1..3'", ["=a_b&<i>|50%"])
    best = f"{runs.value.min():.3f}"
    markdown, latex = ((tmp_path / f"o/tables/groups.{kind}").read_text() for kind in ("md", "tex"))
    assert f"**{best}**" in markdown and markdown.count("**") == 6 and r"=a\_b\&\<i\>\|50%" in markdown
    assert rf"\textbf{{{best}}}" in latex and r"=a\_b\&\textless{}i\textgreater{}\textbar{}50\%" in latex
    assert table(tmp_path, "groups").instance[0] == "'=a_b&<i>|50%"
    assert "<i>" not in (tmp_path / "o/summary.html").read_text()
    (plot,) = (tmp_path / "o/plots").iterdir()
    assert [len(ElementTree.parse(plot).findall("{*}" + tag)) for tag in ("polyline", "polygon")] == [2, 2]
