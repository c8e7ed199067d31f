"""Read a problem from a YAML file."""

import codecs
import os
import re
import reprlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from navcore.files.description import parameter_names, problem_from, value_of
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError

MAX_BYTES = 100_000

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_DEEPEST = 8


class _Loader(yaml.BaseLoader):
    """Leaves every value as text: YAML would read 010 as 8, 1:30 as 90 and 1e-3 as a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping = super().construct_mapping(node, deep)
        seen = set()
        for key, _ in node.value:
            if key.value in seen:
                twice = f"{reprlib.repr(key.value)} is given twice"
                raise yaml.MarkedYAMLError(problem=twice, problem_mark=key.start_mark)
            seen.add(key.value)
        return mapping


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem in a YAML file, as `navcore run` reads it. A horizon is no part of a problem."""
    description = read_description(path)
    try:
        return problem_from(**description)
    except ProblemError as error:
        raise ProblemError(f"{os.fspath(path)}: {error}") from None


def read_description(path: str | os.PathLike[str], names: Iterable[str] = ()) -> dict[str, Any]:
    """The keys that a file gives, each with its value. An error names the file and the line.

    `names` are parameters that will be given their values elsewhere.
    """
    description, entries = {}, _entries(path)
    own = next((given for _, key, given in entries if key == "parameters"), None)
    names = [*names, *parameter_names(own)]
    for line, key, given in entries:
        try:
            description[key] = value_of(key, given, names)
        except ProblemError as error:
            raise _error_at(path, line, str(error)) from None
    return description


def _entries(path: str | os.PathLike[str]) -> list[tuple[int, str, Any]]:
    text = _text_of(path)
    try:
        _check_depth(text)
        root = yaml.compose(text, _Loader)
        content: Any = root and _Loader("").construct_document(root)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise _error_at(path, line, "this is not plain text; save the file as UTF-8.") from None
    except yaml.MarkedYAMLError as error:
        raise _explained(path, error) from None
    if not isinstance(root, yaml.MappingNode):
        raise ProblemError(
            f"{os.fspath(path)} holds no problem; write a key and its value on each line, "
            "with a space after the colon, as in 'v1: x1/4'."
        )
    return [(key.start_mark.line + 1, key.value, content[key.value]) for key, _ in root.value]


def _check_depth(text: str) -> None:
    """PyYAML recurses without a bound, and aliases can make a small file stand for a vast one."""
    depth = 0
    event: Any
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.AliasEvent):
            problem = "a value cannot begin with '*'"
        elif depth > _DEEPEST:
            problem = "lists are nested too deeply"
        else:
            continue
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)


def _text_of(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"{os.fspath(path)} cannot be read: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise ProblemError(
            f"{os.fspath(path)} is too large for a problem; the limit is {MAX_BYTES} bytes."
        )
    encoding = next((name for marks, name in _MARKS.items() if data.startswith(marks)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _error_at(path, line, "this is not UTF-8; save the file as UTF-8.") from None
    # Tabs and no-break spaces come with pasted text, and YAML takes neither for a space.
    return re.sub(r"[^\S\n]", " ", re.sub(r"\r+\n?", "\n", text).expandtabs(4))


def _explained(path: str | os.PathLike[str], error: yaml.MarkedYAMLError) -> ProblemError:
    # An unclosed bracket or a lost colon is noticed only on a later line.
    began_earlier = error.context_mark and re.search("scanning|flow", error.context or "")
    mark = error.context_mark if began_earlier else error.problem_mark
    reason = ", ".join(filter(None, [error.context, error.problem]))
    return _error_at(path, mark.line + 1 if mark else 1, f"broken YAML: {reason}.")


def _error_at(path: str | os.PathLike[str], line: int, reason: str) -> ProblemError:
    return ProblemError(f"{os.fspath(path)}, line {line}: {reason}")
