"""`allocate` on a comparison: a fit gives the mix, and the prediction the outcome."""

import covrel_core as cr
import pytest
from covrel_forecast import forecast
from support import ROOT, refusal, run_json

CASES = ROOT / "tests/cases"
TWO = ("--hazards", "gm,nb2")
FIGURES = ("estimate", "lower", "upper")


def codes(found):
    return {x["code"] for x in found["statements"]}


@pytest.fixture(scope="module")
def comparison(weekly):
    return cr.compare(weekly, ["gm", "nb2"])


@pytest.mark.parametrize("forecaster", ["calibrated", "best-model", "recent-rate"])
def test_it_promises_what_forecast_says_of_its_mix(forecaster):
    shared = ("example:weekly", *TWO, "--forecaster", forecaster, "--level", "80%")
    plan = run_json("allocate", *shared, "--budget", 30)
    mix = ",".join(f"{name}={effort}" for name, effort in plan["effort"].items())
    total = run_json("forecast", *shared, "--effort", mix, "--horizon", 1)["total"]
    assert [plan[x] for x in ("expected", "lower", "upper")] == [total[x] for x in FIGURES]
    assert plan["forecaster"] == forecaster


def test_a_plan_over_several_intervals_is_forecast_alike(comparison):
    answer = cr.solve("max-discovery", comparison, budget=70, intervals=3, fixed={"tooling": 2})
    effort = {name: [row["effort"][name] for row in answer["plan"]] for name in answer["effort"]}
    found = forecast(comparison, 3, effort=effort | {"tooling": 2})
    assert [answer[x] for x in FIGURES] == pytest.approx(list(vars(found.total).values()))
    assert [row["expected"] for row in answer["plan"]] == pytest.approx(found.table()["estimate"])


def test_the_mix_is_the_best_fits(comparison):
    predicted, own = (
        cr.solve("max-discovery", x, budget=30) for x in (comparison, comparison.best)
    )
    assert predicted["effort"] == own["effort"]
    assert predicted["expected"] != own["expected"]


def test_the_least_budget_undoes_the_most_discovery(comparison):
    most = cr.solve("max-discovery", comparison, budget=30)
    least = cr.solve("min-budget", comparison, target=most["expected"])
    assert least["reached"] and least["budget"] == pytest.approx(30, rel=1e-3)
    assert cr.solve("min-budget", comparison, target=1000)["reached"] is False


def test_a_fit_that_sees_nothing_left_does_not_stop_the_spending(weekly):
    @cr.discrete_hazard("over", b=cr.Probability())
    def over(i, b):
        return b * (i <= 24)

    def steady(comparison, effort):
        return cr.Predictive(comparison.data, [[0.1 * effort["testing"][0]]])

    comparison = cr.compare(weekly, [over], covariates=["testing"], subsets=False)
    assert cr.solve("max-discovery", comparison, budget=30)["spent"] == 0
    answer = cr.solve(
        "max-discovery", comparison, budget=30, forecaster=cr.Forecaster("steady", steady)
    )
    assert (answer["spent"], answer["expected"]) == pytest.approx((30, 3))


@pytest.mark.parametrize("models", [(), ("--hazards", "gm")])
def test_one_interval_with_failures(models):
    late, early = (
        run_json("allocate", CASES / f"all_in_{when}_week.csv", "--budget", 30, *models)
        for when in ("last", "first")
    )
    assert [late[x] for x in ("expected", "lower", "upper")] == [None] * 3
    assert "allocation.no_figure" in codes(late) and "allocation.outcome" not in codes(late)
    assert "allocation.run_out" in codes(early) and early["expected"] < 1
    assert not {"allocation.no_figure", "allocation.outcome"} & codes(early)


def test_effort_that_never_varies_is_named():
    options = (CASES / "constant_effort.csv", "--budget", 30, "--covariates", "hours")
    assert "hours never varies" in refusal("allocate", *options)
