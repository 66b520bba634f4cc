"""Exercises for the probability refresher."""

import math

import numpy as np

from mclib._core.inputs import Array
from mclib.exercises import Exercise, Formula, Mistake, Number


def mean_and_variance(values: Array, probabilities: Array) -> tuple[float, float]:
    mean = np.sum(values * probabilities)
    return mean, np.sum((values - mean) ** 2 * probabilities)


Exercise(
    "12_loaded_die",
    Formula(
        [
            (np.arange(1.0, 7.0), np.array([0.1, 0.1, 0.1, 0.1, 0.1, 0.5])),
            (np.array([0.0, 1.0]), np.array([0.8, 0.2])),
            (np.array([-3.0, 0.5, 10.0]), np.array([0.25, 0.7, 0.05])),
        ]
    ),
    answer=mean_and_variance,
    reasoning=(
        "Both results are expectations, so both are sums weighted by the probabilities: of the "
        "values for the mean, and of their squared distances from that mean for the variance."
    ),
    hints=[
        "An expectation is a sum of values, each multiplied by its probability.",
        "Find the mean first. The variance is the expectation of (values − mean)².",
    ],
    mistakes=[
        Mistake(
            "You treat the values as equally likely. Each must be weighted by its probability.",
            lambda x, p: (x.mean(), x.var()),
        ),
        Mistake(
            "Your mean is right, but your variance ignores the probabilities.",
            lambda x, p: (x @ p, x.var()),
        ),
        Mistake(
            "Your second number is the mean square. A variance is measured about the mean.",
            lambda x, p: (x @ p, x**2 @ p),
        ),
        Mistake(
            "Your second number is the standard deviation; the variance is wanted.",
            lambda x, p: (x @ p, math.sqrt(mean_and_variance(x, p)[1])),
        ),
        Mistake(
            "You subtract the mean from the mean square, but they have different units.",
            lambda x, p: (x @ p, x**2 @ p - x @ p),
        ),
        Mistake(
            "Your deviations are from the right mean, but you average them with equal weights.",
            lambda x, p: (x @ p, np.mean((x - x @ p) ** 2)),
        ),
        Mistake(
            "You square the probabilities along with the values. They are only the weights.",
            lambda x, p: (x @ p, np.sum((x * p) ** 2) - (x @ p) ** 2),
        ),
        Mistake(
            "You take a mean of values × probabilities. The probabilities already add up to 1, so "
            "a sum is wanted.",
            lambda x, p: (m := np.mean(x * p), np.mean((x - m) ** 2 * p)),
        ),
    ],
)

Exercise(
    "12_density",
    Number(),
    answer=3 / 80,
    code="answer = 3 / 5 - (3 / 4) ** 2  # 0.0375",
    reasoning=(
        "E[X] = ∫ x·3x² dx = 3/4 and E[X²] = ∫ x²·3x² dx = 3/5, so the variance is 3/5 − 9/16 = "
        "3/80. That is less than the uniform's 1/12, since this density crowds towards 1."
    ),
    hints=[
        "Find E[X] and E[X²]. Each is an integral with the density as a factor.",
        "E[X] is the integral of x·3x² from 0 to 1. The variance is E[X²] − E[X]².",
    ],
    mistakes=[
        Mistake("That is the mean. Go on to the variance.", 3 / 4),
        Mistake("That is the mean square. A variance is measured about the mean.", 3 / 5),
        Mistake("That is the standard deviation; the variance is wanted.", math.sqrt(3 / 80)),
        Mistake("That is the uniform's variance. Your integrals need the density.", 1 / 12),
        Mistake("A variance cannot be negative. What is subtracted from the mean square?", -0.15),
        Mistake("That is the variance of 3X² for a uniform X. Here 3x² is the density.", 0.8),
    ],
)

Exercise(
    "12_second_test",
    Number(),
    answer=0.01 * 0.9**2 / (0.01 * 0.9**2 + 0.99 * 0.05**2),
    code="answer = 0.01 * 0.9**2 / (0.01 * 0.9**2 + 0.99 * 0.05**2)  # 0.766",
    reasoning=(
        "Two alarms have probability 0.9² for a faulty part and 0.05² for a sound one. Weighting "
        "these by the priors 0.01 and 0.99, the faulty parts' share is 0.766. You get the same by "
        "using the first posterior, 2/13, as the prior for the second test."
    ),
    hints=[
        "How likely are two alarms from a faulty part? And from a sound one?",
        "Use Bayes' theorem as before, with those two numbers as the likelihoods.",
    ],
    mistakes=[
        Mistake("That is the answer after one alarm. The second is evidence too.", 2 / 13),
        Mistake("That is the chance of two alarms given a fault. Reverse the condition.", 0.81),
        Mistake("You have left out the prior: faulty parts are rare.", 0.81 / 0.8125),
        Mistake("That is the chance of a fault and two alarms. Now divide.", 0.0081),
        Mistake("Likelihoods multiply here; posteriors do not.", (2 / 13) ** 2),
        Mistake("The two alarms are not two separate chances of a fault.", 1 - (11 / 13) ** 2),
        Mistake(
            "A probability cannot exceed 1. The two alarms are independent only once the part's "
            "state is given.",
            0.01 * 0.9**2 / 0.0585**2,
        ),
    ],
)


