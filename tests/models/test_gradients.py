"""The closed-form chain rule gives what plain autograd gives on the whole likelihood."""

import covrel_core as cr
import numpy as np
import pytest
from autograd import value_and_grad
from covrel_core._kernel.fitting.objective import Space
from covrel_core._kernel.models.family_choice import bind
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_likelihood import reduced_likelihood

HAZARDS = {name: h for name, h in cr.available("hazards").items() if h.by_default or name == "ph3"}
VARIANTS = {
    "discrete": [{}, {"convention": "csfrat"}, {"link": "logit"}, {"link": "probit"}],
    "nhpp": [{}, {"transform": "cumulative"}, {"kind": "times"}],
    "interfailure": [{"kind": "times", "transform": "log1p"}],
}
CASES = [(name, variant) for name, h in HAZARDS.items() for variant in VARIANTS[h.family]]


@pytest.mark.parametrize(("name", "variant"), CASES, ids=str)
@settings(max_examples=8)
@given(seed=st.integers(0, 10_000))
def test_fast_gradient_equals_autograd(name, variant, seed):
    random, options = np.random.default_rng(seed), dict(variant)
    rows = int(random.integers(3, 5 if "link" in options else 9))
    times = random.uniform(0.3, 2, rows).cumsum()
    covariates = {"a": random.uniform(0, 1, rows), "b": random.uniform(0, 300, rows)}
    if options.pop("kind", "counts") == "times":
        data = cr.Times(times, covariates=covariates)
    else:
        data = cr.Counts(
            random.poisson(2, rows) + (times == times[0]), times, covariates=covariates
        )
    model = cr.Model(HAZARDS[name], **options)
    if model.takes_covariates(data):
        model = cr.Model(HAZARDS[name], ("a", "b"), **options)
    space = Space(bind(model, data))
    points = random.uniform(-0.6, 0.6, (3, len(space.limits)))
    points[:, space.size :] /= 2
    values, _, gradients, _, _ = space.likelihood(points, derivatives=True)
    thetas, betas, chains = space.parameters(points)

    def plain(row):
        return reduced_likelihood(model, data, row[: space.size], row[space.size :])

    for row in range(3):
        value, gradient = value_and_grad(plain)(np.r_[thetas[row], betas[row]])
        assert values[row] - space.offset == pytest.approx(value, rel=1e-7)
        assert gradients[row] == pytest.approx(gradient * chains[row], rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("name", ["tl", "gamma", "power-law", "cfsl"])
@pytest.mark.parametrize("kind", ["counts", "times"])
def test_least_squares_gradient_matches_differences(name, kind):
    kind = {"discrete": "counts", "interfailure": "times"}.get(HAZARDS[name].family, kind)
    data = cr.simulate("exp", {"omega": 40, "b": 0.1}, 12, kind=kind)
    space = Space(bind(cr.Model(HAZARDS[name]), data))
    point = np.full((1, space.size), 0.3)
    steps = 1e-6 * np.eye(space.size)
    differences = (space.squares(point + steps)[0] - space.squares(point - steps)[0]) / 2e-6
    assert space.squares(point, derivatives=True)[2][0] == pytest.approx(differences, rel=1e-4)
