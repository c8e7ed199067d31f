"""Read a formula as people type it into a sympy expression. The text is never run as Python."""

import math
import numbers
import re
import unicodedata
from functools import lru_cache
from typing import Any

import sympy

from navcore.model.calculus import applied, number, power, product, total
from navcore.support.errors import ProblemError, brief, finite

T, X1, X2 = sympy.symbols("t x1 x2")

MAX_LENGTH = 2000
MAX_DEPTH = 16
MAX_EXPONENT = 100

FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("exp", "log", "sqrt"),
)
_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_CONSTANTS = {"pi": number(math.pi), "e": number(math.e)}
_MINUS_ONE = number(-1)
_KINKED = ("abs", "sign", "min", "max", "floor", "ceil", "heaviside")
RESERVED = frozenset(("t", "x1", "x2", "x_1", "x_2", "pi", *FUNCTIONS, *_ALIASES))

_SIGNS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-")
    | dict.fromkeys(
        "\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}\N{ASTERISK OPERATOR}", "*"
    )
    | dict.fromkeys("\N{DIVISION SIGN}\N{DIVISION SLASH}\N{FRACTION SLASH}", "/")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | {"π": " pi ", "√": " sqrt "}
)
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\S")


def as_text(formula: Any, part: str) -> str:
    """Return a formula, given as text or as a plain number, as text of a permitted size."""
    if isinstance(formula, numbers.Real):
        return repr(finite(formula, part)).removesuffix(".0")
    if not isinstance(formula, str):
        raise ProblemError(
            f'{part} must be a formula in quotes, such as "x1/4", not {brief(formula)}.'
        )
    if len(formula) > MAX_LENGTH:
        raise ProblemError(
            f"{part} is too long: {len(formula)} characters, and the limit is {MAX_LENGTH}."
        )
    return formula.strip()


@lru_cache(maxsize=256)
def parse(text: str, names: tuple[str, ...], part: str) -> sympy.Expr:
    """Parse `text`, which may use `names`, `FUNCTIONS`, pi and e. Errors name `part`."""
    return _Parser(text, names, part).whole()


def names_in(text: str) -> tuple[str, ...]:
    """The words of a formula that would have to be parameters, in order of appearance."""
    words = (token for token in _tokens(text) if token.isidentifier())
    return tuple(dict.fromkeys(w for w in words if w not in RESERVED and w not in _CONSTANTS))


def can_name_parameter(name: str) -> bool:
    """Whether a formula would read `name` as one word that has no other meaning."""
    word = unicodedata.normalize("NFKC", name)
    return name.isidentifier() and _tokens(name) == [word] and word not in RESERVED


