"""The cost of one call of an estimator, large and small, and the memory of a very large one."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import integrate, stats

import mclib as mc
from benchmarks.speed.timing import Row, faster, interleaved, ms
from mclib._core.blocks import BLOCK_VALUES
from mclib.problems import smooth

f = smooth.f


def large_call() -> Iterator[Row]:
    n, block, rng = 10**7, BLOCK_VALUES, np.random.default_rng(0)

    def by_numpy() -> object:
        y = f(rng.random(n))
        return y.mean(), y.std(ddof=1)

    def floor_in_blocks() -> None:
        for _ in range(n // block):
            f(rng.random(block))

    times = interleaved(
        {
            "ours": lambda: mc.integrate(f, 0, 1, n=n, rng=rng),
            "numpy": by_numpy,
            "whole": lambda: f(rng.random(n)),
            "blocks": floor_in_blocks,
        },
        rounds=15,
    )
    work = "`integrate`, exp(−x³), n = 1e7"
    yield faster(work, times["ours"], "NumPy with mean and std", times["numpy"])
    for name, how in (("whole", "at once"), ("blocks", "in blocks")):
        floor = f"drawing and evaluating {how}: {ms(times[name])}"
        yield Row(work, ms(times["ours"]), floor, f"{times['ours'] / times[name]:.2f}× the floor")


def importance() -> Iterator[Row]:
    n, rng = 10**6, np.random.default_rng(0)
    for family, p, q in (
        ("normal", stats.norm(), stats.norm(0.5, 1.5)),
        ("exponential", stats.expon(), stats.expon(0, 3)),
        ("uniform", stats.uniform(0, 1), stats.uniform(-0.25, 1.5)),
    ):

        def by_scipy(p: Any = p, q: Any = q) -> object:
            x = q.rvs(n, random_state=rng)
            y = np.square(x) * p.pdf(x) / q.pdf(x)
            return y.mean(), y.std(ddof=1)

        def ours(p: Any = p, q: Any = q) -> object:
            return mc.importance(np.square, p, q, n=n, rng=rng)

        times = interleaved({"ours": ours, "scipy": by_scipy}, rounds=15)
        work = f"`importance`, {family} p and q, n = 1e6"
        yield faster(work, times["ours"], "`rvs` and `pdf`", times["scipy"])


def small_call() -> Iterator[Row]:
    import vegas

    batch = vegas.lbatchintegrand(lambda x: f(x[:, 0]))
    rivals: dict[str, Callable[[], object]] = {
        "ours": lambda: mc.integrate(f, 0, 1, n=1000, rng=0),
        "vegas, one iteration": lambda: vegas.Integrator([[0, 1]])(batch, nitn=1, neval=1000),
        "vegas, its usual ten": lambda: vegas.Integrator([[0, 1]])(batch, nitn=10, neval=100),
        "`qmc_quad`": lambda: integrate.qmc_quad(lambda x: f(x[0]), [0], [1], n_points=125),
    }
    ours = rivals.pop("ours")
    # In pairs, so that each finds the processor's caches as the other left them.
    for name, rival in rivals.items():
        times = interleaved({"ours": ours, name: rival}, rounds=300)
        yield faster("`integrate`, n = 1,000, given a seed", times["ours"], name, times[name])
    name, generator = "vegas, one iteration", np.random.default_rng(0)
    rivals["ours"] = lambda: mc.integrate(f, 0, 1, n=1000, rng=generator)
    times = interleaved({key: rivals[key] for key in ("ours", name)}, rounds=300)
    yield faster("The same, given a generator, as vegas has", times["ours"], name, times[name])


_Z, _U = stats.norm(), stats.uniform()
_ESTIMATORS: dict[str, Callable[[float], object]] = {
    "plain": lambda n: mc.plain(f, _U, n=n),
    "hit_or_miss": lambda n: mc.hit_or_miss(f, 0, 1, height=1, n=n),
    "importance": lambda n: mc.importance(f, _U, stats.norm(0.5, 0.5), n=n),
    "control_variates": lambda n: mc.control_variates(f, _U, np.square, 1 / 3, n=n),
    "stratified": lambda n: mc.stratified(f, _U, 100, allocation="neyman", n=n),
    "self_normalized": lambda n: mc.self_normalized(np.square, lambda z: -z * z, _Z, n=n),
    "multiple_importance": lambda n: mc.multiple_importance(f, _U, [_U, _Z], n=n),
    "cross_entropy": lambda n: mc.cross_entropy(np.positive, 5, _Z, n=n),
    "antithetic": lambda n: mc.antithetic(f, _U, n=n),
    "quasi, Sobol": lambda n: mc.quasi(f, _U, n=n),
    "quasi, Halton": lambda n: mc.quasi(f, _U, engine="halton", n=n),
    "quasi, Latin": lambda n: mc.quasi(f, _U, engine="latin", n=n),
}


def memory() -> Iterator[Row]:
    """Each estimator in a process of its own, since a process's peak memory never falls."""
    for name in _ESTIMATORS:
        report = subprocess.check_output([sys.executable, "-m", __name__, name])
        (small, _), (large, megabytes) = json.loads(report)
        result = f"{megabytes:.1f} MB; {large / small:.1f}× the time"
        yield Row(f"{name}, n = 1e8", ms(large), f"n = 1e7: {ms(small)}", result)


def _peak_megabytes() -> float:
    # Unlike getrusage, this figure is not inherited from the parent process. Linux only.
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def _measure_here(name: str) -> None:
    with mc.quiet():  # its first use loads the library, which is not counted
        after_import, results = _peak_megabytes(), []
    for n in (1e7, 1e8):
        start = time.perf_counter()
        with mc.quiet():
            _ESTIMATORS[name](n)
        results.append((time.perf_counter() - start, _peak_megabytes() - after_import))
    print(json.dumps(results))


if __name__ == "__main__":
    _measure_here(sys.argv[1])
