"""The result of every estimator: a value, its standard error, and reasons to doubt them."""

import functools
import html
import math
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from mclib._core.inputs import as_number
from mclib._core.text import printable

ROUNDING = 1e-14  # the relative error that floating point leaves in a weighted sum
_NUMPY = (np.ndarray, np.generic)


class Binomial(NamedTuple):
    """A mean of `trials` terms: `hits` of them are worth `hit`, and the rest are worth `miss`."""

    hits: int
    trials: int
    hit: float
    miss: float = 0.0

    def interval(self, level: float) -> tuple[float, float]:
        """The exact interval of Clopper and Pearson (1934)."""
        shares = stats.binomtest(self.hits, self.trials).proportion_ci(level)
        low, high = sorted(float(self.miss + share * (self.hit - self.miss)) for share in shares)
        return low, high


@dataclass(frozen=True, repr=False)
class Estimate:
    """A Monte Carlo estimate.

    It unpacks as `value, stderr`. Adding a plain number to it, or multiplying it by one, gives
    the estimate of that quantity, with the same warnings and the details of the original run.

    Attributes
    ----------
    value, stderr : float
        The estimate and its standard error.
    n : int
        Evaluations of f spent, pilot runs and probes included.
    method : str
        The estimator's name.
    warnings : tuple of str
        Why the error bar may be wrong. Empty when no diagnostic fired.
    details : mapping
        What else the method found, read-only. `dof` is the degrees of freedom of `stderr`,
        taken as n - 1 if absent.
    binomial : Binomial or None
        The count behind the estimate, if it has too few hits or misses for a normal interval.

    Examples
    --------
    >>> estimate = Estimate(0.807512, 0.00197, n=10_000)
    >>> estimate
    0.8075 ± 0.0020
    >>> [round(end, 4) for end in estimate.interval()]
    [0.8037, 0.8114]
    >>> 100 * (1 - estimate)
    19.25 ± 0.20
    """

    value: float
    stderr: float
    n: int
    method: str = "custom"
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, compare=False)
    binomial: Binomial | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        details = dict(self.details)
        for key, item in details.items():
            if isinstance(item, _NUMPY):
                details[key] = _frozen(item)
        own = vars(self)
        own["value"], own["stderr"] = float(self.value), float(self.stderr)
        own["warnings"], own["details"] = tuple(self.warnings), _Details(details)
        if "hit_value" in details and not self.binomial:  # a pickle from the first release
            own["binomial"] = Binomial(details["hits"], self.n, details["hit_value"])

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return a confidence interval: value ± t × stderr, with t from Student's distribution.

        For a count of hits with few hits or few misses, where that formula fails, it is the exact
        binomial interval instead.
        """
        if not 0 < as_number(level, "level") < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        if self.binomial:
            return self.binomial.interval(level)
        t = float(special.stdtrit(self.details.get("dof", max(self.n - 1, 1)), (1 + level) / 2))
        reach = max(t * self.stderr, ROUNDING * abs(self.value)) if self.stderr else 0.0
        return self.value - reach, self.value + reach

    def __float__(self) -> float:
        return self.value

    def __iter__(self) -> Iterator[float]:
        return iter((self.value, self.stderr))

    def __add__(self, other: float) -> "Estimate":
        shift = _plain_number(other)
        return self._mapped(lambda x: x + shift, self.stderr)

    def __mul__(self, other: float) -> "Estimate":
        factor = _plain_number(other)
        return self._mapped(lambda x: x * factor, self.stderr * abs(factor))

    __radd__, __rmul__ = __add__, __mul__
    # This is above a NumPy scalar's priority and below an array's, so that a scalar on the left
    # calls these methods directly. Going through an array, NumPy 2.0 gives a false warning.
    __array_priority__ = -1

    def __truediv__(self, other: float) -> "Estimate":
        divisor = _plain_number(other)
        return self._mapped(lambda x: x / divisor, self.stderr / abs(divisor))

    def __neg__(self) -> "Estimate":
        return self * -1

    def __pos__(self) -> "Estimate":
        return self

    def __sub__(self, other: float) -> "Estimate":
        return self + -_plain_number(other)

    def __rsub__(self, other: float) -> "Estimate":
        return -self + other

    def _mapped(self, line: Callable[[float], float], stderr: float) -> "Estimate":
        value = line(self.value) + 0.0
        if math.isinf(value + stderr) and math.isfinite(self.value + self.stderr):
            raise ValueError("The result overflows floating point.")
        count = self.binomial
        count = count and count._replace(hit=line(count.hit), miss=line(count.miss))
        return replace(self, value=value, stderr=stderr, binomial=count)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.stderr:{spec}}" if spec else repr(self)

    def __repr__(self) -> str:
        notes = [textwrap.fill(f"{kind}: {text}", 88, subsequent_indent="  ")
                 for kind, text in self._notes()]  # fmt: skip
        return printable("\n".join([plus_minus(self.value, self.stderr), *notes]))

    def _repr_html_(self) -> str:
        style = "border-left:4px solid #e69f00;padding-left:.6em;margin-top:.3em;max-width:50em"
        notes = "".join(
            f'<div class="mc-warning" style="{style}"><b>{kind}:</b> {html.escape(text)}</div>'
            for kind, text in self._notes()
        )
        return (
            f'<div class="mc-estimate"><b>{plus_minus(self.value, self.stderr)}</b>&ensp;'
            f'<span style="opacity:.75">({html.escape(self.method)}, N = {self.n:,})</span>'
            f"{notes}</div>"
        )

    def _notes(self) -> list[tuple[str, str]]:
        tip = [("Tip", self.details["tip"])] if "tip" in self.details else []
        return [("Warning", text) for text in self.warnings] + tip

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        details = dict(self.details)
        head = (self.value, self.stderr, self.n, self.method, self.warnings)
        return Estimate, (*head, details, self.binomial)


class LazyValue:
    """A detail that is worked out only if it is asked for, and then only once."""

    def __init__(self, compute: Callable[[], float]) -> None:
        self._compute = compute

    @functools.cached_property
    def value(self) -> float:
        value = self._compute()
        del self._compute  # and with it the data that it holds
        return value


class _Details(Mapping[str, Any]):
    """A read-only dict, in which a `LazyValue` reads as its value."""

    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items

    def __getitem__(self, key: str) -> Any:
        item = self._items[key]
        return item.value if isinstance(item, LazyValue) else item

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self}

    def copy(self) -> dict[str, Any]:
        return dict(self)

    def __repr__(self) -> str:
        return repr(self.copy())


def _plain_number(other: Any) -> float:
    if isinstance(other, Estimate):
        raise TypeError(
            "An Estimate can be combined only with a plain number. The error of a combination of "
            "two estimates depends on how they are related: estimate it in one call, or, if they "
            "are independent, use np.hypot(a.stderr, b.stderr) for a sum or a difference."
        )
    return as_number(other, "A number combined with an Estimate")


def plus_minus(value: float, stderr: float) -> str:
    """Write value ± stderr, both rounded to the second significant digit of the error.

    >>> plus_minus(1.38213e-11, 8.04e-13), plus_minus(-397.04, 46.6), plus_minus(6, 0)
    ('(1.382 ± 0.080)e-11', '-397 ± 47', '6 ± 0')
    """
    if not ROUNDING * abs(value) < stderr < math.inf:
        return f"{value + 0.0:.10g} ± {stderr:.1g}"
    last = _exponent(f"{stderr:.1e}") - 1
    first = _exponent(f"{max(abs(value), stderr):e}")
    if -4 <= first <= 5:
        digits = max(-last, 0)
        return f"{round(value, -last):z.{digits}f} ± {round(stderr, -last):.{digits}f}"
    unit, digits = float(f"1e{first}"), max(first - last, 0)
    return f"({value / unit:z.{digits}f} ± {stderr / unit:.{digits}f})e{first}"


def _exponent(scientific: str) -> int:
    return int(scientific.partition("e")[2])


def _frozen(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        item = item.copy()
        item.flags.writeable = False
        return item
    return item.item()
