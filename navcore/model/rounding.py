"""Round off kinks and jumps, for the maximum principle needs derivatives.

Every switch at u = 0 becomes tanh(u/w), where w is the change of u over a small share of the
trip. So |u| is u tanh(u/w): exact on the kink itself, which routes ride, and again a few widths
from it. At a corner of land, the rounded shore lies in the water.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import sympy

from navcore.model.calculus import (
    KINKS,
    X1,
    X2,
    T,
    applied,
    difference,
    name_of,
    negated,
    nodes_of,
    number,
    power,
    product,
    rebuilt,
    size_and_height,
    total,
)
from navcore.model.jumps import jump_outermost
from navcore.model.overflow import never_negative
from navcore.model.zeros import Array, Probe
from navcore.support.errors import ProblemError

#: The width of each rounding, as a share of the trip. A kink in a flow changes the time by about
#: its width to the power 3/2; a corner by its width; a jump that is ridden by ten times its width.
#: Each is as wide as leaves the time good to a few parts in a million.
WIDTHS = {"kink": 1e-5, "corner": 4e-6, "jump": 2e-7}
# Coordinates far from their origin have few digits left for a thin layer. So it is widened to this
# share of their size, but never to more than the last share of the trip.
_WIDTHS_OF_REMOTENESS, _WIDEST = {"kink": 2e-8, "corner": 2e-8, "jump": 2e-7}, 2e-4
# This many widths from its middle, tanh is 1 to the last digit.
_SATURATED = 20
# A jump's step is tanh of this power of the distance. A route along the edge of a jet stays in
# the step's tail, and in that of tanh itself it would depend on its last digits.
_TAIL = 0.4
# A branch is altered near a pole that it never reaches, over this share of the way to its edge.
_CLEARANCES = 30
_MOST_NODES = 500_000
# Sampled points at which a rounded formula may stray, by this share of its size, from the true.
_MOST_STRAYS, _STRAY = 2, 1e-3
# A formula that grows by this factor, a hundred times nearer to a point, has a pole there.
_POLE = 8
_ONE, _TWO, _HALF = number(1), number(2), number(0.5)

Expressions = tuple[sympy.Expr, ...]
#: The expressions that are all positive where a node's value is chosen by where, min or max.
Branch = tuple[sympy.Expr, ...]


@dataclass(frozen=True)
class Rounded:
    expressions: Expressions
    #: Each key of `WIDTHS` that was used, with its greatest width as a share of the trip.
    widths: tuple[tuple[str, float], ...] = ()


@lru_cache(maxsize=256)
def may_have_kinks(expressions: Expressions) -> bool:
    return any(
        name_of(node) in (*KINKS, "atan2", "atan", "asin", "acos")
        or (node.is_Pow and not node.exp.is_Integer)
        for node in nodes_of(*expressions)
    )


@lru_cache(maxsize=64)
def rounded(exact: Expressions, probe: Probe, label: str, *, is_shore: bool = False) -> Rounded:
    """Smooth expressions that equal the exact ones but for thin layers. Errors name `label`."""
    truth = probe(exact, probe.starts)
    for extend in (True, False):
        rounder = _Rounder(exact, probe, is_shore, extend)
        smooth = tuple(rounder.smooth(expression, ()) for expression in exact)
        if smooth == exact:
            return Rounded(exact)
        if max(size_and_height(expression)[0] for expression in smooth) > _MOST_NODES:
            raise ProblemError(f"{label} has too many kinks inside one another to round them off.")
        values = probe(smooth, probe.starts)
        if not (np.isnan(truth) & ~np.isnan(values)).any():
            break
    known = np.isfinite(truth)
    allowed = _STRAY * np.abs(truth[known]).max(initial=0)
    if (~(np.abs(values[known] - truth[known]) <= allowed)).sum() > _MOST_STRAYS * len(exact):
        raise ProblemError(
            f"the kinks of {label} cannot be rounded off without changing it elsewhere; "
            "write each switch as a comparison of smooth formulas, as in where(x > 0, a, b)."
        )
    return Rounded(smooth, tuple(sorted(rounder.shares.items())))


def without_tails(expression: sympy.Expr) -> sympy.Expr:
    """The same rounded formula, with a plain tanh for each jump."""

    @cache
    def plain(node: sympy.Expr, in_tanh: bool) -> sympy.Expr:
        if node.is_Atom:
            return node
        if in_tanh and node.is_Pow and node.exp == number((_TAIL - 1) / 2):
            return _ONE
        inside = name_of(node) == "tanh" or (in_tanh and node.is_Mul)
        return rebuilt(node, [plain(part, inside) for part in node.args])

    return plain(expression, False)


class _Rounder:
    def __init__(self, exact: Expressions, probe: Probe, is_shore: bool, extend: bool) -> None:
        self.exact, self.probe, self.is_shore = exact, probe, is_shore
        #: Whether a branch is continued to where it is undefined, as sqrt(x) in where(x > 0, ...).
        self.extend = extend
        self.shares: dict[str, float] = {}
        self.smooth, self.zeros = cache(self._smooth), cache(probe.zeros)

    def _smooth(self, node: sympy.Expr, branch: Branch) -> sympy.Expr:
        if node.is_Atom:
            return node
        if name_of(node) in KINKS and (side := self._fixed_side(node)) is not None:
            return self.smooth(side, branch)
        if (split := jump_outermost(node)) is not None:
            return self.smooth(split, branch)
        u = node.args[0]
        match name_of(node):
            case "Abs":
                return product(self.smooth(u, branch), self._switch(u, "kink", branch))
            case "sign":
                return self._switch(u, "jump", branch)
            case "Max" | "Min":
                return self._extreme(node, branch)
            case "Where":
                return self._choice(node, branch)
            case "Pow" | "log":
                result = self._root(node, branch)
            case "sin" | "cos" | "tan":
                result = self._wave(node, branch)
            case _:
                result = self._angle(node, branch)
        if result is None:
            return rebuilt(node, [self.smooth(part, branch) for part in node.args])
        return result

    def _fixed_side(self, node: sympy.Expr) -> sympy.Expr | None:
        """What a kink comes to, if the parameters alone decide its side."""
        name = name_of(node)
        u = difference(*node.args) if name in ("Max", "Min") else node.args[0]
        if (value := self._constant(u)) is None:
            return None
        if name in ("Abs", "sign"):
            return product(number(float(np.sign(value))), u if name == "Abs" else _ONE)
        return node.args[-2 if (value > 0) != (name == "Min") else -1]

    def _constant(self, u: sympy.Expr) -> float | None:
        if {T, X1, X2} & set(nodes_of(u)):
            return None
        return float(self.probe((u,), self.probe.starts[:1])[0, 0])

    def _kind_of(self, u: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> str:
        """A choice between branches that meet is only a kink."""
        gap, zeros = difference(a, b), self.zeros(u)
        meets = np.abs(self.probe((gap,), zeros)) <= self.probe.change(gap, zeros, WIDTHS["kink"])
        return "kink" if len(zeros) and meets.all() else "jump"

    def _width(self, u: sympy.Expr, kind: str) -> float:
        """The change of u across a rounding."""
        kind = "corner" if self.is_shore else kind
        least = _WIDTHS_OF_REMOTENESS[kind] * self.probe.remoteness(u, self.zeros(u))
        share = max(WIDTHS[kind], min(least, _WIDEST))
        self.shares[kind] = max(share, self.shares.get(kind, 0))
        change = self.probe.change(u, self.zeros(u), share)
        return _power_of_two(change or self.probe.change(u, self.probe.starts, share) or share**2)

    def _switch(self, u: sympy.Expr, kind: str, branch: Branch) -> sympy.Expr:
        return self._step(product(number(1 / self._width(u, kind)), self.smooth(u, branch)), kind)

    def _step(self, z: sympy.Expr, kind: str) -> sympy.Expr:
        """From -1 to 1, as z passes through a few units about zero."""
        if kind == "jump" and not self.is_shore:
            z = product(z, power(total(_ONE, power(z, _TWO)), number((_TAIL - 1) / 2)))
        return applied("tanh", z)

    def _extreme(self, node: sympy.Expr, branch: Branch) -> sympy.Expr:
        u = difference(*(node.args if name_of(node) == "Max" else node.args[::-1]))
        a, b = (
            self.smooth(v, (*branch, c)) for v, c in zip(node.args, (u, negated(u)), strict=True)
        )
        lead = difference(a, b) if name_of(node) == "Max" else difference(b, a)
        return _blend(self._step(product(number(1 / self._width(u, "kink")), lead), "kink"), a, b)

    def _choice(self, node: sympy.Expr, branch: Branch) -> sympy.Expr:
        u, a, b = node.args
        kind = self._kind_of(u, a, b)
        z = product(number(1 / self._width(u, kind)), self.smooth(u, branch))
        # Where u stays at zero, as max(x, 0) does, the value is b and not the mean.
        sides = self.probe.beside(u, self.zeros(u), WIDTHS["kink"])
        if kind == "jump" and any((self.probe((u,), side) == 0).any() for side in sides):
            switch = applied("tanh", total(z, number(-_SATURATED)))
        else:
            switch = self._step(z, kind)
        return _blend(switch, self.smooth(a, (*branch, u)), self.smooth(b, (*branch, negated(u))))

    def _root(self, node: sympy.Expr, branch: Branch) -> sympy.Expr | None:
        """A power or logarithm of what touches zero, as in hypot(x, y) or sqrt(1 - cos(x))."""
        base, exponent = node.args if node.is_Pow else (node.args[0], number(-1))
        q = self._constant(exponent)
        if q is None or (q >= 0 and q.is_integer()) or self._constant(base) is not None:
            return None
        if name_of(base) == "Abs" and q < 0 and node.is_Pow:
            base, exponent, q = power(base.args[0], _TWO), product(_HALF, exponent), q / 2
        is_whole = q.is_integer() and node.is_Pow
        if (is_whole and not branch) or not len(zeros := self.zeros(base)):
            return None
        u, clearance = self.smooth(base, branch), self._clearance(base, branch)
        if clearance:
            width = _power_of_two(clearance / _CLEARANCES)
            bump = applied("exp", product(number(-1 / width**2), power(u, _TWO)))
            padding = product(number(width**2), bump)
        elif clearance is not None or (not is_whole and self._is_cusp(base, zeros)):
            padding = number(self._width(base, "jump" if q < 0 else "kink") ** 2)
        else:
            return None
        padded = total(power(u, _TWO), padding)
        if not node.is_Pow:
            return product(_HALF, applied("log", padded))
        if q > 0 or (q % 2 == 1 and not never_negative(base)):
            return product(u, power(padded, product(_HALF, difference(exponent, _ONE))))
        return power(padded, product(_HALF, exponent))

    def _clearance(self, base: sympy.Expr, branch: Branch) -> float | None:
        """How far from zero `base` stays where its branch is chosen; None if it may be zero there.

        A branch must have a value where it is not chosen too, as 1/r has not in a vortex's core.
        """
        sides = self.probe.beside(base, self.zeros(base), WIDTHS["kink"])
        for u in branch[::-1] if self.extend else ():
            is_chosen = [self.probe((u,), side) > 0 for side in sides]
            if not (is_chosen[0] & is_chosen[1]).any():
                is_clear = not np.any(is_chosen) and len(self.zeros(u))
                return float(np.abs(self.probe((base,), self.zeros(u))).min()) if is_clear else 0.0
        return None

    def _is_cusp(self, base: sympy.Expr, zeros: Array) -> bool:
        """Whether a root of `base` makes a kink there: not the formula's edge, nor a pole."""
        sides = self.probe.beside(base, zeros, WIDTHS["kink"])
        if any((self.probe((base,), side) < 0).any() for side in sides):
            return False
        farther = self.probe.beside(base, zeros, 100 * WIDTHS["kink"])[1]
        near, far = (np.abs(self.probe(self.exact, x)).max(axis=1) for x in (sides[1], farther))
        if self.is_shore and np.ptp(zeros[:, 1:], axis=0).max() < WIDTHS["kink"]:
            return bool((far > _POLE * near).any())  # A cone's tip matters only on the shoreline.
        return not (near > _POLE * far).all()

    def _wave(self, node: sympy.Expr, branch: Branch) -> sympy.Expr | None:
        """sin(n atan2(y, x) + ...) does not feel the angle's jump of a whole turn."""
        terms = sympy.Add.make_args(node.args[0])
        smooth = []
        for term in terms:
            factors = sympy.Mul.make_args(term)
            angles = [factor for factor in factors if name_of(factor) == "atan2"]
            turns = self._constant(product(*(f for f in factors if f not in angles[:1])))
            if angles and turns is not None and turns.is_integer():
                angle = rebuilt(angles[0], [self.smooth(part, branch) for part in angles[0].args])
                smooth.append(product(number(turns), angle))
            else:
                smooth.append(self.smooth(term, branch))
        return node if tuple(smooth) == terms else applied(name_of(node), total(*smooth))

    def _angle(self, node: sympy.Expr, branch: Branch) -> sympy.Expr | None:
        """The jumps of atan2(y, x) and atan(y/x), and the kinks of asin(sin(x))."""
        name, u = name_of(node), node.args[0]
        if name == "atan2" and (self.probe(node.args[1:], self.zeros(u)) < 0).any():
            upper = applied(
                "atan2", *(self.smooth(p, branch) for p in (applied("Abs", u), node.args[1]))
            )
            return product(self._switch(u, "jump", branch), upper)
        if name == "atan" and (parts := _as_fraction(u)) and len(self.zeros(parts[1])):
            over, under = (self.smooth(p, branch) for p in (parts[0], applied("Abs", parts[1])))
            return product(self._switch(parts[1], "jump", branch), applied("atan2", over, under))
        if name in ("asin", "acos") and self._constant(u) is None:
            other_side = self._root(applied("sqrt", difference(_ONE, power(u, _TWO))), branch)
            if other_side is not None:
                sides = self.smooth(u, branch), other_side
                angle = applied("atan2", *sides)
                return angle if name == "asin" else difference(number(math.pi / 2), angle)
        return None


def _as_fraction(u: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr] | None:
    """A numerator and a denominator that varies, if it has one."""
    over, under = [], []
    for factor in sympy.Mul.make_args(u):
        if name_of(factor) == "tan":
            over.append(applied("sin", *factor.args))
            under.append(applied("cos", *factor.args))
        elif factor.is_Pow and factor.exp == -1 and {T, X1, X2} & set(nodes_of(factor)):
            under.append(factor.base)
        else:
            over.append(factor)
    return (product(*over), product(*under)) if under else None


def _blend(switch: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    """a where the switch is 1, and b where it is -1."""
    return total(
        product(_HALF, total(_ONE, switch), a), product(_HALF, difference(_ONE, switch), b)
    )


def _power_of_two(width: float) -> float:
    """The nearest one, so that problems that are much alike share their machine code."""
    return float(2.0 ** round(math.log2(width)))
