"""A hazard may supply the starts of its search."""

import autograd.numpy as np
import covrel_core as cr
import pytest

WEEKLY = cr.read("example:weekly")


@cr.continuous_hazard("mine", b=cr.Positive(), c=cr.Positive())
def weibull(t, b, c):
    return np.exp(c * np.log(b * t))


def test_the_search_starts_from_the_fit_of_the_hazard_that_is_contained():
    seen = []

    def starts(data, simpler):
        seen.append(simpler)
        return [[*simpler, 1.0]]

    hazard = weibull.with_options(starts=starts, contains=cr.available("hazards")["exp"])
    fit, simpler = (cr.fit(WEEKLY, h, ["review"], estimator="ecm") for h in (hazard, "exp"))
    first = {name: row["estimate"] for name, row in simpler.parameters.items()}
    assert seen == [pytest.approx([first["b"]])]
    assert dict(fit.path.iloc[0]) == pytest.approx(first | {"c": 1, "llf": simpler.llf})
    assert fit.llf == pytest.approx(cr.fit(WEEKLY, "weibull", ["review"]).llf, abs=1e-4)


def test_starts_decide_which_maximum_is_found():
    @cr.continuous_hazard("mirrored", b=cr.Real())
    def mirrored(t, b):
        return b * b * t

    for sign in (-1, 1):
        hazard = mirrored.with_options(starts=lambda data, _, sign=sign: [[sign * 0.3]])
        assert sign * cr.fit(WEEKLY, hazard).parameters["b"]["estimate"] > 0


@pytest.mark.parametrize("rows", [[], [0.1, 1.0], [[0.1]]])
def test_starts_of_the_wrong_shape_are_named(rows):
    fit = cr.fit(WEEKLY, weibull.with_options(starts=lambda *_: rows))
    assert "'mine' is at fault: its `starts` must give one or more rows of 2" in fit.reason
