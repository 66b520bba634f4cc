"""The names that `import mclib` offers. They are loaded together, when one is first used."""

from mclib import problems, sampling, theory
from mclib._core.alerts import ReliabilityWarning, quiet
from mclib.comparison import compare
from mclib.estimate import Estimate
from mclib.estimators.antithetic import antithetic
from mclib.estimators.chain import chain_mean
from mclib.estimators.control import control_variates
from mclib.estimators.cross_entropy import cross_entropy
from mclib.estimators.grid_rules import quadrature
from mclib.estimators.hit_or_miss import hit_or_miss
from mclib.estimators.importance import importance
from mclib.estimators.multiple import multiple_importance
from mclib.estimators.plain import integrate, plain
from mclib.estimators.quasi import quasi
from mclib.estimators.self_normalized import self_normalized
from mclib.estimators.stratified import stratified
from mclib.exercises.progress import progress
from mclib.exercises.registry import check, hint, solution
from mclib.experiments import replicate
from mclib.measures import Box
from mclib.sampling import rejection_sample

__all__ = [
    "Box",
    "Estimate",
    "ReliabilityWarning",
    "antithetic",
    "chain_mean",
    "check",
    "compare",
    "control_variates",
    "cross_entropy",
    "hint",
    "hit_or_miss",
    "importance",
    "integrate",
    "multiple_importance",
    "plain",
    "problems",
    "progress",
    "quadrature",
    "quasi",
    "quiet",
    "rejection_sample",
    "replicate",
    "sampling",
    "self_normalized",
    "solution",
    "stratified",
    "theory",
]
