"""The one place where a lower package calls a higher one: results that draw or save themselves.

The import happens at the call, so solving never loads matplotlib.
"""

from importlib import import_module
from typing import Any


def plots(name: str) -> Any:
    """A function of `navcore.plots`, named "function" or "module.function"."""
    module, _, function = f"navcore.plots.{name}".rpartition(".")
    return getattr(import_module(module), function)


def files(name: str) -> Any:
    """The function of `navcore.files.saving` with this name."""
    return getattr(import_module("navcore.files.saving"), name)
