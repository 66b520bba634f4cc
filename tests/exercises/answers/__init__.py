"""Right and wrong answers to every exercise, one module for each lesson."""

import importlib
import pkgutil

RIGHT, WRONG = {}, {}
for _info in pkgutil.iter_modules(__path__):
    _module = importlib.import_module(f"{__name__}.{_info.name}")
    RIGHT |= _module.RIGHT
    WRONG |= _module.WRONG
