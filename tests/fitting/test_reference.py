"""Maxima found by an independent search, and figures from the papers."""

import functools

import covrel_core as cr
import numpy as np
import pandas as pd
import pytest
from covrel_gof_builtin import trend
from oracle import exact_llf
from support import shared

BASELINES = [
    "exp",
    "gamma",
    "pareto",
    "tnorm",
    "lnorm",
    "tlogist",
    "llogist",
    "txvmax",
    "lxvmax",
    "txvmin",
    "lxvmin",
]


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"), keep_default_na=False)


@functools.cache
def dataset(name):
    folder = {"ds": "covariates", "bu": "trackers"}.get(name[:2], "times")
    return cr.read(shared(f"data/{folder}/{name}.csv"))


def by_model(comparison):
    return {(fit.hazard, " ".join(fit.covariates)): fit for fit in comparison}


def assert_reached(fit, llf, tolerance):
    assert fit.llf >= llf - tolerance, fit.label
    if fit.llf > llf + 0.001:  # higher than the reference: is it real?
        assert fit.llf == pytest.approx(exact_llf(fit), abs=1e-5), fit.label


@pytest.mark.parametrize("convention", ["exact", "csfrat"])
@pytest.mark.parametrize("name", ["ds1", "ds2"])
def test_discrete_maxima(name, convention):
    fits = by_model(cr.compare(dataset(name), family="discrete", convention=convention))
    rows = reference("discrete_cox").query("data == @name and convention == @convention")
    assert len(rows) == len(fits) == 64
    for row in rows.itertuples():
        fit = fits[row.hazard.lower(), row.covariates]
        assert_reached(fit, row.llf, 0.001 if row.interior else 0.01)
        if row.interior and fit.status == "converged":
            assert fit.omega == pytest.approx(row.omega, rel=2e-3), fit.label
            assert fit.measure("sse") == pytest.approx(row.sse, rel=2e-3), fit.label
            beta = [float(value) for value in row.beta.split()]
            assert list(fit.beta.values()) == pytest.approx(beta, rel=5e-3, abs=2e-4), fit.label
        assert row.interior or fit.status == "boundary", fit.label


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("name", ["ds1", "ds2"])
def test_proportional_intensity_maxima(name, cumulative):
    transform = "cumulative" if cumulative else None
    fits = by_model(cr.compare(dataset(name), BASELINES, transform=transform))
    rows = reference(f"proportional_intensity_{name}").query("cumulative == @cumulative")
    assert len(rows) == (77 if cumulative else 88)
    for row in rows.itertuples():
        assert_reached(fits[row.hazard, row.covariates], row.llf, 0.001)


@pytest.mark.parametrize("name", ["sys1", "sys2", "csr1", "bugzilla_httpd"])
def test_failure_time_maxima(name):
    rows = reference("failure_times").query("data == @name")
    assert len(rows) >= 4
    for row in rows.itertuples():
        fit = cr.fit(dataset(name), row.hazard)
        assert_reached(fit, row.llf, 0.001)
        assert fit.parameter_count == row.parameters


@pytest.mark.parametrize("name", ["ds1", "ds2"])
def test_jss_2020_tables(name):
    fits = by_model(cr.compare(dataset(name), ["gm", "nb2", "dw2"], convention="csfrat"))
    rows = reference("published_jss2020").query("data == @name").to_dict("records")
    assert len(rows) == 24
    for row in rows:
        key = row["hazard"].lower(), row["covariates"]
        if (name, *key) == ("ds2", "dw2", "E C"):
            row["psse"] = 17.53  # printed as 7.72
        for measure in ("llf", "aic", "bic", "sse", "psse"):
            assert fits[key].measure(measure) == pytest.approx(row[measure], abs=0.02), (
                key,
                measure,
            )


def test_csfrat_omega_is_no_count_and_its_misses_are_mended():
    ds1, ds2 = dataset("ds1"), dataset("ds2")
    assert cr.fit(ds1, "nb2", list("EFC"), convention="csfrat").omega == pytest.approx(
        75.25, abs=0.01
    )
    assert cr.fit(ds1, "nb2", list("EFC")).omega == pytest.approx(55.31, abs=0.01)
    assert cr.fit(ds2, "dw3", ["E"], convention="csfrat").omega == pytest.approx(29.7, abs=0.05)
    assert cr.fit(ds2, "dw3", ["F"], convention="csfrat").llf == pytest.approx(-23.085, abs=1e-3)
    inside = cr.fit(ds2, "ifrgsb", ["F", "C"], convention="csfrat")
    assert inside.llf == pytest.approx(-23.01, abs=0.005)
    assert (inside.status, inside.parameters["alpha"]["estimate"]) == ("boundary", 0)