def _tokens(text: str) -> list[str]:
    # Before normalising, which would turn x1² into x12 and 1½ into 11/2.
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^(\g<0>)", text)
    text = re.sub("([0-9]*)([¼-¾⅐-⅞])", lambda m: f"({m[1] or 0}+{m[2]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = re.sub(r"(?<![^\W\d])(x_?[12])(?=x_?[12]\b)", r"\1 ", text)
    text = re.sub(r"(?<![^\W\d])x\s*_?\s*(?:\{([12])\}|([12])(?![\w.]))", r"x\1\2 ", text)
    return _TOKEN.findall(re.sub(r"\*\s*\*", "^", text))


def _is_number(token: str) -> bool:
    return re.match(r"\.?[0-9]", token) is not None


class _Parser:
    """Recursive descent: a sum of products of signed powers of atoms."""

    def __init__(self, text: str, names: tuple[str, ...], part: str) -> None:
        self.text, self.part = text, part
        self.symbols = {unicodedata.normalize("NFKC", n): sympy.Symbol(n) for n in names}
        self.ahead = ["", *reversed(_tokens(text))]
        self.depth = -1

    def error(self, reason: str) -> ProblemError:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return ProblemError(f"{self.part} = {shown!r}: {reason}.")

    def unexpected(self, wanted: str) -> ProblemError:
        token = self.ahead[-1]
        hint = "; write decimals with a point, as in 0.5" if token == "," else ""
        found = f"found {token[:20]!r}" if token else "the formula ends"
        return self.error(f"broken syntax: expected {wanted}, but {found}{hint}")

    def take(self, *tokens: str) -> str:
        return self.ahead.pop() if self.ahead[-1] in tokens else ""

    def whole(self) -> sympy.Expr:
        expression = self.sum()
        if self.ahead[-1]:
            raise self.unexpected("one of + - * / ^")
        return expression

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else product(_MINUS_ONE, self.product()))
        return self.checked(total(*terms))

    def product(self) -> sympy.Expr:
        factors, operator = [self.signed()], ""
        while True:
            if self.ahead[-1] == "(" or self.ahead[-1].isidentifier():
                if operator == "/":
                    raise self.error("a/b c can be read in two ways; write a/(b*c) or a/b*c")
                factors.append(self.signed())
            elif operator := self.take("*", "/"):
                factor = self.signed()
                factors.append(factor if operator == "*" else self.power(factor, _MINUS_ONE))
            else:
                return self.checked(product(*factors))

    def signed(self) -> sympy.Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested too deeply; the limit is {MAX_DEPTH} levels")
        if sign := self.take("+", "-"):
            value = self.signed() if sign == "+" else product(_MINUS_ONE, self.signed())
        else:
            value = self.atom()
            if self.take("^"):
                value = self.power(value, self.signed())
        self.depth -= 1
        return value

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if exponent.is_Number and abs(float(exponent)) > MAX_EXPONENT:
            raise self.error(f"an exponent is too large; the limit is {MAX_EXPONENT}")
        if base.is_Number and not exponent.is_Number:
            if float(base) <= 0:
                raise self.error("a constant that is raised to a varying power must be positive")
            return applied("exp", self.checked(product(applied("log", base), exponent)))
        return self.checked(power(base, exponent))

    def atom(self) -> sympy.Expr:
        token = self.ahead[-1]
        if token == "(":
            return self.bracketed()
        if not (_is_number(token) or token.isidentifier()):
            raise self.unexpected("a number, a name or '('")
        self.ahead.pop()
        if _is_number(token):
            return self.checked(number(float(token)))
        if token in self.symbols:
            return self.symbols[token]
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if _ALIASES.get(token, token) in FUNCTIONS:
            return self.call(_ALIASES.get(token, token))
        if token.lower() in _KINKED:
            raise self.error(
                f"{token!r} is not smooth, and the maximum principle needs derivatives; "
                "round it off, as in sqrt(x1^2 + 0.01) or tanh(10*x1)"
            )
        raise self.error(
            f"unknown name {token[:30]!r}. The names allowed here are "
            f"{', '.join([*self.symbols, *_CONSTANTS])} and the functions {', '.join(FUNCTIONS)}"
            + ("; give any other name a value as a parameter" if "t" in self.symbols else "")
        )

    def call(self, name: str) -> sympy.Expr:
        exponent = None
        if self.take("^"):
            if not (self.ahead[-1].isdigit() or self.ahead[-3:] == [")", "2", "("]):
                raise self.error(f"write a power of {name} as {name}(...)^n")
            exponent = self.atom()
        if self.ahead[-1] != "(":
            raise self.unexpected(f"'(' after {name}")
        value = self.checked(applied(name, self.bracketed()))
        return value if exponent is None else self.power(value, exponent)

    def bracketed(self) -> sympy.Expr:
        self.ahead.pop()
        value = self.sum()
        if not self.take(")"):
            raise self.unexpected("')'")
        return value

    def checked(self, value: sympy.Expr) -> sympy.Expr:
        if value is sympy.nan:
            raise self.error(
                "a constant in it is not a finite real number; look for a division by zero, "
                "an overflow, or a root or logarithm of a negative number"
            )
        return value
