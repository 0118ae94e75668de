"""Rebuilds the calibrated forecaster's coefficients: python benchmarks/train.py CORPUS."""

import argparse
from importlib import resources
from pathlib import Path

import autograd.numpy as anp
import numpy as np
from autograd import grad
from autograd.tracer import getval
from corpus import CAP, case_weights, fitted, in_parallel, read_cases
from covrel_gof_builtin._forecasters.calibrated import evidence_in
from covrel_gof_builtin._forecasters.error_process import (
    FOLLOWING,
    SPREAD_BY,
    SUMMARIES,
    TERMS,
    Coefficients,
    log_rates,
    noise,
)

STEPS, BATCH, PATHS = 500, 96, 120
EDGES = np.r_[0, 2.0 ** np.linspace(-6, 5, 17)]  # time ahead, over the time observed
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
HORIZONS = {1 / 32: 0.5, 1 / 4: 2.0, 1: 1.0, 3: 0.3}  # and their weights
FINAL, AT_LEAST, SILENCE, RIDGE = 2.2, 1.1, 0.5, 0.01  # the weights of the loss's other parts
SPLIT = len(SUMMARIES) * 3


def unpacked(vector):
    return Coefficients(vector[:SPLIT].reshape(-1, 3), vector[SPLIT:].reshape(-1, 4))


def outcomes(case):
    """For each horizon and the end of all testing: its length, ln(1 + failures), and a weight."""
    rows = []
    for share, weight in HORIZONS.items():
        steps = max(int(share * case.cut + 0.5), 1)
        rows.append((steps / case.cut, case.outcome(steps), weight))
    left = case.final - case.found if case.finished else case.counts[case.cut :].sum()
    # A campaign's record gives only a lower bound. A whole project's would pull the tail open.
    rows.append((EDGES[-1], left, FINAL if case.finished else AT_LEAST * (case.kind == "campaign")))
    length, seen, weight = np.array(rows).T
    return length, np.log1p(np.nan_to_num(seen).clip(0, CAP * case.found)), weight * (seen == seen)


def loss_on(cases, evidence):
    """The pinball loss of ln(1 + count), and the log loss of the chance of no failure."""
    ahead, following = (EDGES[1:] + EDGES[:-1]) / 2, round(FOLLOWING * PATHS)
    summaries = np.array([x.summaries for x in evidence])
    latest = np.array([x.latest for x in evidence])
    models = np.array([x.members.log_rates(following, ahead) for x in evidence])
    found = np.array([x.worked.failures for x in evidence])[:, None, None]
    burst = (np.array([x.dispersion for x in evidence])[:, None, None] - 1) / found + 1e-6
    lengths, seen, weights = (np.array(x)[:, None] for x in zip(*map(outcomes, cases), strict=True))
    within = np.clip(lengths - EDGES[:-1, None], 0, np.diff(EDGES)[:, None])
    levels = np.array(QUANTILES)[:, None]
    ranks, horizons = np.round(levels[:, 0] * PATHS).astype(int), np.arange(lengths.shape[-1])
    bound = np.array([not case.finished for case in cases])[:, None, None] & (
        horizons == horizons[-1]
    )

    def loss(vector, rows, random):
        draws = random.permuted(noise(PATHS, len(ahead) + 1), axis=0)
        coefficients = unpacked(vector)
        logs = log_rates(
            coefficients, summaries[rows], latest[rows], models[rows], ahead, draws[:, :-1]
        )
        mean = anp.matmul(anp.exp(logs), within[rows]) * found[rows] + 1e-3
        span = np.minimum(lengths[rows], 4)  # most of a long horizon's failures come early in it
        scatter = 1 + mean / span * burst[rows]
        # Wilson and Hilferty's cube stands in for a count, which has no derivative.
        ninth = scatter / (9 * mean)
        root = anp.maximum(1 - ninth + draws[:, -1:] * anp.sqrt(ninth), 0)
        counts = anp.log1p(mean * root * root * root)
        order, at = np.argsort(getval(counts), axis=1), np.arange(len(rows))[:, None, None]
        quantiles = sum(counts[at, order[:, r], horizons] for r in (ranks - 1, ranks)) / 2
        miss = seen[rows] - quantiles
        over = (levels - 1) * ~bound[rows]
        under = levels * np.where(bound[rows], levels == levels[-1], 1)
        pinball = anp.sum(anp.maximum(under * miss, over * miss) * weights[rows])
        hazard = anp.log(scatter[..., :2]) * span[..., :2] / burst[rows]
        none = 0.001 + 0.998 * anp.mean(anp.exp(-hazard), axis=1, keepdims=True)
        surprise = -anp.log(anp.where(seen[rows, :, :2] == 0, none, 1 - none))
        size = anp.sum(coefficients.means[1:] ** 2) + anp.sum(coefficients.spreads[1:] ** 2)
        silence = anp.sum(surprise * weights[rows, :, :2])
        return (pinball + SILENCE * silence) / len(rows) + RIDGE * size

    return loss


def train(cases, evidence):
    """Adam on seeded batches. The result is the mean over the second half of its steps."""
    slope, chances = grad(loss_on(cases, evidence)), case_weights(cases)
    random, vector = np.random.default_rng(0), np.zeros(SPLIT + 4 * len(SPREAD_BY))
    start = unpacked(vector)
    start.means[0], start.means[SUMMARIES.index("recent"), 0], start.spreads[0] = (
        (0, 0.3, 0.5),
        0.7,
        -0.8,
    )
    first, second, trail = 0 * vector, 0 * vector, []
    for step in range(1, STEPS + 1):
        gradient = slope(vector, random.choice(len(cases), BATCH, p=chances), random)
        first, second = 0.9 * first + 0.1 * gradient, 0.99 * second + 0.01 * gradient**2
        move = first / (1 - 0.9**step) / (np.sqrt(second / (1 - 0.99**step)) + 1e-8)
        vector = vector - 0.04 * (1.1 - step / STEPS) * move
        trail.append(vector)
    return unpacked(np.mean(trail[STEPS // 2 :], axis=0).round(3))


def as_toml(coefficients):
    def table(title, terms, names, values):
        rows = (
            f"{name:<8} = [{', '.join(f'{x:6.3f}' for x in row)}]"
            for name, row in zip(names, values, strict=True)
        )
        return "\n".join([f"[{title}]  # of {', '.join(terms)}", *rows])

    return (
        "# Written by benchmarks/train.py. docs/prediction.md explains each name.\n\n"
        f"{table('mean', TERMS[:3], SUMMARIES, coefficients.means)}\n\n"
        f"{table('spread', TERMS, SPREAD_BY, coefficients.spreads)}\n"
    )


def write(coefficients):
    path = resources.files("covrel_gof_builtin._forecasters") / "coefficients.toml"
    path.write_text(as_toml(coefficients), encoding="utf-8")
    print(f"Wrote {path}")


def evidence_of(case):
    return evidence_in(fitted(case))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    every = read_cases(parser.parse_args().corpus)
    write(train(every, in_parallel(evidence_of, every)))
