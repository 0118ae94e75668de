"""The whole reduced likelihood in plain autograd: the oracle for the fast gradients."""

import autograd.numpy as np
from autograd import elementwise_grad
from autograd.scipy.special import expit, logit
from autograd.scipy.stats import norm


def reduced_likelihood(model, data, theta, beta):
    """A − N·ln B, which differs from the log-likelihood at the best ω by a constant."""
    hazard, total = model.hazard, data.failures
    eta = np.dot(beta, model.design(data)) if model.covariates else np.zeros(data.n)
    g, index = np.exp(eta), np.arange(1.0, data.n + 1)
    if hazard.family == "interfailure":
        z = hazard(index, *theta)
        rates = (np.exp(z) if hazard.form == "log-rate" else z) * g
        return np.sum(np.log(rates)) - total * np.log(np.sum(rates * data.gaps))
    if hazard.family == "discrete":
        value = hazard(index, *theta) + np.zeros(data.n)
        s = value if hazard.form == "log-survival" else np.log1p(-value)
        if model.link == "cox":
            q = g * s
        elif model.link == "logit":
            q = np.log(expit(logit(np.exp(s)) - eta))
        else:
            q = norm.logcdf(normal_quantile(np.exp(s)) - eta)
        before = np.cumsum(q) - q if model.convention == "exact" else s * (np.cumsum(g) - g)
        log_w = np.log(-np.expm1(q)) + before
        return np.sum(data.counts * log_w) - total * np.log(np.sum(np.exp(log_w)))

    def mean(t):
        return hazard(t, *theta) if hazard.form == "mean" else -np.expm1(-hazard(t, *theta))

    if data.kind == "times":
        density = elementwise_grad(mean)(data.times)
        return np.sum(np.log(density)) - total * np.log(mean(np.array([data.end]))[0])
    w = g * np.diff(np.concatenate([np.zeros(1), mean(data.times)]))
    return np.sum(data.counts * np.log(w)) - total * np.log(np.sum(w))


def normal_quantile(p):
    from autograd.scipy.special import erfinv

    return np.sqrt(2) * erfinv(2 * p - 1)
