"""What covrel's speed is measured against. Each gives the log-likelihoods that it reached."""

import autograd.numpy as anp
import numpy as np
from autograd import value_and_grad
from covrel_core._kernel.fitting.batch import Batch
from covrel_core._kernel.fitting.starts import screen

PYSRAT = {
    "exp": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "tnorm": "TruncatedNormalNHPP",
    "lnorm": "LogNormalNHPP",
    "tlogist": "TruncatedLogisticNHPP",
    "llogist": "LogLogisticNHPP",
    "txvmax": "TruncatedExtremeValueMaxNHPP",
    "lxvmax": "LogExtremeValueMaxNHPP",
    "txvmin": "TruncatedExtremeValueMinNHPP",
    "lxvmin": "LogExtremeValueMinNHPP",
}


def pysrat(data):
    """The eleven baselines, with pysrat's default settings."""
    from pysrat.data import NHPPData
    from pysrat.nhpp import models

    theirs = NHPPData.from_intervals(intervals=data.gaps, counts=data.counts)
    return {name: getattr(models, model)().fit(theirs).llf_ for name, model in PYSRAT.items()}


def plain_autograd(fit):
    """One discrete model by scipy's L-BFGS-B, with autograd on the whole reduced likelihood.

    It gets covrel's own starts, search coordinates and scaled covariates.
    """
    from scipy.optimize import minimize

    space, data, hazard = Batch([fit.model], fit.data).space, fit.data, fit.model.hazard
    x, index = space.family.x / space.spreads[:, None], np.arange(1.0, data.n + 1)

    def loss(u):
        theta = [_parameter(axis, u[j]) for j, axis in enumerate(space.family.axes)]
        value = hazard.formula(index, *theta)
        s = value if hazard.form == "log-survival" else anp.log1p(-value)
        q = s * anp.exp(anp.dot(u[space.size :], x))
        log_w = anp.log(-anp.expm1(q)) + anp.cumsum(q) - q
        return data.failures * anp.log(anp.sum(anp.exp(log_w))) - anp.dot(data.counts, log_w)

    with np.errstate(all="ignore"):
        ends = [
            minimize(value_and_grad(loss), start, jac=True, method="L-BFGS-B").fun
            for start in screen(space)
        ]
    return space.offset[0] - np.nanmin(ends)


def _parameter(axis, u):
    if np.isinf(axis.lower):
        return anp.sinh(u)
    return anp.exp(u) if np.isinf(axis.upper) else 1 / (1 + anp.exp(-u))
