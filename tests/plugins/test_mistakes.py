"""Each mistake that authors make in a formula gets the plugin's name and the fix."""

import math
from math import exp

import autograd.numpy as np
import autograd.scipy.special
import covrel_core as cr
import numpy
import pytest
import scipy.special
import scipy.stats
from covrel_core import Positive, Probability, Real
from support import run

DECORATORS = [cr.discrete_hazard, cr.continuous_hazard, cr.mean_shape, cr.failure_rate]


def branch(x, b):
    if x < 3:
        return b / 2
    return b


def assignment(x, b):
    values = np.zeros(x.shape)
    values[...] = b * x / (1 + x)
    return values


def no_return(x, b):
    np.exp(-b * x)


ANY_FAMILY = {
    "numpy": (
        lambda x, b: numpy.interp(b * x, [0, 1e3], [0, 1]),
        ["plain numpy", "import autograd.numpy as np"],
    ),
    "math on the position": (lambda x, b: 1 - math.exp(-b * x), ["math module", "np.exp"]),
    "math on a parameter": (lambda x, b: math.sqrt(b) * x / (1 + x), ["math module", "np.exp"]),
    "from math import": (lambda x, b: 1 - exp(-b * x), ["math module"]),
    "scipy.stats": (lambda x, b: scipy.stats.expon.cdf(b * x), ["scipy", "autograd.scipy.stats"]),
    "frozen scipy.stats": (lambda x, b: scipy.stats.expon(scale=b).cdf(x), ["uses scipy"]),
    "scipy.special": (lambda x, b: scipy.special.ndtr(b * x), ["scipy", "covrel_core.special"]),
    "if": (branch, ["branches on an array", "np.where(condition, a, b)"]),
    "min": (lambda x, b: min(b * x, 1), ["np.minimum"]),
    "range": (lambda x, b: sum(b / 99 for _ in range(x)), ["single number", "range()"]),
    "float": (lambda x, b: float(b) * x / (1 + x), ["single number", "float()"]),
    "assignment": (assignment, ["assigns to part of an array", "np.where"]),
    "root of zero": (lambda x, b: np.sqrt(b * (x - 1) / x), ["NaN gradient in b", "np.where"]),
    "unused branch": (
        lambda x, b: np.where(x > 1, np.exp(b * np.log(1 - 1 / x)), 0),
        ["NaN gradient in b", "unused branch"],
    ),
    "no derivative": (
        lambda x, b: autograd.scipy.special.gammainc(b, x),
        ["autograd cannot differentiate"],
    ),
    "NaN": (lambda x, b: np.sqrt(b - 1) * x, ["gives NaN at", "b = 0.401"]),
    "no return": (no_return, ["`return`"]),
    "wrong length": (lambda x, b: np.diff(b * x), ["shape (6,) for 7 values"]),
    "not elementwise": (lambda x, b: b * x / x.max(), ["depends on the others"]),
    "typing slip": (lambda x, b: np.epx(b), ["AttributeError", "epx"]),
}


@pytest.fixture
def reason():
    """Why a hazard, registered as the plugin acme, cannot be fitted."""

    def fit(hazard):
        cr.register(hazard, "acme")
        data = cr.read("example:times" if hazard.family == "interfailure" else "example:weekly")
        found = cr.fit(data, hazard.name)
        assert found.status == "failed"
        assert "hazard 'mine' of plugin acme" in found.reason
        assert "ArrayBox" not in found.reason
        return found.reason

    yield fit
    cr.unregister("acme")


@pytest.mark.parametrize("decorator", DECORATORS)
@pytest.mark.parametrize("mistake", ANY_FAMILY)
def test_a_mistake_in_any_family_gets_its_fix(reason, decorator, mistake):
    formula, words = ANY_FAMILY[mistake]
    message = reason(decorator("mine", b=Probability())(formula))
    for word in words:
        assert word in message


