"""A formula that is right, but takes one set of parameters at a time, gives the same fit."""

from dataclasses import replace

import autograd.numpy as np
import covrel_core as cr
import pytest
from covrel_core._kernel.models.formula_checks import takes_batches


def one_at_a_time(hazard):
    def formula(x, *parameters):
        if parameters[0] > -np.inf:
            return hazard.formula(x, *parameters)
        return np.nan

    return replace(hazard, formula=formula)


def assert_same_fit(slow, fast):
    assert slow.status == fast.status == "converged"
    assert slow.llf == pytest.approx(fast.llf, abs=1e-5)
    assert slow.summary().to_numpy() == pytest.approx(
        fast.summary().to_numpy(), rel=5e-3, nan_ok=True
    )
    assert slow.expected(3) == pytest.approx(fast.expected(3), rel=1e-3)
    assert slow.intensity() == pytest.approx(fast.intensity(), rel=1e-3)
    assert slow.sample(20).expected(3).shape == (20, 3)


@pytest.mark.parametrize("name", cr.available("hazards"))
def test_every_built_in_takes_the_fast_path(name):
    assert takes_batches(cr.available("hazards")[name])


@pytest.mark.parametrize(
    ("name", "example", "covariates"),
    [
        ("dw3", "weekly", ["testing", "review"]),
        ("llogist", "weekly", ["testing"]),
        ("lxvmin", "times", []),
        ("musa-okumoto", "times", []),
        ("jelinski-moranda", "times", []),
        ("moranda", "times", []),
    ],
)
def test_a_branch_on_a_parameter_gives_the_same_fit(name, example, covariates):
    data, hazard = cr.read(f"example:{example}"), cr.available("hazards")[name]
    slow = one_at_a_time(hazard)
    assert not takes_batches(slow)
    assert_same_fit(cr.fit(data, slow, covariates), cr.fit(data, hazard, covariates))


@pytest.mark.parametrize("axis", [None, -1])
def test_a_running_sum_over_the_intervals_is_not_traced_as_if_elementwise(axis):
    @cr.discrete_hazard("summed", log_survival=True, b=cr.Probability())
    def dw2_by_sums(i, b):
        return np.cumsum(2 * np.log(b) + 0 * i, axis=axis) - np.log(b)

    data = cr.read("example:weekly")
    assert not takes_batches(dw2_by_sums)
    assert_same_fit(cr.fit(data, dw2_by_sums), cr.fit(data, "dw2"))


def test_a_formula_without_parameters():
    data = cr.read("example:weekly")
    fit = cr.fit(data, cr.mean_shape("constant-rate")(lambda t: t))
    assert fit.omega == pytest.approx(data.failures / data.end)
