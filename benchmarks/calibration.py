"""How often the 95% intervals hold the truth, and how often a wrong one goes unwarned.

Run `python -m benchmarks.calibration`. It prints the tables of docs/calibration.md, marks each
missed target with an exclamation mark, and exits with status 1 if there is one.
"""

import argparse
import math
import sys
from typing import NamedTuple

import numpy as np

import mclib as mc
from benchmarks import chain_cases
from benchmarks.calibration_cases import BENIGN, BORDERLINE, HARD, INVISIBLE, Case

SIZES = (1_000, 10_000)
CHAIN_SIZES = (10_000,)  # 1,000 dependent draws are rightly called too few
FEWER_RUNS = {"Benign posterior": 5, "Hard posterior": 10}  # times fewer, as each takes up to 1 s


class Rates(NamedTuple):
    covered: float
    warned: float
    silent: float  # wrong, with no warning


def measure(case: Case, n: int, seeds: int, seed: int = 0) -> Rates:
    def run(rng: np.random.Generator) -> mc.Estimate:
        try:
            return case.estimator(n=n, rng=rng)
        except ValueError as refusal:  # counts as a warning, with an interval that misses
            return mc.Estimate(math.nan, 0, n, warnings=(str(refusal),))

    runs = mc.replicate(run, seeds, rng=seed)
    covers = runs.covers(case.exact)
    return Rates(covers.mean(), runs.warned.mean(), (~covers & ~runs.warned).mean())


def benign_cells(rates: Rates, least: float = 0.92, most: float = 0.98) -> list[str]:
    return [
        _cell(rates.covered, least <= rates.covered <= most),
        _cell(rates.warned, rates.warned <= 0.02),
    ]


def posterior_cells(rates: Rates) -> list[str]:
    """A coverage from 200 runs has a standard error of 1.5%, so these limits are three of those."""
    return benign_cells(rates, 0.905, 0.995)


def hard_cells(rates: Rates, limit: float = 0.10) -> list[str]:
    return [_cell(rates.covered), _cell(rates.warned), _cell(rates.silent, rates.silent <= limit)]


def _cell(rate: float, on_target: bool = True) -> str:
    return f"{100 * rate:.1f}" + ("" if on_target else "!")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000, help="runs of each problem at each n")
    parser.add_argument("--only", default="", help="keep the problems whose names contain this")
    options = parser.parse_args()
    three = ["covered", "warned", "wrong, unwarned"]
    missed = 0
    for title, cases, headings, cells in (
        ("Benign", BENIGN, three[:2], benign_cells),
        ("Hard", HARD, three, hard_cells),
        ("Borderline", BORDERLINE, three, hard_cells),
        ("Invisible", INVISIBLE, three, lambda rates: hard_cells(rates, limit=1)),
        ("Benign chain", chain_cases.BENIGN, three[:2], benign_cells),
        ("Hard chain", chain_cases.HARD, three, hard_cells),
        ("Invisible chain", chain_cases.INVISIBLE, three, lambda rates: hard_cells(rates, limit=1)),
        ("Benign posterior", chain_cases.BENIGN_POSTERIORS, three[:2], posterior_cells),
        ("Hard posterior", chain_cases.HARD_POSTERIORS, three, hard_cells),
    ):
        if not any(options.only in f"{title} {name}" for name in cases):
            continue
        sizes = CHAIN_SIZES if title.endswith(("chain", "posterior")) else SIZES
        seeds = max(options.seeds // FEWER_RUNS.get(title, 1), 2)
        columns = [f"n = {n:,}: {headings[0]}" + " | ".join(["", *headings[1:]]) for n in sizes]
        print(f"\n| {title} problem | {' | '.join(columns)} |")
        print("|---|" + "--:|" * len(sizes) * len(headings))
        for name, case in cases.items():
            if options.only in f"{title} {name}":
                row = [cell for n in sizes for cell in cells(measure(case, n, seeds))]
                missed += sum(cell.endswith("!") for cell in row)
                print(f"| {name} | {' | '.join(row)} |", flush=True)
    print(f"\n{missed} target(s) missed")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
