"""Data sets that are fitted in one batch get, to the last bit, what each would get alone."""

import autograd.numpy as anp
import covrel_core as cr
import pytest
from covrel_core._kernel.fitting.search import together
from covrel_opt_builtin._estimators import newton


def project(seed, n=14):
    return cr.simulate("gm", {"omega": 40 + 30 * seed, "b": 0.06, "beta_x": 0.1}, n, seed=seed)


# Three alike; then another length, too few failures, and a covariate that is constant.
SETS = [
    *map(project, range(3)),
    project(3, n=15),
    cr.Counts([1, 0, 2, *[0] * 11], covariates=project(4).covariates),
    cr.Counts(project(5).counts, covariates={"x": [1] * 14}),
]


def estimates(**options):
    return [[(fit.label, fit._estimate) for fit in cr.compare(data, **options)] for data in SETS]


@pytest.mark.parametrize(
    "options",
    [
        {"hazards": ["gm", "tl", "exp", "gamma", "power-law"]},
        {"hazards": ["nb2"], "convention": "csfrat", "transform": "log1p"},
        {"hazards": ["gm"], "link": "logit", "estimator": "ecm"},
        {"hazards": ["exp"], "estimator": "least-squares"},
        {"hazards": ["ph2"], "covariates": []},
    ],
)
def test_the_estimates_are_those_of_each_data_set_alone(options):
    with together(SETS):
        found = estimates(**options)
    assert repr(found) == repr(estimates(**options))  # as text, since a limit may be NaN


def test_those_of_one_shape_share_a_search():
    sizes = []

    def counting(objective):
        sizes.append(len(set(objective.models)))
        return newton(objective)

    with together(SETS[:4]):
        for data in SETS[:4]:
            cr.compare(data, ["gm"], estimator=cr.Estimator("counting", counting))
    assert sizes == [6, 2]


def test_a_fault_on_one_data_set_spoils_no_other():
    def start(data):
        return 0.1 / (data is not SETS[1])

    hazard = cr.discrete_hazard("picky", b=cr.Positive(start=start))(lambda i, b: -anp.expm1(-b))
    with together(SETS[:3]):
        statuses = [cr.fit(data, hazard).status for data in SETS[:3]]
    assert statuses == ["converged", "failed", "converged"]
