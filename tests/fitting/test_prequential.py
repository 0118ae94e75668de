"""One-step predictions: the prequential likelihood and the u-plot."""

import json

import covrel_core as cr
import numpy as np
import pytest
from covrel_gof_builtin import u_plot
from scipy import stats
from support import refusal, run, run_json

S_SHAPED = {"omega": 130, "b": 0.13}


def test_on_counts_each_row_is_predicted_from_the_rows_before_it():
    data = cr.read("example:weekly").first(14)
    total = 0
    for known in range(8, 14):
        refit = cr.fit(data.first(known), "gm", ["review"])
        (expected,) = refit.expected(1, {"review": data.covariates["review"][known]})
        total += stats.poisson.logpmf(data.counts[known], expected)
    assert cr.fit(data, "gm", ["review"]).measure("prequential") == pytest.approx(total, abs=1e-3)


def test_on_times_it_is_the_density_of_each_gap_and_the_chance_of_the_quiet_end():
    times = cr.simulate("moranda", {"omega": 1, "c": 0.9}, 16, seed=1).times
    data, total, u = cr.Times(times, times[-1] + 3), 0, []
    for known in range(8, 16):
        refit = cr.fit(data.first(known), "moranda")
        gap = stats.expon(scale=1 / refit.intensity())
        total += gap.logpdf(data.gaps[known])
        u.append(gap.cdf(data.gaps[known]))
    total -= 3 * refit.intensity() * refit.parameters["c"]["estimate"]
    answer = u_plot(cr.fit(data, "moranda"))
    assert answer["prequential"] == pytest.approx(total, abs=1e-4)
    assert answer["distance"] == pytest.approx(stats.kstest(u, "uniform").statistic, abs=1e-6)
    assert answer["p_value"] == pytest.approx(stats.kstest(u, "uniform").pvalue, abs=0.03)


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_the_true_model_wins_and_its_u_plot_is_straight(kind):
    data = cr.simulate("dss", S_SHAPED, 45, kind=kind)
    ranked = cr.compare(data, ["exp", "dss", "power-law"], rank_by="prequential")
    assert ranked.best.hazard == "dss"
    plots = {fit.hazard: u_plot(fit) for fit in ranked}
    assert plots["dss"]["bias"] is None
    assert plots["dss"]["distance"] < 0.12
    assert plots["power-law"]["bias"] == "pessimistic"


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_a_model_that_dies_out_too_soon_is_called_optimistic(kind):
    data = cr.simulate("power-law", {"omega": 4, "b": 0.9}, 45, kind=kind)
    assert u_plot(cr.fit(data, "dss"))["bias"] == "optimistic"


def test_counts_that_scatter_too_widely_lean_neither_way():
    answer = u_plot(cr.fit(cr.Counts([5, 45] * 20), "exp"))
    assert (answer["bias"], answer["distance"]) == ("spread", pytest.approx(0.5, abs=0.05))


def test_it_is_computed_only_when_named(tmp_path):
    comparison = cr.compare(cr.read("example:weekly").first(12), ["gm", "dss"], [])
    comparison.save(tmp_path / "saved.json")
    assert "prequential" not in (tmp_path / "saved.json").read_text()
    assert np.isfinite(comparison.best.measure("prequential"))
    assert "prequential" not in json.dumps(comparison.to_dict())
    assert "prequential" not in comparison.table()
    assert comparison.ranked("prequential").table()["prequential"].is_monotonic_decreasing
    assert "prequential" in comparison.ranked(weights={"aic": 1, "prequential": 1}).table()


def test_the_command_prints_and_draws_it(tmp_path):
    words = ("u-plot", "example:weekly", "--hazards", "gm", "--covariates", "none", "--first", 12)
    found = run_json(*words)
    assert [row["row"] for row in found["predictions"]] == [9, 10, 11, 12]
    assert "backtest.few_predictions" in [item["code"] for item in found["statements"]]
    assert f"{found['distance']:.3f}" in run(*words, "--plot", tmp_path / "u.svg").stdout
    assert "Kolmogorov" in (tmp_path / "u.svg").read_text()


def test_data_that_cannot_be_predicted_are_refused():
    assert "too short" in refusal("u-plot", "example:weekly", "--hazards", "gm", "--first", 8)
    late = cr.Counts([9, 7, 8, 5, 6, 4, 3, 3, 2, 6, 1, 4], covariates={"x": [0] * 9 + [3, 0, 2]})
    fit = cr.fit(late, "gm", ["x"])
    assert fit.measure("prequential") is None
    with pytest.raises(cr.InputError, match="Choose a simpler model"):
        u_plot(fit)