@pytest.mark.parametrize(
    ("decorator", "options", "formula", "words"),
    [
        (cr.discrete_hazard, {"b": Positive()}, lambda i, b: b, "above 1: it gives 1.10517"),
        (cr.discrete_hazard, {"b": Probability()}, lambda i, b: b * i / 50, "at i = 53, b = 0.953"),
        (cr.discrete_hazard, {"b": Real()}, lambda i, b: b, "below 0"),
        (cr.discrete_hazard, {"b": Probability()}, lambda i, b: np.log(b), "log_survival=True"),
        (
            cr.discrete_hazard,
            {"b": Probability(), "log_survival": True},
            lambda i, b: b,
            "leave out log_survival",
        ),
        (cr.continuous_hazard, {"b": Positive()}, lambda t, b: -b * t, "Check its sign"),
        (cr.continuous_hazard, {"b": Positive()}, lambda t, b: b, "does not rise with t"),
        (cr.continuous_hazard, {"b": Positive()}, lambda t, b: np.exp(-b * t), "does not rise"),
        (cr.continuous_hazard, {"b": Positive()}, lambda t, b: np.exp(b * t), "1 at t = 0"),
        (
            cr.continuous_hazard,
            {"b": Positive()},
            lambda t, b: 1 - np.exp(-b * t),
            "as a distribution function F does. Return H(t) = −ln(1 − F(t))",
        ),
        (cr.mean_shape, {"b": Positive()}, lambda t, b: b / t, "Return M(t)"),
        (cr.mean_shape, {"b": Positive()}, lambda t, b: b * math.log1p(t), "math module"),
        (cr.mean_shape, {"b": Positive()}, lambda t, b: b * scipy.special.cbrt(t), "uses scipy"),
        (cr.failure_rate, {"n": Positive()}, lambda k, n: n - k + 1, "FaultCount()"),
    ],
)
def test_a_formula_that_is_not_what_its_decorator_asks_for(
    reason, decorator, options, formula, words
):
    assert words in reason(decorator("mine", **options)(formula))


@pytest.mark.parametrize(
    "formula",
    [
        lambda i, b: numpy.exp(numpy.log(b)),
        lambda i, b: numpy.where(i > 0, b, 0),
        lambda i, b: numpy.clip(b, 0, 1),
        lambda i, b: numpy.array(b),
        lambda i, b: numpy.asarray(b, dtype=float),
        lambda i, b: numpy.full(i.shape, b),
        lambda i, b: numpy.mean(b),
        lambda i, b: numpy.nan_to_num(b),
    ],
)
def test_plain_numpy_gives_the_right_fit_or_its_message(formula):
    """Which of the two depends on the version of autograd."""
    data = cr.read("example:weekly")
    fit = cr.fit(data, cr.discrete_hazard("mine", b=Probability())(formula), ["testing"])
    if fit.status == "failed":
        assert "import autograd.numpy as np" in fit.reason
    else:
        expected = cr.fit(data, "gm", ["testing"]).parameters["beta_testing"]
        assert fit.parameters["beta_testing"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("example", ["daily", "times"])
def test_a_derivative_that_plain_numpy_loses_late_in_the_data_misleads_no_fit(example):
    def change_point(library):
        @cr.mean_shape("mine", c=Positive())
        def shape(t, c):
            return t + library.where(t > 20, c * (t - 20), 0) - np.where(t > 20, t - 20, 0)

        return shape

    data = cr.read(f"example:{example}")
    fit, right = cr.fit(data, change_point(numpy)), cr.fit(data, change_point(np))
    assert right.status == "converged"
    if fit.status == "failed":
        assert "import autograd.numpy as np" in fit.reason
    else:
        assert fit.llf == pytest.approx(right.llf)


def test_the_message_points_at_the_line(reason):
    line = branch.__code__.co_firstlineno + 1
    hazard = cr.discrete_hazard("mine", b=Probability())(branch)
    assert f"(test_mistakes.py, line {line})" in reason(hazard)


def test_the_command_line_names_the_plugin_and_fits_the_rest(reason):
    reason(cr.discrete_hazard("mine", b=Probability())(branch))
    fitted = run("fit", "example:weekly", "--hazards", "gm,mine")
    assert fitted.exit_code == 0
    assert "Recommended: gm" in fitted.stdout
    alone = run("fit", "example:weekly", "--hazards", "mine")
    simulated = run("simulate", "mine", "--parameters", "omega=50,b=0.1")
    assert alone.exit_code == simulated.exit_code == 2
    for text in (fitted.stdout, alone.stderr, simulated.stderr):
        assert "'mine' of plugin acme is at fault: its formula branches" in " ".join(text.split())


@pytest.mark.parametrize("decorator", DECORATORS)
def test_a_parameter_name_that_does_not_match(decorator):
    with pytest.raises(cr.PluginError, match=r"'mine'.*declares \(b\).*takes \(beta\).*same names"):
        decorator("mine", b=Probability())(lambda x, beta: beta)


def test_a_formula_that_overflows_in_a_wide_domain_is_not_blamed():
    def odds(i, c, b):
        return 0.5 * (i / c) ** b / (1 + (i / c) ** b)

    data = cr.read("example:weekly")
    wide = cr.discrete_hazard("wide", c=Positive(), b=cr.Between(0, 900, start=1))(odds)
    plain = cr.discrete_hazard("plain", c=Positive(), b=Positive())(odds)
    assert cr.fit(data, wide).llf == pytest.approx(cr.fit(data, plain).llf, abs=1e-4)