def variance_of_sum(a: float, b: float, var_x: float, var_y: float, cov: float) -> float:
    return a**2 * var_x + b**2 * var_y + 2 * a * b * cov


Exercise(
    "12_sum_bug",
    Formula([(1, -1, 2.0, 3.0, 0.5), (0.5, 0.25, 4.0, 1.0, -1.5), (3, 2, 1.0, 5.0, 2.0)]),
    answer=variance_of_sum,
    reasoning=(
        "Square a(X − E[X]) + b(Y − E[Y]) and take expectations. Each weight comes out squared, "
        "and the cross term appears twice. A good test is Y = X with a = 1 and b = −1: all three "
        "arguments are then equal, and the variance of X − X must be 0."
    ),
    hints=[
        "Try it on X − Y for independent X and Y, and then on X + X.",
        "Expand (aU + bV)², where U and V are the deviations of X and Y from their means.",
    ],
    mistakes=[
        Mistake(
            "Both bugs are still there. Try X − Y for independent X and Y, and then X + X.",
            lambda a, b, x, y, cov: a * x + b * y + a * b * cov,
        ),
        Mistake(
            "The covariance term is right. But doubling a variable more than doubles its variance.",
            lambda a, b, x, y, cov: a * x + b * y + 2 * a * b * cov,
        ),
        Mistake(
            "The variances are right. How many cross terms does the square of a sum have?",
            lambda a, b, x, y, cov: a**2 * x + b**2 * y + a * b * cov,
        ),
        Mistake(
            "That holds only for uncorrelated variables. The covariance is needed.",
            lambda a, b, x, y, cov: a**2 * x + b**2 * y,
        ),
        Mistake(
            "The weights scale the covariance too.",
            lambda a, b, x, y, cov: a**2 * x + b**2 * y + 2 * cov,
        ),
        Mistake(
            "You square the variances as well as the weights. They are squares already.",
            lambda a, b, x, y, cov: variance_of_sum(a, b, x**2, y**2, cov),
        ),
    ],
)

Exercise(
    "12_guarantee",
    Number(),
    answer=(6**2 / 4) / (0.05 * 0.1**2),
    code="answer = (6**2 / 4) / (0.05 * 0.1**2)  # 18,000",
    reasoning=(
        "One reading has variance at most 6²/4 = 9, so the average has at most 9/N. By Chebyshev, "
        "it strays by 0.1 or more with probability at most 9/(N·0.1²), which is 0.05 at "
        "N = 18,000. We needed to know nothing about the readings except their range."
    ),
    hints=[
        "Bound the variance of one reading, and then that of the average of N.",
        "Chebyshev bounds the probability by Var(average)/0.1². Set that equal to 0.05.",
    ],
    mistakes=[
        Mistake("That makes the standard deviation 0.1. The 5% has not been used.", 900),
        Mistake("The range allows a tighter bound on the variance than its square.", 72_000),
        Mistake("You assume uniform readings. They could be more spread out than that.", 6000),
        Mistake("Chebyshev's inequality has the square of the distance in it.", 1800),
        Mistake("That allows a large error 95% of the time.", 900 / 0.95),
        Mistake("That relies on a normal curve, so it is not a guarantee.", 900 * 1.96**2),
    ],
)

Exercise(
    "12_parcels",
    Number(),
    answer=5.6,
    code="answer = (0.8 * 1**2 + 0.2 * 2**2) + (0.8 * (10 - 11) ** 2 + 0.2 * (15 - 11) ** 2)",
    reasoning=(
        "Condition on the route, and use the law of total variance. Within the routes, the "
        "variance averages 0.8·1 + 0.2·4 = 1.6. Their means, 10 and 15, vary about the overall "
        "mean of 11 with variance 0.8·1 + 0.2·16 = 4. The total, 5.6, is more than either "
        "route's own variance."
    ),
    hints=[
        "A parcel's time is uncertain for two reasons. Which would remain if you knew its route?",
        "Add the mean of the routes' variances to the variance of their means. Weight both by the "
        "routes' probabilities.",
    ],
    mistakes=[
        Mistake("That is the variance within the routes. Their means differ too.", 1.6),
        Mistake("That is the variance between the routes. Times vary on each route too.", 4),
        Mistake("You have averaged standard deviations. It is variances that are averaged.", 5.2),
        Mistake("You have squared the mean standard deviation. Square first, then average.", 5.44),
        Mistake("That is for a weighted sum of two times. A parcel takes one route only.", 0.8),
        Mistake("You treat the two routes as equally likely.", 8.75),
        Mistake("That is the standard deviation; the variance is wanted.", math.sqrt(5.6)),
        Mistake("The spread between the routes treats them as equally likely.", 1.6 + 6.25),
    ],
)
