"""Exercises for lesson 10: a pixel's posterior, the evidence, collapse and gradients."""

import math

import numpy as np
from scipy import stats

from mclib._core.inputs import Array, Function
from mclib.exercises import Case, Estimator, Exercise, Mistake, Number
from mclib.exercises.terms import Pair, Rng, average


def _cut_mean(m: float, v: float) -> float:
    return float(stats.truncnorm.mean(-m / v, (1 - m) / v, m, v))


_V, _V3 = 0.2 / math.sqrt(2), 0.2 / math.sqrt(3)
_ALL_CHANNELS = (
    "You have used all three channels. The green one is 1 for both minerals, so it says nothing "
    "about θ."
)

Exercise(
    "10_pale_pixel",
    Number(),
    answer=_cut_mean(-0.1, _V),
    code=(
        "m, sd = 1 - (1.05 + 1.15) / 2, 0.2 / np.sqrt(2)\n"
        "answer = stats.truncnorm(-m / sd, (1 - m) / sd, m, sd).mean()  # 0.0833"
    ),
    reasoning=(
        "The likelihood is a bell centred on m = −0.1, with standard deviation 0.2/√2. The prior "
        "keeps only the part between 0 and 1, which is its right tail. So the image's best fit is "
        "an impossible share, and the best possible fit is 0, yet the expected share is 0.083."
    ),
    hints=[
        "Find the likelihood's centre m and its sd. Which part of that curve does the prior keep?",
        "`stats.truncnorm(a, b, m, sd)` wants the ends a and b in standard deviations from m.",
    ],
    mistakes=[
        Mistake("That is the centre of the likelihood. The prior rules out negative shares.", -0.1),
        Mistake("That is the most probable share. All the other possible ones are larger.", 0.0),
        Mistake(
            "You have used the noise of one channel as the width. Two channels measure θ.",
            _cut_mean(-0.1, 0.2),
        ),
        Mistake(
            "Averaging two channels halves the variance, not the standard deviation.",
            _cut_mean(-0.1, 0.1),
        ),
        Mistake(
            "You gave `truncnorm` the ends 0 and 1. It counts them in standard deviations from m.",
            float(stats.truncnorm.mean(0, 1, -0.1, _V)),
        ),
        Mistake("That is the share of the white mineral.", _cut_mean(1.1, _V)),
        *(
            Mistake(_ALL_CHANNELS, _cut_mean(m, v))
            for m, v in ((-1 / 30, _V3), (-0.1, _V3), (-1 / 30, _V))
        ),
    ],
)


def evidence(y: Array, noise: float, n: int, rng: Rng) -> Pair:
    theta = rng.random((n, 1))
    colours = theta * np.array([0, 1, 0]) + (1 - theta) * np.array([1, 1, 1])
    w = stats.norm.pdf(y, colours, noise).prod(axis=1)
    return w.mean(), w.std(ddof=1) / np.sqrt(n)


def _channels(y: Array, noise: float, n: int, rng: Rng) -> Array:
    """The density of each channel, for n shares from the prior."""
    return stats.norm.pdf(y, 1 - rng.random((n, 1)) * np.array([1, 0, 1]), noise)


def _pixel(red: float, green: float, blue: float, noise: float) -> Case:
    m, v = 1 - (red + blue) / 2, noise / math.sqrt(2)
    # The green channel, and the difference of the other two, do not depend on the share.
    rest = stats.norm.pdf(green, 1, noise) * stats.norm.pdf(red - blue, 0, 2 * v)
    exact = rest * (stats.norm.cdf(1, m, v) - stats.norm.cdf(0, m, v))
    description = f"y = ({red}, {green}, {blue}) with noise {noise}"
    return Case(description, (np.array([red, green, blue]), noise), exact)


