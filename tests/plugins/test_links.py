"""gm with a link is pysrat's multi-factor model."""

import covrel_core as cr
import numpy as np
import pytest
from scipy.special import logit
from scipy.stats import norm, poisson
from support import run_json, shared

LINKS = {"logit": logit, "probit": norm.ppf, "cox": lambda p: np.log(-np.log1p(-p))}

# From pysrat 0.2.7 on dmet1.csv: MFLogitNHPP, MFProbitNHPP and MFCloglogNHPP, each run to
# convergence by fit(data, maxiter=200000, reltol=1e-13, abstol=1e-11).
# The LLF, ω, the intercept, and a coefficient for each covariate.
PYSRAT = {
    ("logit", "tc"): [-41.958739, 203.123, -4.550742, 0.01060189],
    ("probit", "tc"): [-41.822925, 208.970, -2.338950, 0.00456505],
    ("cox", "tc"): [-41.977274, 208.158, -4.584459, 0.01044232],
    ("logit", "tc,ctc,cov,ccov"): [
        *(-37.156202, 66.39384, -3.297894),
        *(0.00696400, 0.02247593, 10.03192, -16.77278),
    ],
    ("probit", "tc,ctc,cov,ccov"): [
        *(-37.469040, 66.58910, -1.775813),
        *(0.00341384, 0.01151107, 5.176166, -8.644041),
    ],
    ("cox", "tc,ctc,cov,ccov"): [
        *(-37.062395, 66.23776, -3.341488),
        *(0.00667234, 0.02118079, 9.420122, -15.75221),
    ],
    ("logit", "day,tc,ctc"): [-34.537191, 66.04176, -3.789002, 0.5032035, 0.01679449, -0.00631677],
    ("probit", "day,tc,ctc"): [-35.488943, 66.12483, -2.016203, 0.2502767, 0.00839527, -0.00317313],
    ("cox", "day,tc,ctc"): [-33.893243, 66.00229, -3.819502, 0.4813975, 0.01600644, -0.00600261],
}


@pytest.mark.parametrize(("link", "names"), PYSRAT)
def test_the_estimates_are_pysrats(link, names):
    table = np.genfromtxt(shared("data/covariates/dmet1.csv"), delimiter=",", names=True)
    data = cr.Counts(table["fault"], covariates={name: table[name] for name in names.split(",")})
    fit = cr.fit(data, "gm", names.split(","), link=link)
    llf, *estimates = PYSRAT[link, names]
    assert fit.llf == pytest.approx(llf, abs=1e-5)
    intercept = LINKS[link](fit.parameters["b"]["estimate"])
    assert [fit.omega, intercept, *fit.beta.values()] == pytest.approx(estimates, rel=1e-3)


@pytest.mark.parametrize("link", [None, *LINKS])
def test_the_command_line_takes_the_link_and_cox_is_the_default(link):
    path, names = shared("data/covariates/dmet1.csv"), "tc,ctc,cov,ccov"
    options = ["--hazards", "gm", "--covariates", names, "--no-subsets"]
    (fit,) = run_json("fit", path, *options, *(["--link", link] if link else []))["fits"]
    assert fit["llf"] == pytest.approx(PYSRAT[link or "cox", names][0], abs=1e-5)


@pytest.mark.parametrize("link", LINKS)
def test_a_link_shifts_any_hazard_on_its_own_scale(link):
    inverse = {
        "logit": lambda z: 1 / (1 + np.exp(-z)),
        "probit": norm.cdf,
        "cox": lambda z: -np.expm1(-np.exp(z)),
    }[link]
    data = cr.read("example:weekly")
    fit = cr.fit(data, "nb2", ["testing"], link=link)
    baseline = fit.model.hazard(data.times, fit.parameters["b"]["estimate"])
    p = inverse(LINKS[link](baseline) + fit.beta["testing"] * data.covariates["testing"])
    expected = fit.omega * p * np.cumprod(np.r_[1, 1 - p[:-1]])
    assert fit.llf == pytest.approx(poisson.logpmf(data.counts, expected).sum())
