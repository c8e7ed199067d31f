"""Formulas with their parameters and named parts, as a flow, a speed and a shore each hold them."""

import copy
import dataclasses
import numbers
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from navcore.model.calculus import X1, X2, T, evaluate
from navcore.model.conditions import as_level, as_number
from navcore.model.disguises import undisguised
from navcore.model.formula import MAX_LENGTH, VARIABLES, Built, Names, can_name_parameter, parse
from navcore.model.overflow import without_overflow
from navcore.model.printing import printed
from navcore.model.rounding import Rounded, may_have_kinks, rounded
from navcore.model.tracing import arguments_of, traced
from navcore.model.zeros import SPREAD, Extent, Probe
from navcore.support.errors import ProblemError, brief, finite

#: Text, a number, a sympy expression, or a Python function of (t, x, y).
Formula: TypeAlias = Any
_Owner = TypeVar("_Owner")

# A traced formula is compared with its function at these (t, x1, x2), to this relative error.
_TRIALS, _AGREEMENT = (SPREAD[:6] - (0, 0.4, 0.4)) * np.logspace(0, 2, 6)[:, None], 1e-6


def as_text(formula: Formula, label: str, parameters: Mapping[str, Any] | None = None) -> str:
    """A formula of any kind as text. Typed text must be of a permitted size."""
    if isinstance(formula, Built):
        return formula
    if isinstance(formula, sympy.Basic):
        return printed(formula)
    if isinstance(formula, numbers.Real):
        return repr(finite(formula, label)).removesuffix(".0")
    if callable(formula):
        return traced(formula, parameters or {}, label)[0]
    if not isinstance(formula, str):
        raise ProblemError(
            f'{label} must be a formula in quotes, such as "x1/4", a sympy expression or a '
            f"function of (t, x, y), not {brief(formula)}."
        )
    if len(formula) > MAX_LENGTH:
        raise ProblemError(
            f"{label} is too long: {len(formula)} characters, and the limit is {MAX_LENGTH}."
        )
    return formula.strip()


