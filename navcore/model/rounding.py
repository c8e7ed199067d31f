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
    rewritten,
    size_and_height,
    total,
)
from navcore.model.disguises import terms_of
from navcore.model.zeros import Array, Probe
from navcore.support.errors import ProblemError

#: The width of each rounding, as a share of the trip. A kink in a flow changes the time by about
#: its width to the power 3/2; a corner by its width; a jump that is ridden by ten times its width.
WIDTHS = {"kink": 1e-5, "corner": 1e-6, "jump": 1e-7}
# This many widths from its middle, tanh is 1 to the last digit.
_SATURATED = 20
# A function of n jumps is written out for each of their 2^n sides, up to this n.
_MOST_JUMPS = 4
_MOST_NODES = 500_000
# Sampled points at which a rounded formula may stray, by this share of its size, from the true.
_MOST_STRAYS, _STRAY = 2, 1e-3
# A formula that grows by this factor, a hundred times nearer to a point, has a pole there.
_POLE = 8
_ONE, _TWO, _HALF = number(1), number(2), number(0.5)

Expressions = tuple[sympy.Expr, ...]


@dataclass(frozen=True)
class Rounded:
    expressions: Expressions
    #: The keys of `WIDTHS` that were used.
    kinds: frozenset[str] = frozenset()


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
        smooth = tuple(rounder.smooth(expression, "") for expression in exact)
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
    return Rounded(smooth, frozenset(rounder.kinds))


class _Rounder:
    def __init__(self, exact: Expressions, probe: Probe, is_shore: bool, extend: bool) -> None:
        self.exact, self.probe, self.is_shore = exact, probe, is_shore
        #: Whether a branch is continued to where it is undefined, as sqrt(x) in where(x > 0, ...).
        self.extend = extend
        self.kinds: set[str] = set()
        self.smooth, self.zeros = cache(self._smooth), cache(probe.zeros)

    def _smooth(self, node: sympy.Expr, branch: str) -> sympy.Expr:
        """`branch` names the Where, Max or Min that may discard this node's value, if any."""
        if node.is_Atom:
            return node
        if name_of(node) in KINKS and (side := self._fixed_side(node)) is not None:
            return self.smooth(side, branch)
        if (split := _jump_outermost(node)) is not None:
            return self.smooth(split, branch)
        u, *others = node.args
        match name := name_of(node):
            case "Abs":
                return product(self.smooth(u, branch), self._switch(u, "kink", branch))
            case "sign":
                return self._switch(u, "jump", branch)
            case "Max" | "Min":
                a, b = node.args if name == "Max" else node.args[::-1]
                return self._blend(difference(*node.args), a, b, "kink", branch or name)
            case "Where":
                return self._blend(u, others[0], others[1], self._kind_of(*node.args), name)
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
        """The change of u across a rounding; a power of two, so that like problems share code."""
        kind = "corner" if self.is_shore else kind
        self.kinds.add(kind)
        change = self.probe.change(u, self.zeros(u), WIDTHS[kind])
        change = change or self.probe.change(u, self.probe.starts, WIDTHS[kind])
        return float(2.0 ** round(math.log2(change or WIDTHS[kind] ** 2)))

    def _switch(self, u: sympy.Expr, kind: str, branch: str, delay: float = 0) -> sympy.Expr:
        steep = product(number(1 / self._width(u, kind)), self.smooth(u, branch))
        return applied("tanh", total(steep, number(-delay)))

    def _blend(
        self, u: sympy.Expr, a: sympy.Expr, b: sympy.Expr, kind: str, branch: str
    ) -> sympy.Expr:
        """a where u > 0, and b elsewhere."""
        # Where u stays at zero, as max(x, 0) does, the value is b and not the mean.
        sides = self.probe.beside(u, self.zeros(u), WIDTHS["kink"]) if kind == "jump" else ()
        is_flat = any((self.probe((u,), side) == 0).any() for side in sides)
        switch = self._switch(u, kind, branch, _SATURATED * is_flat)
        return total(
            product(_HALF, total(_ONE, switch), self.smooth(a, branch)),
            product(_HALF, difference(_ONE, switch), self.smooth(b, branch)),
        )

    def _root(self, node: sympy.Expr, branch: str) -> sympy.Expr | None:
        """A power or logarithm of what touches zero, as in hypot(x, y) or sqrt(1 - cos(x))."""
        base, exponent = node.args if node.is_Pow else (node.args[0], number(-1))
        q = self._constant(exponent)
        if q is None or (q >= 0 and q.is_integer()) or self._constant(base) is not None:
            return None
        if name_of(base) == "Abs" and q < 0 and node.is_Pow:
            base, exponent, q = power(base.args[0], _TWO), product(_HALF, exponent), q / 2
        is_whole = q.is_integer() and node.is_Pow
        may_be_unused = self.extend and (branch == "Where" or (branch and is_whole))
        if not (may_be_unused or not is_whole) or not len(zeros := self.zeros(base)):
            return None
        if not may_be_unused and not self._is_cusp(base, zeros):
            return None
        u = self.smooth(base, branch)
        width = self._width(base, "jump" if q < 0 else "kink")
        padded = total(power(u, _TWO), number(width**2))
        if not node.is_Pow:
            return product(_HALF, applied("log", padded))
        if q > 0 or q % 2 == 1:
            return product(u, power(padded, product(_HALF, difference(exponent, _ONE))))
        return power(padded, product(_HALF, exponent))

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

    def _wave(self, node: sympy.Expr, branch: str) -> sympy.Expr | None:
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

    def _angle(self, node: sympy.Expr, branch: str) -> sympy.Expr | None:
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


def _jump_outermost(node: sympy.Expr) -> sympy.Expr | None:
    """f(jump) as a jump between two values of f, or None if it is linear in each jump already.

    Inside a rounded jump the current must lie between those on its two sides. Otherwise
    sin(pi*heaviside(x)) would gain a thin jet, and routes would ride it.
    """
    if node.is_Add:
        return None
    inside = [_jumps(part) for part in (node.args[:1] if name_of(node) == "Where" else node.args)]
    jumps = {key: u for found in inside for key, u in found.items()}
    if node.is_Mul:
        jumps = {key: u for key, u in jumps.items() if sum(key in found for found in inside) > 1}
    if not 0 < len(jumps) <= _MOST_JUMPS:
        return None
    u = next(iter(jumps.values()))
    split = applied("Where", u, _on_side(node, u, 1), _on_side(node, u, -1))
    return None if split is sympy.nan else split


def _jumps(node: sympy.Expr) -> dict[frozenset[frozenset[sympy.Expr]], sympy.Expr]:
    """What each jump switches on, innermost first. u and -u share a key."""
    switches = (each.args[0] for each in nodes_of(node) if name_of(each) in ("sign", "Where"))
    return {
        frozenset((terms_of(u), terms_of(negated(u)))): u
        for u in switches
        if {T, X1, X2} & set(nodes_of(u))
    }


def _on_side(node: sympy.Expr, u: sympy.Expr, side: int) -> sympy.Expr:
    """The node where u has the sign `side`."""
    signs = {terms_of(u): side, terms_of(negated(u)): -side}

    def decided(each: sympy.Expr) -> sympy.Expr:
        if name_of(each) in ("sign", "Where") and (sign := signs.get(terms_of(each.args[0]))):
            return rebuilt(each, [number(sign), *each.args[1:]])
        return each

    return rewritten(node, decided)
