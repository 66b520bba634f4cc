"""Checking ``-p NAME VALUE`` against the notebooks' own ``parameters`` cells."""

import ast
import contextlib
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from mclib.course.errors import CourseError

_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    dict: "a dictionary",
}


def resolve(
    notebooks: Mapping[Path, NotebookNode], given: Mapping[str, str]
) -> dict[Path, dict[str, object]]:
    """For each notebook, the given parameters that it declares, as values of the declared types.

    A name that no notebook declares, or a value of the wrong type, is an error.
    """
    declared = {path: _defaults(notebook) for path, notebook in notebooks.items()}
    known = {name: value for defaults in declared.values() for name, value in defaults.items()}
    listing = ", ".join(f"{name} ({_kind(value)})" for name, value in known.items())
    valid = f"valid parameters: {listing}" if known else "no cell tagged 'parameters' sets any"
    for name in given:
        if name not in known:
            raise CourseError(f"unknown parameter {name}; {valid}")

    def value_of(name: str, default: object) -> object:
        try:
            return _convert(given[name], default)
        except ValueError:
            wanted = _kind(default)
            raise CourseError(f"{name} must be {wanted}, not {given[name]!r}; {valid}") from None

    return {
        path: {name: value_of(name, defaults[name]) for name in given if name in defaults}
        for path, defaults in declared.items()
    }


def _defaults(notebook: NotebookNode) -> dict[str, object]:
    """The literal assignments of the cell tagged ``parameters``."""
    tagged = (c.source for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
    lines = [line for line in next(tagged, "").splitlines() if not line.startswith(("%", "!"))]
    try:
        statements = ast.parse("\n".join(lines)).body
    except SyntaxError:
        return {}  # running the cell reports it
    defaults = {}
    for statement in statements:
        match statement:
            case (
                ast.Assign(targets=[ast.Name(name)], value=value)
                | ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value)
            ):
                with contextlib.suppress(ValueError):
                    defaults[name] = ast.literal_eval(value)
    return defaults


def _kind(default: object) -> str:
    return _KINDS.get(list if isinstance(default, tuple) else type(default), "a Python literal")


def _convert(text: str, default: object) -> object:
    if isinstance(default, str):
        return text
    try:
        value = ast.literal_eval(text.capitalize() if isinstance(default, bool) else text)
        ast.literal_eval(repr(value))  # it reaches the kernel as this text, which fails for inf
    except (SyntaxError, TypeError) as error:
        raise ValueError(text) from error
    if type(default) is int and type(value) is float and value.is_integer():
        value = int(value)  # 1e6 is how people write a sample size
    elif type(default) is float and type(value) is int:
        value = float(value)
    elif isinstance(value, tuple):
        value = list(value)
    if default is not None and _kind(value) != _kind(default):
        raise ValueError(text)
    return value
