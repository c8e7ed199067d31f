"""Write a problem's formulas as the list of terms that `engine.enclosures` works through.

Only a few functions can make a feature that is thin beside the trip: a bump, a step or a kink.
The list holds those and what they depend on. For a polynomial with tides it is empty.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np
import sympy
from numpy.typing import NDArray

from navcore.compiler.compiling import dtype_of
from navcore.model.formula import X1, X2, T
from navcore.model.problem import Problem
from navcore.search.engine import enclosures as op
from navcore.search.outlines import smooth_boundaries

_TERM = dtype_of(op.Term)
_FUNCTIONS = {"exp": op.EXP, "log": op.LOG, "tanh": op.TANH, "atan": op.ATAN, "erf": op.ERF}
# A higher power, or a longer product of waves, is as sharp as an exponential: sin(x)^100 is a row
# of thin jets.
_HIGHEST_BLUNT_POWER = 8
_NO_PHASE = _NO_SHORE = -1

#: Expressions, and the symbols of their parameters.
Formulas = tuple[tuple[sympy.Expr, ...], tuple[sympy.Symbol, ...]]


def list_terms(problem: Problem) -> NDArray[np.void]:
    """The terms of the flow, the speed and the shores, t, x1 and x2 first."""
    flow, controls = problem.flow, problem.controls
    # The g of a bank or an island is a true distance, which hides nothing.
    boundaries = [each for each in smooth_boundaries(problem) if each.kind == "shore"]
    shores = tuple(((each.expression,), each.symbols[2:]) for each in boundaries)
    speed = (controls.expression,) if controls.varies else (), controls.symbols[3:]
    blank, places = _blank_terms((flow.expressions, flow.symbols[3:]), speed, shores)
    if not len(blank):
        return blank
    values = [*flow.parameters.values(), *controls.parameters.values()]
    values += [value for each in boundaries for value in each.values]
    terms = np.frombuffer(bytearray(blank.tobytes()), _TERM)  # Quicker than a copy of records.
    for place, value in zip(places, values, strict=True):
        if place is not None:
            terms["low"][place] = terms["high"][place] = terms["centre"][place] = value
    return terms


def count_patches(problem: Problem) -> int:
    """The bumps and steps of the current that vary with more than one coordinate."""
    terms = list_terms(problem)
    phases = terms["phase"][terms["shore"] == _NO_SHORE].tolist()
    return len({phase for phase in phases if phase >= len((T, X1, X2))})


def depends_on_time(terms: NDArray[np.void]) -> bool:
    takes_t = (terms["first"] == 0) | (terms["second"] == 0)
    return bool(takes_t[terms["operation"] > op.VARIABLE].any())


@lru_cache(maxsize=128)
def _blank_terms(
    flow: Formulas, speed: Formulas, shores: tuple[Formulas, ...]
) -> tuple[NDArray[np.void], list[int | None]]:
    writer, parameters = _Writer(), list[int]()
    for number, (expressions, symbols) in enumerate((flow, speed, *shores)):
        parameters += writer.write(expressions, symbols, is_shore=number > 1)
    terms, places = writer.needed()
    return terms, [places.get(place) for place in parameters]


def _waves_multiplied(node: sympy.Expr) -> int:
    """The most sines in one product, outside the functions that are looked at anyway."""
    if node.is_Add or node.is_Mul:
        counts = [_waves_multiplied(part) for part in node.args]
        return max(counts) if node.is_Add else sum(counts)
    if node.is_Pow and node.exp in range(_HIGHEST_BLUNT_POWER + 1):
        return int(node.exp) * _waves_multiplied(node.base)
    return int(node.func.__name__ in ("sin", "cos") and node.has(X1, X2, T))


class _Writer:
    def __init__(self) -> None:
        self.rows: list[dict[str, float]] = []
        #: For each term, the one other term that it is a function of; itself if there are several.
        self.phases: list[int] = []
        self.variables = {x: self._add(op.VARIABLE, phase=i) for i, x in enumerate((T, X1, X2))}
        self.known: dict[sympy.Expr, int] = {}
        self.waves_can_be_thin = False

    def write(
        self, expressions: Sequence[sympy.Expr], symbols: Iterable[sympy.Symbol], is_shore: bool
    ) -> list[int]:
        """Add one flow or one shore, and return the places of its parameters."""
        parameters = {symbol: self._number(0) for symbol in symbols}
        self.known, first = self.variables | parameters, len(self.rows)
        # A wave is everywhere, so the integrator meets it in the flow. A shore it does not feel.
        self.waves_can_be_thin = is_shore or any(
            _waves_multiplied(each) > _HIGHEST_BLUNT_POWER for each in expressions
        )
        results = [self._term(expression) for expression in expressions]
        for row in self.rows[first:] if is_shore else ():
            row["shore"] = results[0]
        return list(parameters.values())

    def needed(self) -> tuple[NDArray[np.void], Mapping[int, int]]:
        """The functions that can be thin and all that they depend on; and their new places."""
        thin = [i for i, row in enumerate(self.rows) if row["phase"] != _NO_PHASE]
        kept = {*thin, *(int(self.rows[i]["shore"]) for i in thin)} - {_NO_SHORE}
        for i, row in reversed(list(enumerate(self.rows))):
            if i in kept:
                kept |= {int(row["first"]), int(row["second"]), *self.variables.values()}
        places = {old: new for new, old in enumerate(sorted(kept))}
        terms = np.zeros(len(places), _TERM)
        for old, new in places.items():
            for name, value in self.rows[old].items():
                is_place = name in ("first", "second", "phase", "shore")
                terms[name][new] = places.get(int(value), -1) if is_place else value
        return terms, places

    def _add(
        self, operation: int, first: int = 0, second: int = 0, *, phase: int, **fields: float
    ) -> int:
        links = {"first": first, "second": second, "phase": _NO_PHASE, "shore": _NO_SHORE}
        self.rows.append({"operation": operation, **links, **fields})
        self.phases.append(phase)
        return len(self.rows) - 1

    def _number(self, value: float) -> int:
        return self._add(op.FIXED, phase=_NO_PHASE, low=value, high=value, centre=value)

    def _pair(self, operation: int, a: int, b: int) -> int:
        phases = {self.phases[a], self.phases[b]} - {_NO_PHASE}
        phase = len(self.rows) if len(phases) > 1 else max(phases, default=_NO_PHASE)
        return self._add(operation, a, b, phase=phase)

    def _function(self, operation: int, a: int, exponent: float = 0) -> int:
        place = self._add(operation, a, a, phase=self.phases[a], exponent=exponent)
        is_polynomial = operation == op.POWER and exponent in range(_HIGHEST_BLUNT_POWER + 1)
        if not is_polynomial and (operation != op.SIN or self.waves_can_be_thin):
            self.rows[place]["phase"] = self.phases[a]
        return place

    def _scaled(self, factor: float, a: int, shift: float = 0) -> int:
        scaled = self._pair(op.MULTIPLY, self._number(factor), a)
        return self._pair(op.ADD, self._number(shift), scaled) if shift else scaled

    def _quotient(self, a: int, b: int) -> int:
        return self._pair(op.MULTIPLY, a, self._function(op.POWER, b, -1))

    def _term(self, node: sympy.Expr) -> int:
        if node not in self.known:
            self.known[node] = self._new_term(node)
        return self.known[node]

    def _new_term(self, node: sympy.Expr) -> int:
        if node.is_Atom:
            return self._number(float(node))
        if node.is_Pow and node.exp.is_Number:
            return self._function(op.POWER, self._term(node.base), float(node.exp))
        operands = [self._term(part) for part in node.args]
        if node.is_Add or node.is_Mul:
            operation = op.ADD if node.is_Add else op.MULTIPLY
            return reduce(lambda a, b: self._pair(operation, a, b), operands)
        return self._named(node.func.__name__, *operands)

    def _named(self, name: str, a: int, b: int = 0) -> int:
        """A function, written with the few that the engine encloses."""
        if name in _FUNCTIONS:
            return self._function(_FUNCTIONS[name], a)
        match name:
            case "Pow":
                return self._named("exp", self._pair(op.MULTIPLY, b, self._named("log", a)))
            case "atan2":
                squares = (self._function(op.POWER, each, 2) for each in (a, b))
                self._function(op.POWER, self._pair(op.ADD, *squares), 0.5)  # Its origin is a spot.
                return self._pair(op.ATAN2, a, b)
            case "sin":
                return self._function(op.SIN, a)
            case "cos":
                return self._named("sin", self._scaled(1, a, math.pi / 2))
            case "tan":
                return self._quotient(self._named("sin", a), self._named("cos", a))
            case "sinh" | "cosh":
                rising, falling = self._named("exp", a), self._named("exp", self._scaled(-1, a))
                falling = self._scaled(1 if name == "cosh" else -1, falling)
                return self._scaled(0.5, self._pair(op.ADD, rising, falling))
            case "asin":
                squared_cosine = self._scaled(-1, self._function(op.POWER, a, 2), 1)
                secant = self._function(op.POWER, squared_cosine, -0.5)
                return self._named("atan", self._pair(op.MULTIPLY, a, secant))
            case "acos":
                return self._scaled(-1, self._named("asin", a), math.pi / 2)
        raise NotImplementedError(f"the search cannot enclose the function {name}.")