@dataclass(frozen=True)
class Formulas:
    """One or two formulas of an `owner`: "the flow", "the speed" or "the shore"."""

    owner: str
    texts: tuple[str, ...]
    values: tuple[tuple[str, float], ...]
    part_texts: tuple[tuple[str, str], ...]
    #: The voyage to whose size the kinks are rounded off. With none, they stay sharp.
    extent: Extent | None = field(default=None, compare=False)

    @classmethod
    def read(cls, owner: str, given: Sequence[Formula], named: Mapping[str, Any]) -> "Formulas":
        """Check and parse what a user gave. One function may stand for all of the formulas."""
        for name in named:
            check_name(name, owner)
        values, parts, labels = {}, {}, _LABELS[owner]
        for name, value in sorted(named.items()):
            if isinstance(value, str | sympy.Basic) or callable(value):
                if isinstance(value, sympy.Expr) and value.is_number and value.is_real:
                    values[name] = finite(float(value), f"the parameter {name}")
                else:
                    parts[name] = as_text(value, f"the part {name}", named)
            else:
                values[name] = finite(value, f"the parameter {name}")
        if len(given) < len(labels):
            texts: Sequence[str] = traced(given[0], named, owner, len(labels))
        else:
            texts = [as_text(f, label, named) for f, label in zip(given, labels, strict=True)]
        formulas = cls(owner, tuple(texts), tuple(values.items()), tuple(parts.items()))
        _ = formulas.exact  # A bad formula fails here, not in the solver.
        for name, text in parts.items():
            parse(text, formulas._names, f"the part {name}")
        for i, function in enumerate(given if owner != "the shore" else ()):
            if callable(function) and not isinstance(function, sympy.Basic):
                formulas._check_trace(function, slice(i, None if len(given) == 1 else i + 1))
        return formulas

    def __getstate__(self) -> dict[str, Any]:
        # Without the expressions: sympy would simplify them as it unpickled them.
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    @property
    def parameters(self) -> Mapping[str, float]:
        return MappingProxyType(dict(self.values))

    @property
    def parts(self) -> Mapping[str, str]:
        return MappingProxyType(dict(self.part_texts))

    @property
    def named(self) -> dict[str, float | str]:
        return dict(self.values) | dict(self.part_texts)

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        return (T, X1, X2, *(sympy.Symbol(name) for name, _ in self.values))

    @cached_property
    def exact(self) -> tuple[sympy.Expr, ...]:
        pairs = zip(self.texts, _LABELS[self.owner], strict=True)
        is_shore = self.owner == "the shore"
        return tuple(_prepared(parse(text, self._names, label), is_shore) for text, label in pairs)

    @cached_property
    def rounded(self) -> Rounded:
        return self.round(self.exact)

    def round(self, exact: tuple[sympy.Expr, ...]) -> Rounded:
        if self.extent is None or not may_have_kinks(exact):
            return Rounded(exact)
        probe = Probe(self.extent, self.symbols, tuple(self.parameters.values()))
        return rounded(exact, probe, self.owner, is_shore=self.owner == "the shore")

    def within(self, extent: Extent) -> "Formulas":
        return dataclasses.replace(self, extent=extent) if may_have_kinks(self.exact) else self

    def changed(self, changes: Mapping[str, Any]) -> "Formulas":
        for name in changes.keys() - self.named.keys():
            known = ", ".join(self.named) or "none"
            raise ProblemError(f"{self.owner} has no parameter {name!r}; it has: {known}.")
        if all(isinstance(v, float) and n in self.parameters for n, v in changes.items()):
            # As in a sweep, where checking and reading the formulas again would be a waste.
            values = ((n, finite(changes.get(n, v), f"the parameter {n}")) for n, v in self.values)
            changed = Formulas(self.owner, self.texts, tuple(values), self.part_texts)
            vars(changed).update(exact=self.exact, symbols=self.symbols)
            return changed
        return Formulas.read(self.owner, self.texts, {**self.named, **changes})

    def evaluate(
        self, expressions: tuple[sympy.Expr, ...], t: ArrayLike, x: ArrayLike
    ) -> NDArray[np.float64]:
        """Expressions in `symbols`, along a last axis, at times `t` and points `x`."""
        x = np.asarray(x, dtype=float)
        values = (value for _, value in self.values)
        return evaluate(expressions, self.symbols, t, x[..., 0], x[..., 1], *values)

    def arguments(self) -> str:
        """The arguments that would make the owner again."""
        named = (f"{name}={value!r}" for name, value in self.named.items())
        return ", ".join([*map(repr, self.texts), *named])

    @property
    def _names(self) -> Names:
        variables = VARIABLES[self.owner == "the shore" :]
        return Names(variables, tuple(self.parameters), self.part_texts)

    def _check_trace(self, function: Any, which: slice) -> None:
        """A function that draws random numbers, or asks for its arguments' type, traces falsely."""
        by_place, by_name = arguments_of(function, self.named, self.owner)
        for t, x1, x2 in _TRIALS.tolist():
            known = {"t": t, "x1": x1, "x2": x2, **self.parameters}
            try:
                with np.errstate(all="ignore"):
                    places, names = (
                        map(known.get, by_place),
                        {n: known[s] for n, s in by_name.items()},
                    )
                    truth = np.array(function(*places, **names), dtype=float).ravel()
            except (ArithmeticError, ValueError, TypeError, KeyError):
                continue
            found = self.evaluate(self.exact[which], t, (x1, x2))
            if (np.abs(found - truth) > _AGREEMENT * (1 + np.abs(truth))).any():
                raise ProblemError(
                    f"{self.owner} cannot be traced into a formula: the function gives other "
                    "values on numbers than when traced. It must depend on its arguments alone."
                )


class HasFormulas:
    """What a flow and a shore have in common."""

    formulas: Formulas

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each named parameter, in alphabetical order."""
        return self.formulas.parameters

    @property
    def parts(self) -> Mapping[str, str]:
        """The formula of each named part."""
        return self.formulas.parts

    def replace(self, **parameters: Formula) -> Self:
        """The same formulas with some parameters or named parts changed."""
        return with_formulas(self, self.formulas.changed(parameters))


_LABELS = {
    "the flow": ("the flow's v1", "the flow's v2"),
    "the speed": ("the controls' speed",),
    "the shore": ("the shore's g",),
}


def with_formulas(owner: _Owner, formulas: Formulas) -> _Owner:
    """A copy of a flow, a disc or a shore, with other parameters or another extent."""
    changed = copy.copy(owner)
    object.__setattr__(changed, "formulas", formulas)
    return changed


@lru_cache(maxsize=256)
def _prepared(parsed: sympy.Expr, is_shore: bool) -> sympy.Expr:
    return without_overflow(undisguised(as_level(parsed) if is_shore else as_number(parsed)))


def check_name(name: str, owner: str) -> None:
    if not can_name_parameter(name) or (name in ("x", "y") and owner != "the flow"):
        raise ProblemError(
            f"{brief(name)} cannot name a parameter of {owner}; "
            "choose a word that is no variable or function, such as 'a'."
        )


def warn_of_hidden_coordinates(named: Mapping[str, Any]) -> None:
    for name, coordinate in (("x", "x1"), ("y", "x2")):
        if name in named:
            warnings.warn(
                f"{name} is given a value, so in this flow it is a parameter and not the "
                f"coordinate {coordinate}. Leave the value out to mean {coordinate}, or rename it.",
                stacklevel=3,
            )