def test_ecm_follows_the_paper():
    fit = cr.fit(dataset("ds2"), "gm", ["F"], estimator="ecm")
    assert fit.path.iloc[0, :2].tolist() == pytest.approx([0.124827, 0], abs=1e-6)
    assert fit.path.iloc[-1, :2].tolist() == pytest.approx([0.0729392, 0.0589373], abs=1e-6)
    assert (fit.omega, fit.measure("sse")) == pytest.approx((42.6185, 49.6143), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "ranking", "top"),
    [
        ("ds1", "critic-mean", ["nb2 with F", "nb2 with E, F", "nb2 with E, F, C"]),
        ("ds1", "critic-median", ["nb2 with F", "nb2 with E, F", "nb2 with E, F, C"]),
        ("ds2", "critic-median", ["gm with F", "gm with F, C", "gm with E, F"]),
        ("ds2", "critic-mean", ["gm with F", "gm with E, F", "gm with F, C"]),
    ],
)
def test_critic_order(name, ranking, top):
    ranked = cr.compare(dataset(name), ["gm", "nb2", "dw2"], convention="csfrat", rank_by=ranking)
    assert [fit.label for fit in ranked.fits[:3]] == top


@pytest.mark.parametrize(("ranking", "scores"), [("median", [1, 0.97]), ("mean", [0.92, 0.94])])
def test_critic_scores(ranking, scores):
    table = cr.compare(dataset("ds1"), ["gm"], rank_by=ranking).table().set_index("covariates")
    assert table.loc[["E, F, C", "E, C"], "score"].tolist() == pytest.approx(scores, abs=0.005)


@pytest.mark.parametrize(
    ("name", "hazard", "covariate", "transform", "aic", "beta", "rmse"),
    [
        ("ds1", "llogist", None, None, 73.053, None, None),
        ("ds1", "llogist", "F", None, 65.352, 0.0447, 0.261),
        ("ds1", "tlogist", "C", "cumulative", 67.785, 0.1406, 0.282),
        ("ds2", "lxvmax", None, None, 61.306, None, None),
        ("ds2", "gamma", "E", None, 47.647, 1.181, None),
        ("ds2", "txvmin", "E", "cumulative", 54.208, 1.289, None),
    ],
)
def test_proportional_intensity_figures(name, hazard, covariate, transform, aic, beta, rmse):
    fit = cr.fit(dataset(name), hazard, [covariate] if covariate else [], transform=transform)
    assert fit.measure("aic") == pytest.approx(aic, abs=0.001)
    assert beta is None or fit.beta[covariate] == pytest.approx(beta, rel=1.5e-3)
    assert rmse is None or fit.measure("rmse-n") == pytest.approx(rmse, abs=0.001)


def test_musa_okumoto_on_sys1():
    fit = cr.fit(dataset("sys1"), "musa-okumoto")
    a, b = 1 / fit.omega, fit.omega * fit.parameters["c"]["estimate"]
    assert (a, b) == pytest.approx((0.0231863, 0.0109007), rel=2e-5)
    assert fit.measure("aic") == pytest.approx(1939.6025, abs=1e-4)
    assert fit.expected(1, step=1)[0] == pytest.approx(0.000466, abs=1e-6)
    assert fit.reliability(1) == pytest.approx(0.999535, abs=1e-6)
    assert fit.next_failures(1)[0] - fit.data.end == pytest.approx(2173.04, abs=0.02)
    assert fit.measure("psse-sfrat") == pytest.approx(87.06, abs=0.01)
    assert fit.measure("psse") == pytest.approx(150.77, abs=0.01)


def test_txvmin_on_data8_where_em_stops_short():
    fit = cr.fit(cr.read(shared("data/counts/data8.csv")), "txvmin")
    assert fit.llf == pytest.approx(-336.146, abs=0.001)


def test_no_growth_and_runaway_totals():
    assert trend(cr.read(shared("data/counts/ss2g.csv"))).laplace == pytest.approx(2.16, abs=0.005)
    fits = cr.compare(cr.read(shared("data/counts/sys3g.csv")), BASELINES)
    runaway = {fit.hazard for fit in fits if fit.remaining == np.inf}
    assert runaway == {"gamma", "pareto", "lnorm", "llogist", "lxvmax", "lxvmin"}
    for fit in fits:
        if fit.hazard in runaway:
            assert (fit.status, fit.omega) == ("boundary", np.inf)
            assert "unbounded" in fit.reason
        else:
            assert fit.omega < 100
