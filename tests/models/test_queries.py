"""The queries that every fit derives from its mean function."""

import covrel_core as cr
import numpy as np
import pytest

WEEKLY, TIMES = cr.read("example:weekly"), cr.read("example:times")
MODELS = [
    (WEEKLY, "nb2", ["testing"], {}),
    (WEEKLY, "nb2", ["testing"], {"convention": "csfrat"}),
    (WEEKLY, "s", ["testing"], {"link": "probit"}),
    (WEEKLY, "gamma", ["testing", "review"], {}),
    (WEEKLY, "tlogist", ["testing"], {"transform": "cumulative"}),
    (WEEKLY, "txvmin", [], {}),
    (TIMES, "lnorm", [], {}),
    (TIMES, "mo", [], {}),
    (TIMES, "jm", [], {}),
    (TIMES, "moranda", [], {}),
    (cr.read("example:tracker"), "xie", ["mtbc"], {}),
]


@pytest.fixture(scope="module", params=MODELS, ids=lambda model: f"{model[1:]}")
def fit(request):
    data, name, covariates, options = request.param
    return cr.fit(data, name, covariates, **options)


def test_the_mean_runs_from_zero_through_the_failures_found(fit):
    assert fit.mean(0) == 0
    assert fit.mean() == pytest.approx(fit.data.failures)
    assert (np.diff(fit.mean(np.linspace(0, 30 * fit.data.end, 500))) >= -1e-9).all()


def test_intensity_is_the_slope_of_the_mean(fit):
    t = fit.data.end * np.array([0.113, 0.577, 1.013, 1.31])
    slope = (fit.mean(t + 1e-6) - fit.mean(t - 1e-6)) / 2e-6
    assert fit.intensity(t) == pytest.approx(slope, rel=1e-4, abs=1e-7)
    assert fit.mtbf(t) == pytest.approx(1 / fit.intensity(t))


def test_the_inverse_mean_inverts_it(fit):
    t = fit.data.end * np.array([[0.2, 0.9], [1.05, 1.2]])
    assert fit.inverse_mean(fit.mean(t)) == pytest.approx(t, rel=1e-7)


def test_next_failures_are_one_expected_failure_apart_until_none_is_left(fit):
    times = fit.next_failures(300)
    come = times[np.isfinite(times)]
    assert fit.mean(come) - fit.mean() == pytest.approx(np.arange(1, len(come) + 1), abs=1e-5)
    if fit.remaining is not None:
        assert len(come) == int(min(fit.remaining, 300))


def test_targets_are_met_at_the_time_given_and_not_before(fit):
    mission = 0.2 / fit.intensity()
    when = fit.time_to_reliability(0.9, mission)
    assert fit.reliability(mission, when) == pytest.approx(0.9, abs=1e-6)
    assert (fit.reliability(mission, np.linspace(fit.data.end, when, 50)[:-1]) < 0.9).all()
    target = fit.intensity() / 2
    when = fit.time_to_intensity(target)
    assert fit.intensity(when * (1 + 1e-9)) <= target < fit.intensity(when * (1 - 1e-6))
    assert fit.time_to_intensity(4 * target) == fit.data.end


def test_draws_answer_each_query_and_surround_the_fit(fit):
    draws = fit.sample(200, seed=1)
    expected = draws.expected(3)
    assert expected.shape == (200, 3)
    lower, upper = np.quantile(expected.sum(axis=1), [0.1, 0.9])
    assert lower < fit.expected(3).sum() < upper
    assert draws.time_to_intensity(fit.intensity() / 2).shape == (200,)
    assert np.array_equal(expected, fit.sample(200, seed=1).expected(3))


def test_exp_matches_its_closed_forms():
    fit = cr.fit(TIMES, "exp")
    b, end = fit.parameters["b"]["estimate"], TIMES.end
    assert fit.remaining == pytest.approx(fit.omega * np.exp(-b * end))
    assert fit.reliability(5) == pytest.approx(np.exp(-fit.remaining * -np.expm1(-5 * b)))
    assert fit.time_to_intensity(0.01) == pytest.approx(np.log(fit.omega * b / 0.01) / b)
    assert fit.inverse_mean(fit.omega + 1) == np.inf


def test_jelinski_moranda_has_its_exact_mean_after_the_data():
    fit = cr.fit(TIMES, "jm")
    waits = np.array([1, 300, 5000])
    assert fit.mtbf() == pytest.approx(1 / (fit.omega * fit.remaining))
    assert fit.mean(TIMES.end + waits) - 80 == pytest.approx(
        fit.remaining * -np.expm1(-fit.omega * waits)
    )


def test_a_plan_of_what_really_happened_continues_the_same_curve():
    for name, transform in [("nb2", None), ("dss", "cumulative"), ("nb2", "log1p")]:
        fit = cr.fit(WEEKLY, name, ["testing"], transform=transform, holdout=4)
        early = cr.fit(WEEKLY.first(20), name, ["testing"], transform=transform)
        plan = {"testing": WEEKLY.covariates["testing"][20:]}
        assert early.mean(WEEKLY.times, plan) == pytest.approx(fit.held_out.fitted)


def test_many_plans_at_once_equal_each_alone():
    fit, plans = cr.fit(WEEKLY, "nb2", ["testing"]), np.array([[0.0, 5], [30, 40], [9, 9]])
    alone = [fit.expected(2, {"testing": plan}) for plan in plans]
    assert fit.expected(2, {"testing": plans}) == pytest.approx(np.array(alone))


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda fit: fit.mean(-1), "0 or more"),
        (lambda fit: fit.expected(0), "horizon"),
        (lambda fit: fit.reliability(0), "mission"),
        (lambda fit: fit.time_to_reliability(90, 1), "between 0 and 1"),
        (lambda fit: fit.expected(1, {"testin": 3}), "Did you mean 'testing'"),
        (lambda fit: fit.expected(1, {"testing": -3}), "negative"),
        (lambda fit: fit.expected(1, "quadratic"), "constant, linear, exponential"),
    ],
)
def test_bad_questions_get_a_message(ask, words):
    with pytest.raises(cr.InputError, match=words):
        ask(cr.fit(WEEKLY, "nb2", ["testing"]))
