"""The MTBF and intensity now, and intervals at other levels."""

import math

import covrel_core as cr
import numpy as np
import pytest
from covrel_core._kernel.results import on_demand

WEEKLY, TIMES = cr.read("example:weekly"), cr.read("example:times")


@pytest.mark.parametrize("data", [WEEKLY, TIMES], ids=["counts", "times"])
def test_every_fit_gives_the_figures_of_its_own_curve(data):
    fits = cr.compare(data, covariates=list(data.covariates)[:1]).fits
    on_demand.prepare(fits, "intensity")
    for fit in fits:
        rate, mtbf = fit._current().values()
        assert mtbf["estimate"] == pytest.approx(fit.mtbf(), rel=1e-5), fit
        assert rate["lower"] < fit.intensity() < rate["upper"], fit
        assert mtbf["lower"] * rate["upper"] == pytest.approx(1)


def test_the_interval_is_that_of_the_closed_form():
    """For Goel and Okumoto's model, from the observed information in ω and b."""
    fit = cr.fit(TIMES, "exp")
    omega, b, end, n = fit.omega, fit.parameters["b"]["estimate"], TIMES.end, TIMES.n
    left = math.exp(-b * end)
    information = [[n / omega**2, end * left], [end * left, n / b**2 - omega * end**2 * left]]
    slope = np.array([1 / omega, 1 / b - end])
    reach = 1.6448536 * math.sqrt(slope @ np.linalg.solve(information, slope))
    found = fit.summary(0.9).loc["intensity", ["estimate", "lower", "upper"]].tolist()
    assert found == pytest.approx(omega * b * left * np.exp([0, -reach, reach]), rel=1e-4)


def test_intervals_hold_the_truth_as_often_as_their_level_says():
    truth, held = {"b": 0.06, "omega": 200}, []
    for seed in range(100):
        data = cr.simulate("gm", truth, seed=seed)
        table = cr.fit(data, "gm").summary(0.7).loc[["b", "omega", "intensity"]]
        values = [*truth.values(), 200 * 0.06 * 0.94**30]
        held.append((table["lower"] <= values) & (values <= table["upper"]))
    assert np.mean(held, axis=0) == pytest.approx(0.7, abs=0.12)


def test_a_higher_level_widens_every_interval_and_leaves_the_fit_alone():
    fit = cr.fit(WEEKLY, "nb2", ["testing"])
    usual, narrow, wide = fit.summary(), fit.summary(0.5), fit.summary(0.999)
    assert (wide["lower"] < usual["lower"]).all() and (usual["lower"] < narrow["lower"]).all()
    assert (narrow["upper"] < usual["upper"]).all() and (usual["upper"] < wide["upper"]).all()
    assert fit.remaining_interval == tuple(usual.loc["remaining", ["lower", "upper"]])
    for level in (0, 1, 95, "high", math.nan):
        with pytest.raises(cr.InputError, match="between 0 and 1"):
            fit.summary(level)


def test_a_parameter_keeps_its_row_whatever_its_name():
    own = cr.discrete_hazard("own", intensity=cr.Probability())(lambda i, intensity: intensity)
    fit = cr.fit(WEEKLY, own)
    assert fit.summary().loc["intensity", "se"] == fit.parameters["intensity"]["se"]


def test_figures_that_do_not_exist():
    squares = cr.fit(WEEKLY, "gm", estimator="least-squares")
    assert squares._current()["mtbf"] == {"estimate": squares.mtbf(), "lower": None, "upper": None}
    assert cr.fit(cr.Counts([1]), "gm").summary().empty
    spent = cr.fit(cr.Times(np.cumsum(1 / np.arange(9.2, 0, -1) ** 2)), "jm").summary()
    assert spent.loc[["intensity", "mtbf"], "estimate"].tolist() == [0, math.inf]
