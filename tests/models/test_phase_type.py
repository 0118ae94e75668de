"""The phase-type hazards: their formula, their maxima, and their place among the others."""

import csv
import pickle

import covrel_core as cr
import mpmath as mp
import numpy as np
import pytest
from autograd import elementwise_grad, grad
from oracle import exact_llf, phase_type
from support import run, run_json, shared

HAZARDS = cr.available("hazards")
WEEKLY, TIMES = cr.read("example:weekly"), cr.read("example:times")
TRUTH = {"omega": 400, "rate": 0.08, "rise2": 0.1, "rise3": 2.0, "share1": 0.7, "share2": 0.1}

# The rises, the shares, and times from the left tail to the right one.
CHAINS = {
    "plain": ([0.3, 0.5, 2.0], [0.4, 0.3], [1e-9, 0.2, 3.99, 4.0, 17, 300]),
    "ten tied stages": ([0.5, *[1e-13] * 9], [1 - 1e-12, *[0.5] * 8], [0.01, 20, 400]),
    "nearly tied": ([1.0, 1e-8, 1e-5, 1e-15], [0.3, 1e-9, 0.6], [0.5, 9, 120]),
    "no end in sight": ([1e-12, 0.4, 1e-9], [1 - 1e-11, 0.5], [1, 60, 1e13]),
    "a burst": ([0.02, 1e9], [0.9], [1e-10, 1, 500]),
    "an unused slow stage": ([0.01, 1.0, 1.0], [1e-14, 0.5], [1, 25, 45, 3000]),
}


@pytest.mark.parametrize("chain", CHAINS)
def test_the_formula_and_its_derivatives_in_high_precision(chain):
    rises, shares, times = CHAINS[chain]
    hazard, theta = HAZARDS[f"ph{len(rises)}"], np.r_[rises, shares]
    # As the search sees them: in the logarithm of a rise, and the logit of a share.
    scales = np.r_[rises, np.multiply(shares, np.subtract(1, shares))]

    def exact(t, point):
        step = mp.mpf(10) ** -30
        low, high = (-mp.log(1 - phase_type(t * at, *point)) for at in (1, 1 + step))
        return np.array([low, (high - low) / (step * t)])

    def both(point, t, which):
        return (elementwise_grad(hazard) if which else hazard)(t, *point)

    for t in map(float, times):
        with mp.workdps(200):
            point = np.array([mp.mpf(value) for value in theta])
            wanted, step = exact(mp.mpf(t), point), mp.mpf(10) ** -30
            moved = [exact(mp.mpf(t), point + step * shift) for shift in np.diag(scales)]
            slopes = ((np.array(moved) - wanted) / step).astype(float)
        for which, value in enumerate(wanted.astype(float)):
            assert both(theta, t, which) == pytest.approx(value, rel=1e-8, abs=0)
            if min(shares) > 1e-10 or t < 5:  # rough where a negligible share is all that is left
                found = grad(both)(theta, t, which) * scales
                assert found == pytest.approx(slopes[:, which], rel=1e-6, abs=1e-7 * value)


def test_any_shapes_broadcast_and_long_arrays_agree_with_short_ones():
    hazard, t = HAZARDS["ph2"], np.linspace(0, 50, 45_001)
    assert hazard(t, 0.1, 0.3, 0.5)[::9000] == pytest.approx(hazard(t[::9000], 0.1, 0.3, 0.5))
    assert hazard(0, rate=0.1, share1=0.5, rise2=0.3) == 0
    t, rate = np.array([[1.0, 20], [300, 0.5]]), np.array([0.1, 0.7])
    for rates in (rate, rate[:, None]):
        each = np.vectorize(lambda t, rate: hazard(t, rate, 0.3, 0.5))(t, rates)
        assert hazard(t, rates, 0.3, 0.5) == pytest.approx(each)


@pytest.mark.parametrize(
    ("name", "stages"),
    [*((name, 3) for name in ("data8", "j1", "j3", "ss1")), ("j1", 5), ("sys6g", 10), ("j5", 10)],
)
def test_the_highest_known_maximum_is_reached(name, stages):
    with shared("reference/phase_type.csv").open() as file:
        rows = {(row["data"], int(row["phases"])): row for row in csv.DictReader(file)}
    fit = cr.fit(cr.read(shared(f"data/counts/{name}.csv")), f"ph{stages}")
    assert fit.llf > float(rows[name, stages]["highest_llf"]) - 0.01
    assert fit.llf == pytest.approx(exact_llf(fit), abs=1e-6)
    assert fit.parameter_count == 2 * stages


@pytest.mark.parametrize("data", [WEEKLY, TIMES], ids=["counts", "times"])
def test_each_is_as_good_as_what_it_contains(data):
    fits = cr.compare(data, ["exp", "dss", "ph2", "ph3", "ph4"], list(data.covariates)[:1])
    for covariates in {fit.covariates for fit in fits}:
        llf = {fit.hazard: fit.llf for fit in fits if fit.covariates == covariates}
        assert llf["ph2"] > max(llf["exp"], llf["dss"]) - 1e-3
        assert llf["ph4"] > llf["ph3"] - 1e-6 > llf["ph2"] - 2e-6


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_simulated_data_give_their_curve_back_in_any_unit_of_time(kind):
    data = cr.simulate("ph3", TRUTH | {"omega": 900}, 60, kind=kind)  # long enough to be grouped
    fit = cr.fit(data, "ph3")
    assert fit.llf >= fit.llf_at({name: TRUTH[name] for name in fit.parameters})
    assert fit.omega_interval[0] < 900 < fit.omega_interval[1]
    seconds = data.times * 604_800
    same = cr.Times(seconds, 60 * 604_800) if kind == "times" else cr.Counts(data.counts, seconds)
    shift = data.failures * np.log(604_800) * (kind == "times")
    assert cr.fit(same, "ph3").llf + shift == pytest.approx(fit.llf, abs=1e-3)


def test_an_interval_reaches_over_to_a_rival_maximum():
    # Near the best fit at most 93 defects remain. An endless chain is only a little less likely.
    fit = cr.fit(cr.read(shared("data/counts/ss1.csv")), "ph3")
    assert fit.remaining == pytest.approx(55.4, abs=0.2)
    assert fit.remaining_interval == pytest.approx((17.6, np.inf), abs=0.2)


def test_they_are_fitted_only_when_named():
    fitted = {fit.hazard for fit in cr.compare(WEEKLY, covariates=[], family="nhpp")}
    assert "gamma" in fitted
    assert not fitted & {f"ph{stages}" for stages in range(2, 11)}


def test_a_saved_fit_answers_the_commands_as_the_data_do(tmp_path):
    given = ["example:daily", "--hazards", "ph3", "--covariates", "none"]
    assert run("fit", *given, "--save", tmp_path / "saved.json").exit_code == 0
    for command, key in ((["forecast"], "total"), (["release", "--intensity", "0.2"], None)):
        fresh, saved = run_json(*command, *given), run_json(*command, tmp_path / "saved.json")
        assert key is None or 0 < fresh[key]["estimate"] < fresh[key]["upper"]
        assert saved["model"] == fresh["model"] if key is None else saved[key] == fresh[key]


def test_other_processes_get_the_same_hazard():
    assert pickle.loads(pickle.dumps(HAZARDS["ph7"])) is HAZARDS["ph7"]
