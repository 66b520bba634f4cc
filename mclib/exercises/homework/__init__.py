"""What a homework notebook imports. It holds no problem and no solution, and needs no nbgrader."""

from mclib.exercises.homework.any_method import AnyMethod
from mclib.exercises.homework.sheet import Sheet

__all__ = ["AnyMethod", "Sheet"]
