import itertools

import covrel_core as cr
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

NAMES = ["testing", "review", "tooling"]
MODELS = [
    ("nb2", {}),
    ("nb2", {"transform": "log1p"}),
    ("nb2", {"convention": "csfrat"}),
    ("gm", {"transform": "cumulative"}),
    ("dw3", {"link": "logit"}),
    ("nb2", {"link": "probit", "transform": "log1p"}),
    ("dss", {}),
    ("gamma", {"transform": "log1p"}),
    ("power-law", {"transform": "cumulative"}),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=str)


def triples(low, high):
    return st.tuples(*[st.floats(low, high).map(lambda x: round(x, 2))] * 3).map(np.array)


@st.composite
def cases(draw):
    """Costs, floors, caps, the intervals, and a budget that covers the floors."""
    costs, floors = draw(triples(0.3, 4)), draw(triples(-4, 4)).clip(0)
    caps, intervals = floors + draw(triples(0, 40)), draw(st.sampled_from([1, 1, 2, 3]))
    share = draw(st.floats(0.01, 1.1))
    return costs, floors, caps, intervals, intervals * costs @ (floors + share * (caps - floors))


def solve(problem, fit, case, **goal):
    named = [dict(zip(NAMES, values, strict=True)) for values in case[:3]]
    limits = dict(zip(("costs", "floors", "caps"), named, strict=True))
    return cr.solve(problem, fit, **limits, intervals=case[3], **goal)


def defects(fit, plans):
    effort = {name: plans[..., j] for j, name in enumerate(NAMES)}
    return fit.expected(plans.shape[-2], effort).sum(axis=-1)


def plan_of(answer):
    return np.array([[step["effort"][name] for name in NAMES] for step in answer["plan"]])


def feasible(case, near):
    """Random plans within the limits: anywhere, at corners, and close to `near`."""
    costs, floors, caps, intervals, budget = case
    random, shape = np.random.default_rng(0), (700, intervals, 3)
    anywhere = random.uniform(-1, 2, shape).clip(0, 1) * (caps - floors)
    close = near - floors + random.normal(size=shape) * random.exponential(0.3, (700, 1, 1))
    extra = np.r_[anywhere, close].clip(0, caps - floors)
    spent, spare = (extra @ costs).sum(axis=1), max(budget - intervals * costs @ floors, 0)
    return floors + extra * np.minimum(spare / np.maximum(spent, 1e-12), 1)[:, None, None]


@each_model
@settings(max_examples=7)
@given(case=cases())
def test_the_plan_is_feasible_and_no_random_plan_beats_it(fitted, model, case):
    fit, (costs, floors, caps, _, budget) = fitted("weekly", model[0], **model[1]), case
    answer = solve("max-discovery", fit, case, budget=budget)
    plan = plan_of(answer)
    assert (plan >= floors - 1e-9).all() and (plan <= caps + 1e-9).all()
    assert (plan @ costs).sum() == pytest.approx(answer["spent"], abs=1e-9)
    assert answer["spent"] <= budget
    assert answer["expected"] == pytest.approx(defects(fit, plan))
    assert defects(fit, feasible(case, plan)).max() <= answer["expected"] * (1 + 1e-6)


@each_model
@settings(max_examples=3)
@given(case=cases(), more=st.floats(1.0001, 1.5))
def test_more_budget_never_finds_fewer_and_the_problems_invert(fitted, model, case, more):
    fit, budget = fitted("weekly", model[0], **model[1]), case[-1]
    answer = solve("max-discovery", fit, case, budget=budget)
    richer = solve("max-discovery", fit, case, budget=budget * more)
    assert richer["expected"] >= answer["expected"] * (1 - 1e-8)
    inverse = solve("min-budget", fit, case, target=answer["expected"])
    assert inverse["reached"]
    assert inverse["budget"] == pytest.approx(answer["spent"], rel=1e-4, abs=1e-6)
    assert inverse["expected"] == pytest.approx(answer["expected"], rel=1e-7)


@pytest.mark.parametrize("hazard", ["nb2", "dss"])
@pytest.mark.parametrize("budget", [30, 70, 110, 160])
def test_a_long_plan_matches_the_best_vertex(fitted, hazard, budget):
    """The total rises with a convex function of the efforts, so some vertex is the optimum."""
    fit, caps = fitted("weekly", hazard, ("testing", "review")), np.tile([39.0, 16.0], 4)
    full = np.array(list(itertools.product([0, 1], repeat=8))) * caps
    full = full[full.sum(axis=1) <= budget]
    rest = (budget - full.sum(axis=1))[:, None, None] * np.eye(8)
    plans = np.minimum(full[:, None] + rest, caps).reshape(-1, 4, 2)
    best = fit.expected(4, {"testing": plans[..., 0], "review": plans[..., 1]}).sum(axis=1).max()
    answer = cr.solve("max-discovery", fit, budget=budget, intervals=4)
    assert answer["expected"] == pytest.approx(best, rel=1e-8)


def test_log1p_gives_the_mix_at_which_the_margins_are_equal(fitted):
    fit = fitted("weekly", "nb2", ("testing", "review"), transform="log1p")
    answer = cr.solve("max-discovery", fit, budget=40, costs={"review": 2}, caps="none")
    share = fit.beta["testing"] / sum(fit.beta.values())  # of the budget plus a unit of each
    wanted = {"testing": 43 * share - 1, "review": 43 * (1 - share) / 2 - 1}
    assert answer["effort"] == pytest.approx(wanted)
    first, second = answer.details["marginal"]["per_cost"]
    assert first == pytest.approx(second, rel=1e-4)


@pytest.mark.parametrize("target", [11, 13, 17])
def test_a_long_plan_does_not_overshoot_its_target(fitted, target):
    answer = cr.solve("min-budget", fitted("weekly", "dss"), target=target, intervals=20)
    assert answer["expected"] == pytest.approx(target, rel=1e-8)
