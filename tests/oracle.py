"""The likelihoods as the papers write them, in 400 digits. It shares no code with covrel."""

import mpmath as mp

DISCRETE = {
    "gm": lambda i, b: b,
    "nb2": lambda i, b: i * b**2 / (1 + b * (i - 1)),
    "dw2": lambda i, b: 1 - b ** (2 * i - 1),
    "dw3": lambda i, c, b: 1 - mp.exp(-c * i**b),
    "s": lambda i, p, pi: p * (1 - pi**i),
    "tl": lambda i, c, d: (1 - mp.exp(-1 / d)) / (1 + mp.exp(-(i - c) / d)),
    "ifrsb": lambda i, c: 1 - c / i,
    "ifrgsb": lambda i, c, alpha: 1 - c / ((i - 1) * alpha + 1),
}
SURVIVAL = {
    "norm": lambda u: mp.erfc(u / mp.sqrt(2)) / 2,
    "logist": lambda u: 1 / (1 + mp.exp(u)),
    "xvmax": lambda u: -mp.expm1(-mp.exp(-u)),
    "xvmin": lambda u: mp.exp(-mp.exp(u)),
}
MEANS = {
    "exp": lambda t, b: 1 - mp.exp(-b * t),
    "gamma": lambda t, a, b: mp.gammainc(a, 0, b * t, regularized=True),
    "dss": lambda t, b: 1 - (1 + b * t) * mp.exp(-b * t),
    "pareto": lambda t, a, c: 1 - (c / (t + c)) ** a,
    "musa-okumoto": lambda t, c: mp.log(1 + c * t),
    "power-law": lambda t, b: t**b,
}
for name, S in SURVIVAL.items():
    MEANS["t" + name] = lambda t, mu, sigma, S=S: 1 - S((t - mu) / sigma) / S(-mu / sigma)
    MEANS["l" + name] = lambda t, mu, sigma, S=S: 1 - S((mp.log(t) - mu) / sigma)


def phase_type(t, *parameters):
    """By partial fractions, whose cancellation near tied rates the extra digits outlast."""
    stages = len(parameters) // 2 + 1
    with mp.extradps(40 * stages):
        rates = [mp.fsum(parameters[: j + 1]) for j in range(stages)]
        survival, later = 0, mp.mpf(1)
        for j, share in enumerate([*parameters[stages:], 1]):
            for i in range(j, stages):
                others = rates[j:i] + rates[i + 1 :]
                weight = mp.fprod(rate / (rate - rates[i]) for rate in others)
                survival += later * share * weight * mp.exp(-rates[i] * t)
            later *= 1 - mp.mpf(share)
        return 1 - survival


MEANS |= {f"ph{stages}": phase_type for stages in range(2, 11)}
RATES = {
    "jelinski-moranda": lambda k, n0: n0 - k + 1,
    "moranda": lambda k, c: c ** (k - 1),
    "xie": lambda k, n0, alpha: ((n0 - k + 1) / n0) ** alpha,
    "cfsl": lambda k, share, ratio, c2: (
        share * (ratio * c2) ** (k - 1) + (1 - share) * c2 ** (k - 1)
    ),
}


def exact_llf(fit):
    """The log-likelihood at the point where the search ended."""
    with mp.workdps(400 if fit._estimate.log_omega > 30 else 60):
        model, data, estimate = fit.model, fit.data, fit._estimate
        theta, omega = list(map(mp.mpf, estimate.theta)), mp.exp(estimate.log_omega)
        g = [mp.exp(eta) for eta in estimate.beta @ model.design(data)]
        times = list(map(mp.mpf, data.times))
        if fit.family == "interfailure":
            rates = [omega * RATES[fit.hazard](k + 1, *theta) * g[k] for k in range(data.n)]
            tail = data.end - data.times[-1]
            last = omega * RATES[fit.hazard](data.n + 1, *theta) * g[-1] * tail if tail else 0
            return float(
                sum(mp.log(r) - r * gap for r, gap in zip(rates, data.gaps, strict=True)) - last
            )
        if fit.family == "discrete":
            missed = [1 - DISCRETE[fit.hazard](mp.mpf(i + 1), *theta) for i in range(data.n)]
            weights, alive = [], 1
            for i in range(data.n):
                before = alive if model.convention == "exact" else missed[i] ** sum(g[:i])
                weights.append((1 - missed[i] ** g[i]) * before)
                alive *= missed[i] ** g[i]
        else:

            def mean(t):
                return MEANS[fit.hazard](t, *theta)

            if data.kind == "times":
                step = mp.mpf(10) ** -20
                slopes = [(mean(t + step) - mean(t)) / step for t in times]
                return float(
                    sum(mp.log(omega * s) for s in slopes) - omega * mean(mp.mpf(data.end))
                )
            means = [0, *map(mean, times)]
            weights = [g[i] * (means[i + 1] - means[i]) for i in range(data.n)]
        pairs = zip(data.counts, weights, strict=True)
        return float(
            sum((y and y * mp.log(omega * w)) - omega * w - mp.loggamma(y + 1) for y, w in pairs)
        )
