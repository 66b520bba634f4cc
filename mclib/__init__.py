"""Monte Carlo integration, with error bars that say when they cannot be trusted.

Every estimator computes the integral of a function `f` against a measure `p`, and returns an
`Estimate`.

>>> import numpy as np
>>> import mclib as mc
>>> estimate = mc.integrate(np.sin, 0, np.pi, rng=1)
>>> low, high = estimate.interval()
>>> low < 2 < high
True
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mclib._library import *  # noqa: F403
else:
    # The library is loaded on first use, as SciPy's subpackages are. Loading it takes over a
    # second, and a hub runs `mclib init`, which needs none of it, at every login.
    from importlib import import_module as _import
    from importlib.util import find_spec as _find

    def __getattr__(name: str) -> object:
        if name.isidentifier() and _find(f"mclib.{name}"):
            return _import(f"mclib.{name}")
        library = _import("mclib._library")
        if name not in [*library.__all__, "__all__"]:
            raise AttributeError(f"module 'mclib' has no attribute {name!r}")
        globals()[name] = getattr(library, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_import("mclib._library").__all__} - {"TYPE_CHECKING"})