Exercise(
    "10_evidence",
    Estimator([_pixel(0.4, 0.9, 0.6, 0.15), _pixel(0.9, 1.3, 0.7, 0.3), _pixel(0, 0.6, 0.3, 0.5)]),
    answer=evidence,
    reasoning=(
        "The evidence is the likelihood averaged over the prior, so this is plain Monte Carlo. "
        "Nothing cancels here, as it does in a ratio: the constant of each normal density counts, "
        "and so does the green channel, although it says nothing about θ."
    ),
    hints=[
        "The evidence is an expectation under the prior. Of what?",
        "For each θ, multiply the normal densities of the three channels: `stats.norm.pdf`.",
    ],
    mistakes=[
        Mistake(
            "You have dropped the constant in front of the normal density. It cancels from a "
            "posterior mean, but not from the evidence.",
            lambda y, noise, n, rng: average(
                _channels(y, noise, n, rng).prod(axis=1) * (2 * np.pi * noise**2) ** 1.5
            ),
        ),
        Mistake(
            "Your constant is that of one normal density, and a pixel has three channels.",
            lambda y, noise, n, rng: average(
                _channels(y, noise, n, rng).prod(axis=1) * 2 * np.pi * noise**2
            ),
        ),
        Mistake(
            "You have left out the green channel. It says nothing of θ, but it is part of y.",
            lambda y, noise, n, rng: average(_channels(y, noise, n, rng)[:, ::2].prod(axis=1)),
        ),
        Mistake(
            "You add the densities of the channels. How do independent densities combine?",
            lambda y, noise, n, rng: average(_channels(y, noise, n, rng).sum(axis=1)),
        ),
        Mistake(
            "You have averaged the logarithm of the likelihood, not the likelihood itself.",
            lambda y, noise, n, rng: average(np.log(_channels(y, noise, n, rng)).sum(axis=1)),
        ),
        Mistake(
            "You give the normal density τ² as its scale. It takes a standard deviation.",
            lambda y, noise, n, rng: evidence(y, noise**2, n, rng),
        ),
    ],
)

# Rounding this to 0.25 moves its ninth power by 2.4%, which the tolerance allows for.
_KEPT = math.sqrt(2 * math.pi) * 0.1

Exercise(
    "10_sharper_camera",
    Number(tolerance=0.03),
    answer=100 / _KEPT**9,
    code="answer = 100 / (np.sqrt(2 * np.pi) * 0.1) ** 9  # 2.56e7",
    reasoning=(
        "Each pixel keeps the fraction r = √(2π)·0.1 = 0.2507, and nine keep r⁹. So N = 100/r⁹, "
        "about 26 million. That is 2⁹ = 512 times what the noisier camera needs: better data make "
        "the posterior narrower, and the prior a worse proposal for it."
    ),
    hints=["What fraction r does one pixel keep at this noise?", "Solve N·r⁹ = 100 for N."],
    mistakes=[
        Mistake("That is for one pixel. Each of the nine takes its toll.", 100 / _KEPT),
        Mistake("The pixels' losses multiply; you have added them.", 900 / _KEPT),
        Mistake("That gives an effective sample size of 1.", 1 / _KEPT**9),
        Mistake("That is for the lesson's noise of 0.2.", 100 / (2 * _KEPT) ** 9),
        Mistake("You took the posterior's sd as τ, not τ/√2.", 100 / (math.sqrt(2) * _KEPT) ** 9),
        Mistake(
            "τ has ended up under the root. It stands outside √(2π).",
            100 / math.sqrt(2 * math.pi * 0.1) ** 9,
        ),
    ],
)


def score_gradient(f: Function, mu: float, v: float, c: float, n: int, rng: Rng) -> Pair:
    x = rng.normal(mu, v, n)
    terms = (f(x) - c) * (x - mu) / v**2
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


def _scored(f: Function, mu: float, v: float, c: float, n: int, rng: Rng) -> Array:
    eps = rng.normal(size=n)
    return (f(mu + v * eps) - c) * eps / v


