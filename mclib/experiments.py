"""Running an estimator many times, to measure what theory predicts."""

import html
import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mclib.alerts import quiet
from mclib.estimate import Estimate, plus_minus
from mclib.inputs import Array, Seed, as_count, as_generator, as_number, describe
from mclib.workers import Workers, map_in_order

Estimator = Callable[[np.random.Generator], Estimate]
MAX_REPEATS = 10**6


@dataclass(frozen=True, repr=False)
class Replicates:
    """The `estimates` from independent runs of one estimator, and the mean `seconds` a run took."""

    estimates: tuple[Estimate, ...]
    seconds: float

    @property
    def values(self) -> Array:
        return np.array([estimate.value for estimate in self.estimates])

    @property
    def stderrs(self) -> Array:
        return np.array([estimate.stderr for estimate in self.estimates])

    @property
    def warned(self) -> Array:
        """For each run, whether it carried a warning."""
        return np.array([bool(estimate.warnings) for estimate in self.estimates])

    @property
    def variance(self) -> float:
        """The observed variance of the estimates."""
        return float(self.values.var(ddof=1))

    def covers(self, truth: float, level: float = 0.95) -> Array:
        """For each run, whether its interval contains `truth`."""
        truth = as_number(truth, "truth")
        low, high = np.array([estimate.interval(level) for estimate in self.estimates]).T
        return (low <= truth) & (truth <= high)

    def coverage(self, truth: float, level: float = 0.95) -> float:
        """The share of runs whose interval contains `truth`."""
        return float(self.covers(truth, level).mean())

    def __len__(self) -> int:
        return len(self.estimates)

    def __repr__(self) -> str:
        mean = plus_minus(self.values.mean(), math.sqrt(self.variance / len(self)))
        return (
            f"{len(self):,} runs: mean {mean}, variance {self.variance:.4g}, "
            f"{self.warned.mean():.0%} warned"
        )


def replicate(
    estimator: Estimator, repeats: int, *, rng: Seed = None, workers: Workers = 1
) -> Replicates:
    """Run `estimator(rng)` many times on independent streams, collecting its warnings quietly.

    Parameters
    ----------
    estimator : callable
        Takes a generator and returns an `Estimate`.
    repeats : int
    rng : int, numpy.random.Generator or None
        The seed that the streams are spawned from.
    workers : int or concurrent.futures.Executor
        A number of local processes, or an executor such as Dask's `client.get_executor()`. The
        results are the same whatever it is.

    Examples
    --------
    >>> import mclib as mc
    >>> runs = replicate(lambda rng: mc.integrate(np.sin, 0, np.pi, n=100, rng=rng), 1000, rng=1)
    >>> 0.92 < runs.coverage(2) < 0.98
    True
    """
    if not callable(estimator):
        raise TypeError(
            "estimator must be a function of rng, such as lambda rng: plain(f, p, rng=rng), "
            f"not {describe(estimator)}."
        )
    repeats = as_count(repeats, "repeats", most=MAX_REPEATS)
    streams = np.random.SeedSequence(as_generator(rng).integers(2**63, size=2)).spawn(repeats)
    estimates, seconds = zip(*map_in_order(partial(_timed, estimator), streams, workers))
    return Replicates(estimates, float(np.mean(seconds)))


def _timed(estimator: Estimator, stream: np.random.SeedSequence) -> tuple[Estimate, float]:
    rng = np.random.default_rng(stream)
    with quiet():
        start = time.perf_counter()
        estimate = estimator(rng)
        seconds = time.perf_counter() - start
    if not isinstance(estimate, Estimate):
        raise TypeError(
            f"estimator must return an Estimate, not {describe(estimate)}. "
            "Wrap your own numbers as mclib.Estimate(value, stderr, n)."
        )
    return estimate, seconds


class Row(NamedTuple):
    """One estimator's line in a `Comparison`. `coverage` is None if the truth was not given."""

    mean: float
    variance: float
    seconds: float
    cost: float  # variance × time: the lower, the sooner a given accuracy is reached
    coverage: float | None
    warned: float


class Comparison(Mapping[str, Row]):
    """A `Row` for each estimator, by name. It displays as a table."""

    def __init__(self, rows: dict[str, Row], timed: bool) -> None:
        self._rows, self._timed = rows, timed

    def __getitem__(self, name: str) -> Row:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def _table(self) -> list[list[str]]:
        first = next(iter(self.values()))
        columns: dict[str, Callable[[Row], str]] = {
            "mean": lambda row: f"{row.mean:.5g}",
            "variance": lambda row: _short(row.variance),
            "variance gain": lambda row: _gain(first.variance, row.variance),
        }
        if self._timed:
            columns["time (ms)"] = lambda row: _short(1000 * row.seconds)
            columns["variance × time"] = lambda row: _short(row.cost)
        if first.coverage is not None:
            columns["coverage"] = lambda row: f"{row.coverage:.0%}"
        columns["warned"] = lambda row: f"{row.warned:.0%}"
        body = [
            [str(name), *(cell(row) for cell in columns.values())] for name, row in self.items()
        ]
        return [["method", *columns], *body]

    def __repr__(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table)]
        return "\n".join(
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
            for name, *cells in table
        )

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        head, *body = self._table()
        rows = "".join(line(cells, "td") for cells in body)
        return f"<table><thead>{line(head, 'th')}</thead><tbody>{rows}</tbody></table>"


def _short(number: float) -> str:
    return f"{number:,.0f}" if 100 <= number < 1e7 else f"{number:.3g}"


def _gain(before: float, after: float) -> str:
    return _short(before / after) if before and after else "n/a"


def compare(
    estimators: Mapping[str, Estimator],
    repeats: int = 200,
    *,
    truth: float | None = None,
    timed: bool = True,
    rng: Seed = None,
    workers: Workers = 1,
) -> Comparison:
    """Replicate several estimators, and tabulate variance, time, variance × time and coverage.

    The variance gain is relative to the first estimator.

    Parameters
    ----------
    estimators : mapping
        Names and functions of a generator, as for `replicate`.
    truth : float, optional
        The exact answer. With it, the table shows how often the 95% intervals contain it.
    timed : bool
        Whether to show the columns that depend on the clock, and so differ from run to run.
    repeats, rng, workers
        As for `replicate`.

    Examples
    --------
    >>> import mclib as mc
    >>> table = compare({
    ...     "plain": lambda rng: mc.integrate(np.exp, 0, 1, n=100, rng=rng),
    ...     "darts": lambda rng: mc.hit_or_miss(np.exp, 0, 1, height=3, n=100, rng=rng),
    ... }, truth=np.e - 1, rng=1)
    >>> table["plain"].variance < table["darts"].variance
    True
    """
    if not isinstance(estimators, Mapping) or not estimators:
        raise TypeError(
            "estimators must be a dict of names and functions, such as "
            f"{{'plain': lambda rng: plain(f, p, rng=rng)}}, not {describe(estimators)}."
        )
    truth = None if truth is None else as_number(truth, "truth")
    generator = as_generator(rng)
    rows: dict[Any, Row] = {}
    for name, estimator in estimators.items():
        runs = replicate(estimator, repeats, rng=generator, workers=workers)
        rows[name] = Row(
            mean=float(runs.values.mean()),
            variance=runs.variance,
            seconds=runs.seconds,
            cost=runs.variance * runs.seconds,
            coverage=None if truth is None else runs.coverage(truth),
            warned=float(runs.warned.mean()),
        )
    return Comparison(rows, timed)
