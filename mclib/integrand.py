"""Calling the user's function, and checking what comes back."""

import numbers
import re
from typing import Any

import numpy as np

from mclib.inputs import Array, Function, describe, show_point

# What Python and NumPy say when code written for one point is handed many.
_WANTS_ONE_POINT = re.compile(
    "truth value|scalar|length-1|size-1|0-dimensional|unpack|unhashable|broadcast"
)


class Integrand:
    """A function of points, made to return one finite float for each.

    A block of points is first offered whole. If the function cannot take it, or does not return
    one value for each, it is called point by point from then on.
    """

    def __init__(self, function: Function, name: str = "f", *, is_log: bool = False) -> None:
        if not callable(function):
            raise TypeError(
                f"{name} must be a function, such as lambda x: x**2, not {describe(function)}."
            )
        self.function = function
        self.name = name
        self.is_log = is_log  # a log density may be -inf
        self.pointwise = False

    def __call__(self, x: Array) -> Array:
        y = self.unchecked(x)
        fine = y < np.inf if self.is_log else np.isfinite(y)
        if not fine.all():
            i = np.argmin(fine)
            remedy = (
                "Return -np.inf where the density is zero."
                if self.is_log
                else f"Keep to the region where {self.name} is finite, or define it there."
            )
            raise ValueError(f"{self.name} returned {y[i]} at x = {show_point(x[i])}. {remedy}")
        return y

    def where(self, x: Array, needed: Array) -> Array:
        """Evaluate at the `needed` points only, and give 0 at the rest."""
        if needed.all():
            return self(x)
        y = np.zeros(len(x))
        y[needed] = self(x[needed])
        return y

    def unchecked(self, x: Array) -> Array:
        """Return one float for each point, letting NaN and infinity through."""
        if len(x) == 0:
            return np.zeros(0)
        if x.ndim == 2 and len(x) == x.shape[1]:
            # On a square block, x[0] * x[1] would have the right shape and the wrong meaning.
            return np.concatenate([self.unchecked(x[:-1]), self.unchecked(x[-1:])])
        with np.errstate(all="ignore"):
            refusal = None
            if not self.pointwise:
                try:
                    result = self.function(x.copy(order="K"))  # f may write into its argument
                except Exception as error:
                    refusal = error
                else:
                    y = self._as_floats(result)
                    if y.shape in ((len(x),), (len(x), 1)):
                        return y.reshape(len(x))
            return self._point_by_point(x, refusal)

    def is_constant(self) -> bool:
        """Whether the function ignores its argument, as lambda x: 3.0 does."""
        try:
            return self.pointwise and isinstance(self.function(object()), numbers.Real)
        except Exception:
            return False

    def _point_by_point(self, x: Array, refusal: Exception | None) -> Array:
        results: list[Any] = []
        try:
            for point in x.copy():
                results.append(self.function(point))
        except Exception:
            if refusal is None or results or _WANTS_ONE_POINT.search(str(refusal)):
                raise
            raise refusal from None  # written for blocks, so its first complaint was the real one
        y = self._as_floats(results)
        if y.size != len(x):
            raise self._not_one_value(f"{y.size // len(x)} values")
        self.pointwise = True
        return y.reshape(len(x))

    def _as_floats(self, result: Any) -> Array:
        if np.ma.isMaskedArray(result):
            result = np.ma.filled(result * 1.0, np.nan)
        try:
            y = np.asarray(result)
        except ValueError:
            raise self._not_one_value("values of several shapes") from None
        items = y.ravel().tolist() if y.dtype.kind == "O" else []
        if y.dtype.kind == "c" or any(isinstance(item, complex) for item in items):
            raise TypeError(
                f"{self.name} returned complex numbers. Integrate the real part and the "
                "imaginary part separately."
            )
        if any(item is None for item in items):
            raise TypeError(f"{self.name} returned None. Is a `return` missing?")
        try:
            if y.dtype.kind in "biufO":
                return y.astype(float, copy=False)
        except (TypeError, ValueError):
            pass
        raise TypeError(f"{self.name} must return numbers, not {describe(result)}.")

    def _not_one_value(self, found: str) -> ValueError:
        return ValueError(
            f"{self.name} returned {found} for each point, and must return one: shape (n,) for n "
            "points. Integrate each component separately."
        )