Exercise(
    "10_baseline_bug",
    Estimator(
        [
            Case("f = x², μ = 3, v = 0.5, c = 9", (np.square, 3, 0.5, 9), 6),
            Case(
                "f = cos, μ = 0.5, v = 0.2, c = 0.8",
                (np.cos, 0.5, 0.2, 0.8),
                -math.sin(0.5) * math.exp(-0.02),
            ),
            Case("f = |x|, μ = 4, v = 2, c = 4", (np.abs, 4, 2, 4), math.erf(math.sqrt(2))),
        ]
    ),
    answer=score_gradient,
    reasoning=(
        "The log density is −(x − μ)²/(2v²) plus a constant, so the score is (x − μ)/v². And the "
        "control is the score, whose mean is 0: what we subtract is c times the score, so there is "
        "nothing to add back. A test with v = 1 and c = 0 hides both bugs."
    ),
    hints=[
        "Try f(x) = x, whose gradient is 1, with v = 2. Then change c: should the answer move?",
        "Differentiate the log density again. And what is the mean of the thing subtracted?",
    ],
    mistakes=[
        Mistake(
            "Both bugs are still there: your estimate moves with c, and it is wrong even at c = 0.",
            lambda f, mu, v, c, n, rng: average(v * _scored(f, mu, v, c, n, rng) + c),
        ),
        Mistake(
            "Your score is right, but your estimate moves with c. What is the control's mean?",
            lambda f, mu, v, c, n, rng: average(_scored(f, mu, v, c, n, rng) + c),
        ),
        Mistake(
            "The baseline is right, but not the score. Differentiate the log density again.",
            lambda f, mu, v, c, n, rng: average(v * _scored(f, mu, v, c, n, rng)),
        ),
        Mistake(
            "Your estimate is unbiased, but it does not use the baseline, and is needlessly noisy.",
            lambda f, mu, v, c, n, rng: average(_scored(f, mu, v, 0, n, rng)),
        ),
        Mistake(
            "Your estimate has the wrong sign. Differentiate with respect to μ, not x.",
            lambda f, mu, v, c, n, rng: average(-_scored(f, mu, v, c, n, rng)),
        ),
    ],
)


def spread_gradient(slope: Function, mu: float, v: float, n: int, rng: Rng) -> Pair:
    eps = rng.normal(size=n)
    terms = slope(mu + v * eps) * eps
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


Exercise(
    "10_spread_gradient",
    Estimator(
        [
            Case("f = x²/2, μ = 1, v = 3", (np.positive, 1, 3), 3),
            Case("f = sin, μ = 1, v = 0.5", (np.cos, 1, 0.5), -math.sin(1) * math.exp(-1 / 8) / 2),
            Case("f = −cos, μ = 0, v = 0.3", (np.sin, 0, 0.3), 0.3 * math.exp(-0.045)),
        ]
    ),
    answer=spread_gradient,
    reasoning=(
        "With X = μ + vε the distribution of ε is free of v, so the derivative passes inside the "
        "expectation. By the chain rule, the derivative of f(μ + vε) in v is f′(μ + vε)·ε."
    ),
    hints=[
        "Write X = μ + vε. When v grows a little, how far does each point move?",
        "Apply the chain rule to f(μ + vε), and use the same ε in both factors.",
    ],
    mistakes=[
        Mistake(
            "That is the derivative in μ. A change in v does not move all the points equally.",
            lambda slope, mu, v, n, rng: average(slope(rng.normal(mu, v, n))),
        ),
        Mistake(
            "You multiply by X − μ. That is the distance from μ, not its rate of change with v.",
            lambda slope, mu, v, n, rng: average(slope(x := rng.normal(mu, v, n)) * (x - mu)),
        ),
        Mistake(
            "Your estimates centre on 0, as they do if the two factors use different draws of ε.",
            lambda slope, mu, v, n, rng: average(slope(rng.normal(mu, v, n)) * rng.normal(size=n)),
        ),
        Mistake(
            "You multiply by the score for μ. Reparameterising needs only the chain rule.",
            lambda slope, mu, v, n, rng: average(_scored(slope, mu, v, 0, n, rng)),
        ),
        Mistake(
            "You multiply by v. The rate at which X = μ + vε changes with v is not v.",
            lambda slope, mu, v, n, rng: average(slope(rng.normal(mu, v, n)) * v),
        ),
    ],
)
