"""The special functions and their derivatives, against arbitrary precision."""

import autograd.numpy as anp
import covrel_core as cr
import mpmath as mp
import numpy as np
import pytest
from autograd import elementwise_grad, grad
from covrel_core import special
from scipy import optimize, stats


def log_normal_survival(u):
    return mp.log(mp.ncdf(-u)) if u > 0 else mp.log1p(-mp.ncdf(u))


def log_gamma_survival(a, x):
    if x < a:
        return mp.log1p(-mp.gammainc(a, 0, x, regularized=True))
    return mp.log(mp.gammainc(a, x, mp.inf, regularized=True))


def betainc(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def log1mexp(x):
    return mp.log(-mp.expm1(-x)) if x < 1 else mp.log1p(-mp.exp(-x))


CASES = [
    *[("softplus", lambda x: mp.log1p(mp.exp(x)), (x,)) for x in (-600, -30, 0, 2, 40, 1e5)],
    *[("log1mexp", log1mexp, (x,)) for x in (1e-30, 1e-5, 0.69, 0.71, 30, 600)],
    *[
        ("log_gumbel_survival", lambda u: log1mexp(mp.exp(-u)), (u,))
        for u in (-6, -1, 0, 5, 39, 41, 5000)
    ],
    *[("log_normal_survival", log_normal_survival, (u,)) for u in (-30, -5, 0, 3, 40, 1e4)],
    *[
        (
            "log_truncated_normal_survival",
            lambda a, d: log_normal_survival(a + d) - log_normal_survival(a),
            (start, width),
        )
        for start in (-20, -1, 0.5, 6, 500)
        for width in (1e-6, 4e-3, 0.3, 30)
    ],
    *[
        ("log_gamma_survival", log_gamma_survival, (a, x))
        for a in (0.01, 0.7, 2.5, 40)
        for x in (1e-4, 0.5, 8, 45, 900, 1e6)
    ],
    *[
        ("betainc", betainc, (a, b, x))
        for a, b in ((0.01, 0.03), (0.5, 0.5), (1, 1), (2.5, 0.7), (0.2, 9), (12, 5), (20, 0.5))
        for x in (1e-12, 0.02, 0.5, 0.93, 1 - 1e-4)
    ],
    *[("betainc", betainc, (400, 900, x)) for x in (0.1, 0.3, 0.45)],
]


@pytest.mark.parametrize(("name", "exact", "point"), CASES)
def test_value_and_derivatives(name, exact, point):
    function, point = getattr(special, name), tuple(map(float, point))
    with mp.workdps(120):
        precise = list(map(mp.mpf, point))
        assert function(*point) == pytest.approx(float(exact(*precise)), rel=1e-9, abs=0)
        for index, value in enumerate(precise):
            step = mp.mpf(10) ** -25 * (abs(value) or 1)
            moved = [*precise[:index], value + step, *precise[index + 1 :]]
            slope = float((exact(*moved) - exact(*precise)) / step)
            assert grad(function, index)(*point) == pytest.approx(slope, rel=2e-5, abs=0)


def test_gamma_density_can_be_differentiated_again():
    x = np.array([0.2, 3.0, 800.0])
    hazard = elementwise_grad(special.log_gamma_survival, 1)
    step = 1e-5
    by_shape = (hazard(2.5 + step, x) - hazard(2.5 - step, x)).sum() / (2 * step)
    assert grad(lambda a: hazard(a, x).sum())(2.5) == pytest.approx(by_shape, rel=1e-5)


def test_gradients_sum_over_broadcast_arguments():
    x = np.array([0.5, 2.0, 7.0])
    together = grad(lambda a: special.log_gamma_survival(a, x).sum())(1.7)
    assert together == pytest.approx(sum(grad(special.log_gamma_survival)(1.7, v) for v in x))


@pytest.mark.parametrize("point", [(0.3, 4.0, 0.01), (2.5, 0.7, 0.6), (40.0, 25.0, 0.9)])
def test_beta_density_can_be_differentiated_again(point):
    def density(a, b, x):
        return x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b)

    for index, orders in enumerate(np.eye(3, dtype=int).tolist()):
        exact = float(mp.diff(density, point, orders))
        assert grad(grad(special.betainc, 2), index)(*point) == pytest.approx(exact, rel=1e-9)


def test_betainc_at_its_ends_does_not_depend_on_the_shapes():
    ends = np.array([0.0, 1.0])
    assert special.betainc(2.0, 0.4, ends).tolist() == [0, 1]
    assert grad(lambda shapes: special.betainc(*shapes, ends).sum())(ends + 0.5).tolist() == [0, 0]


@cr.continuous_hazard("beta-prime", a=cr.Positive(), b=cr.Positive(), c=cr.Positive())
def beta_prime(t, a, b, c):
    return -anp.log(special.betainc(b, a, c / (c + t)))


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_a_beta_baseline_reaches_the_maximum_that_scipy_finds(kind):
    truth = {"a": 3.0, "b": 2.0, "c": 8.0}
    data = cr.simulate(beta_prime, truth | {"omega": 350}, 80, kind=kind)

    def loss(logs):
        a, b, c = np.exp(logs)
        law = stats.betaprime(a, b, scale=c)
        if kind == "times":
            total = data.failures
            return total - np.log(total * law.pdf(data.times) / law.cdf(data.end)).sum()
        shares = np.diff(law.cdf(data.times), prepend=0) / law.cdf(data.end)
        return -stats.poisson.logpmf(data.counts, data.failures * shares).sum()

    best = optimize.minimize(loss, np.log(list(truth.values())), method="Nelder-Mead")
    fit = cr.fit(data, beta_prime)
    assert fit.status == "converged"
    assert fit.llf == pytest.approx(-best.fun, abs=1e-4)
    estimates = [row["estimate"] for row in fit.parameters.values()]
    assert estimates == pytest.approx(np.exp(best.x), rel=0.01)
