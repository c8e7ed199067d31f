"""Read a formula as people type it into a sympy expression. The text is never run as Python."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy

from navcore.model import calculus, functions
from navcore.model.calculus import applied, number, power, product, size_and_height, total
from navcore.model.conditions import (
    as_number,
    both,
    chosen,
    compared,
    either,
    is_condition,
    opposite,
)
from navcore.model.functions import Function
from navcore.support.errors import ProblemError

T, X1, X2 = calculus.T, calculus.X1, calculus.X2

MAX_LENGTH = 2000
MAX_DEPTH = 16
MAX_EXPONENT = 100
# With its named parts written out. Python's stack and sympy's walks of a tree set these.
_MOST_NODES, _MOST_LEVELS, _DEEPEST_BUILT = 50_000, 100, 50

FUNCTIONS = functions.ELEMENTARY
_CALLS = (*functions.FUNCTIONS, "pow", "where")
_CONSTANTS = {"pi": number(math.pi), "e": number(math.e)}
_VARIABLES = {"t": T, "x1": X1, "x2": X2, "x": X1, "y": X2}
VARIABLES = tuple(_VARIABLES)
_MINUS_ONE = number(-1)
_COMPARISONS, _LOGIC = ("<", "<=", ">", ">="), ("and", "or", "not")
_STAIRS = ("floor", "ceil", "ceiling", "round", "mod", "Mod", "fmod")
#: No parameter may have these names. It may have any other function's, and then hides it.
RESERVED = frozenset(
    ("t", "x1", "x2", "x_1", "x_2", "pi", *FUNCTIONS, "ln", "arcsin", "arccos", "arctan")
)

_SIGNS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-")
    | dict.fromkeys(
        "\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}\N{ASTERISK OPERATOR}", "*"
    )
    | dict.fromkeys("\N{DIVISION SIGN}\N{DIVISION SLASH}\N{FRACTION SLASH}", "/")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | {"π": " pi ", "√": " sqrt ", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">="}
)
_LIBRARY = r"(?<![^\W\d])(?:np|numpy|math|sympy|sp|jnp)\."
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|[<>=!]=|\S")
_HINTS = {
    ",": "; write decimals with a point, as in 0.5",
    **dict.fromkeys(("=", "==", "!="), "; compare with <, <=, > or >="),
    **dict.fromkeys("[]{}", "; use round brackets"),
}


class Built(str):
    """A formula that navcore wrote itself, to which the limits on typed text do not apply."""


@dataclass(frozen=True)
class Names:
    """What a formula may use besides the functions, pi and e."""

    variables: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    #: The name and the formula of each named part.
    parts: tuple[tuple[str, str], ...] = ()


@lru_cache(maxsize=256, typed=True)
def parse(text: str, names: Names, label: str) -> sympy.Expr:
    """Parse `text`, into a number or a condition. Errors begin with `label`."""
    return _Parser(text, names, label, {}, 0).whole()


def words_in(text: str) -> tuple[str, ...]:
    """Every name in a formula, as the parser reads it."""
    return tuple(token for token in _tokens(text) if token.isidentifier())


def names_in(text: str) -> tuple[str, ...]:
    """The words of a formula that would have to be parameters, in order of appearance."""
    tokens, known = _tokens(text), {*RESERVED, *_VARIABLES, *_CONSTANTS, *_LOGIC}
    words = (
        word
        for word, following in zip(tokens, [*tokens[1:], ""], strict=False)
        if word.isidentifier() and not (following == "(" and _function_named(word))
    )
    return tuple(dict.fromkeys(word for word in words if word not in known))


@lru_cache(maxsize=256)
def can_name_parameter(name: str) -> bool:
    """Whether a formula would read `name` as one word that has no other meaning."""
    word = unicodedata.normalize("NFKC", name)
    return name.isidentifier() and _tokens(name) == [word] and word not in (*RESERVED, *_LOGIC)


def _function_named(word: str) -> str:
    name = functions.OTHER_NAMES.get(word, word)
    return name if name in _CALLS else ""


def _tokens(text: str) -> list[str]:
    # Before normalising, which would turn x1² into x12 and 1½ into 11/2.
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^(\g<0>)", text)
    text = re.sub("([0-9]*)([¼-¾⅐-⅞])", lambda m: f"({m[1] or 0}+{m[2]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = re.sub(_LIBRARY + r"[eE]\b", " exp(1)", text)
    text = re.sub(_LIBRARY + r"(?=[^\W\d])", " ", text)
    text = re.sub(r"(?<![^\W\d])(x_?[12])(?=x_?[12]\b)", r"\1 ", text)
    text = re.sub(r"(?<![^\W\d])x\s*_?\s*(?:\{([12])\}|([12])(?![\w.]))", r"x\1\2 ", text)
    return _TOKEN.findall(re.sub(r"\*\s*\*", "^", text))


def _is_number(token: str) -> bool:
    return re.match(r"\.?[0-9]", token) is not None


class _Parser:
    """Recursive descent: conditions on sums of products of signed powers of atoms."""

    def __init__(
        self, text: str, names: Names, label: str, parsed: dict[str, sympy.Expr | None], depth: int
    ) -> None:
        self.text, self.names, self.label = text, names, label
        self.symbols = {name: _VARIABLES[name] for name in names.variables}
        self.symbols |= {_normal(name): sympy.Symbol(name) for name in names.parameters}
        self.parts = {_normal(name): text for name, text in names.parts}
        #: The named parts read so far; None for one that is being read.
        self.parsed = parsed
        self.ahead = ["", *reversed(_tokens(text))]
        self.deepest = _DEEPEST_BUILT if isinstance(text, Built) else MAX_DEPTH
        self.outer_depth, self.depth, self.between_bars = depth, -1, False

    def error(self, reason: str) -> ProblemError:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return ProblemError(f"{self.label} = {shown!r}: {reason}.")

    def unexpected(self, wanted: str) -> ProblemError:
        token = self.ahead[-1]
        found = f"found {token[:20]!r}" if token else "the formula ends"
        return self.error(f"broken syntax: expected {wanted}, but {found}{_HINTS.get(token, '')}")

    def take(self, *tokens: str) -> str:
        return self.ahead.pop() if self.ahead[-1] in tokens else ""

    def whole(self) -> sympy.Expr:
        expression = self.alternatives()
        if self.ahead[-1]:
            raise self.unexpected("one of + - * / ^")
        size, height = size_and_height(expression)
        if size > _MOST_NODES or height > _MOST_LEVELS:
            raise self.error("written out in full, it is too large or nested too deeply")
        return expression

    def alternatives(self) -> sympy.Expr:
        return self.joined(self.requirements, either, "or", "|")

    def requirements(self) -> sympy.Expr:
        return self.joined(self.comparison, both, "and", "&")

    def joined(
        self, read: Callable[[], sympy.Expr], join: Callable[..., sympy.Expr], word: str, sign: str
    ) -> sympy.Expr:
        values = [read()]
        while self.take(word, sign):
            self.take(sign)  # && and ||
            values.append(read())
            if len(values) > MAX_DEPTH:
                raise self.error(f"it joins too many conditions; the limit is {MAX_DEPTH}")
        return values[0] if len(values) == 1 else reduce(join, map(self.condition, values))

    def condition(self, value: sympy.Expr) -> sympy.Expr:
        if not is_condition(value):
            raise self.error("where, and, or and not need a comparison, such as x > 0")
        return value

    def comparison(self) -> sympy.Expr:
        is_denied, left, links = self.take("not", "~"), self.sum(), list[sympy.Expr]()
        while len(links) < MAX_DEPTH and (operator := self.take(*_COMPARISONS)):
            right = self.sum()
            links.append(compared(left, operator, right))
            left = right
        value = reduce(both, links) if links else left
        return opposite(self.condition(value)) if is_denied else value

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else _minus(self.product()))
        return terms[0] if len(terms) == 1 else self.checked(total(*map(as_number, terms)))

    def product(self) -> sympy.Expr:
        factors, operator = [self.signed()], ""
        while True:
            token = self.ahead[-1]
            opens_bars = token == "|" and not self.between_bars and not is_condition(factors[-1])
            if token == "(" or opens_bars or (token.isidentifier() and token not in _LOGIC):
                if operator == "/":
                    raise self.error("a/b c can be read in two ways; write a/(b*c) or a/b*c")
                factors.append(self.signed())
            elif operator := self.take("*", "/"):
                factor = self.signed()
                factors.append(factor if operator == "*" else self.power(factor, _MINUS_ONE))
            elif all(map(is_condition, factors)) and len(factors) <= MAX_DEPTH:
                return reduce(both, factors)
            else:
                return self.checked(product(*map(as_number, factors)))

    def signed(self) -> sympy.Expr:
        self.depth += 1
        if self.depth > self.deepest or self.outer_depth + self.depth > _DEEPEST_BUILT:
            raise self.error(f"it is nested too deeply; the limit is {self.deepest} levels")
        if sign := self.take("+", "-"):
            value = self.signed() if sign == "+" else _minus(self.signed())
        else:
            value = self.atom()
            if self.take("^"):
                value = self.power(value, self.signed())
        self.depth -= 1
        return value

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        base, exponent = as_number(base), as_number(exponent)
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
            return self.bracketed(several=False)[0]
        if token == "|":
            return self.barred()
        if not (_is_number(token) or token.isidentifier()):
            raise self.unexpected("a number, a name or '('")
        self.ahead.pop()
        if _is_number(token):
            return self.checked(number(float(token)))
        if token in self.parts:
            return self.part(token)
        if token in self.symbols:
            return self.symbols[token]
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if name := _function_named(token):
            return self.call(name)
        raise self.error(self.why_unknown(token))

    def part(self, name: str) -> sympy.Expr:
        if name not in self.parsed:
            self.parsed[name], depth = None, self.outer_depth + self.depth + 1
            parser = _Parser(self.parts[name], self.names, f"the part {name}", self.parsed, depth)
            self.parsed[name] = parser.whole()
        if self.parsed[name] is None:
            raise self.error(f"the part {name} is defined by means of itself")
        return self.parsed[name]

    def why_unknown(self, word: str) -> str:
        if word in ("if", "else"):
            return "write a choice as where(x > 0, a, b)"
        if word in _STAIRS:
            return f"{word} is not accepted; write a wave with steps as sign(sin(t))"
        names = [*self.symbols, *self.parts, *_CONSTANTS]
        is_call = self.ahead[-1] == "("
        candidates = {name.lower(): name for name in (_CALLS if is_call else names)}
        close = difflib.get_close_matches(word[:30].lower(), candidates, n=1)
        guess = candidates[close[0]] if close else ""
        if guess.lower() != word.lower() and 1 < len(word) <= 3 and set(word) <= set(names):
            guess = "*".join(word)
        return (
            f"unknown name {word[:30]!r}. {f'Did you mean {guess!r}? ' if guess else ''}"
            f"The names allowed here are {', '.join(names)} and the functions {', '.join(_CALLS)}"
            + ("; give any other name a value as a parameter" if word not in _VARIABLES else "")
        )

    def call(self, name: str) -> sympy.Expr:
        exponent = None
        if self.take("^"):
            if not (self.ahead[-1].isdigit() or self.ahead[-3:] == [")", "2", "("]):
                raise self.error(f"write a power of {name} as {name}(...)^n")
            exponent = self.atom()
        if self.ahead[-1] != "(":
            raise self.unexpected(f"'(' after {name}")
        own = {"pow": Function(self.power, 2, 2), "where": Function(self.where, 3, 3)}
        build, fewest, most = own.get(name) or functions.FUNCTIONS[name]
        arguments = self.bracketed(several=most > 1)
        if not fewest <= len(arguments) <= most:
            wanted = (
                f"{fewest}" if most == fewest else f"{fewest} or {most if most < 3 else 'more'}"
            )
            raise self.error(f"{name} takes {wanted} arguments, not {len(arguments)}")
        value = self.checked(build(*(arguments if name in own else map(as_number, arguments))))
        return value if exponent is None else self.power(value, exponent)

    def where(self, condition: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
        return chosen(self.condition(condition), as_number(a), as_number(b))

    def bracketed(self, several: bool) -> list[sympy.Expr]:
        self.ahead.pop()
        outside, self.between_bars = self.between_bars, False
        values = [self.alternatives()]
        while several and self.take(","):
            values.append(self.alternatives())
        if not self.take(")"):
            raise self.unexpected("')'")
        self.between_bars = outside
        return values

    def barred(self) -> sympy.Expr:
        self.ahead.pop()
        outside, self.between_bars = self.between_bars, True
        value = self.sum()
        if not self.take("|"):
            raise self.unexpected("a closing '|'")
        self.between_bars = outside
        return applied("Abs", as_number(value))

    def checked(self, value: sympy.Expr) -> sympy.Expr:
        if value is sympy.nan:
            raise self.error(
                "a constant in it is not a finite real number; look for a division by zero, "
                "an overflow, or a root or logarithm of a negative number"
            )
        return value


def _minus(value: sympy.Expr) -> sympy.Expr:
    return product(_MINUS_ONE, as_number(value))


def _normal(name: str) -> str:
    return unicodedata.normalize("NFKC", name)
