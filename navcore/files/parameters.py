"""A notebook's parameters, which `papermill -p` passes as text unless they are plain numbers."""

import contextlib
import re
from typing import Any

from navcore.files.numerals import number
from navcore.support.errors import ProblemError

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_WORDS = {"none": None, "null": None, "true": True, "false": False}
_PLAIN_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# No parameter is nested deeper, and reading must not exhaust the stack.
_DEEPEST = 20


def from_text(*given: Any) -> Any:
    """Each value, with text read as the number, point, list or mapping that it spells.

    Nothing is executed. Other text, such as a formula, stays as it is. One value comes back
    alone, and several as a tuple.

    >>> from_text("(0.5,-4)", "1/4", "none", 6)
    ((0.5, -4), 0.25, None, 6)
    >>> from_text("{tide: 0.5, shores: [x1 - 1]}")
    {'tide': 0.5, 'shores': ['x1 - 1']}
    """
    values = tuple(_read(value, 0) for value in given)
    return values[0] if len(values) == 1 else values


def _read(value: Any, depth: int) -> Any:
    if depth > _DEEPEST:
        return value
    # YAML, as in `papermill -y`, leaves 1e-8 as text inside a list.
    if isinstance(value, dict):
        return {key: _read(item, depth + 1) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_read(item, depth + 1) for item in value)
    if not isinstance(value, str):
        return value
    text = value.strip()
    if _CLOSING.get(text[:1]) == text[-1:] and (items := _split(text[1:-1], ",")) is not None:
        return _bracketed(text, items, depth + 1)
    words = text.split()
    items = words if all(map(_PLAIN_NUMBER.fullmatch, words)) else _split(text, ",") or []
    if len(items) > 1:
        several = _read(tuple(items), depth)
        return value if any(isinstance(item, str) for item in several) else several
    return _single(text)


def _bracketed(text: str, items: list[str], depth: int) -> Any:
    if text[0] == "{":
        pairs = [_split(item, ":") or [] for item in items]
        if any(len(pair) != 2 for pair in pairs):
            return text
        return {_key(key): _read(item, depth) for key, item in pairs}
    if len(items) == 1 and not text[:-1].rstrip().endswith(","):
        alone = _read(items[0], depth)
        if text[0] == "(":
            return alone
        # As NumPy prints an array: [0.5 -4].
        return list(alone) if isinstance(alone, tuple) and items[0][0] != "(" else [alone]
    return _read(items if text[0] == "[" else tuple(items), depth)


def _key(text: str) -> Any:
    return _single(text) if _PLAIN_NUMBER.fullmatch(text) else text.strip("'\"")


def _single(text: str) -> Any:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    with contextlib.suppress(ValueError):
        return int(text)
    with contextlib.suppress(ProblemError):
        return number(text, "a parameter")
    return text


def _split(text: str, separator: str) -> list[str] | None:
    """The parts between separators that no bracket encloses. None if the brackets do not pair."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in _CLOSING) - (letter in _CLOSING.values())
        if depth < 0:
            return None
        if letter == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    if not parts[-1].strip():
        parts.pop()
    return None if depth else [part.strip() for part in parts]
