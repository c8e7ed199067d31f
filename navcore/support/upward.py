"""The one place where a lower package calls a higher one: results that draw or save themselves.

The import happens at the call, so solving never loads matplotlib.
"""

from importlib import import_module
from typing import Any


def plots(name: str) -> Any:
    """A function of `navcore.plots`, named "function" or "module.function"."""
    return _function(f"navcore.plots.{name}")


def files(name: str) -> Any:
    """A function of `navcore.files`, named "module.function"; by default, the module `saving`."""
    return _function(f"navcore.files.{name if '.' in name else f'saving.{name}'}")


def _function(path: str) -> Any:
    module, _, function = path.rpartition(".")
    return getattr(import_module(module), function)
