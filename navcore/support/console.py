"""Print any text to a stream in any encoding, such as the cp1252 of a redirect on Windows."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "navcore.spell_out"
_SIGNS = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DOT OPERATOR}": "*",
    "\N{SQUARE ROOT}": "sqrt",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{PRIME}": "'",
    "\N{DOUBLE PRIME}": '"',
    "\N{DEGREE SIGN}": " deg ",
}


def print_any_text() -> None:
    """Make stdout and stderr spell out what their encoding lacks, such as pi, and never fail."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    letter, name = text[start], unicodedata.name(text[start], "")
    if name.startswith("GREEK SMALL LETTER"):
        # With spaces where it would run into a neighbour: "pi t", not "pit".
        before, after = text[start - 1 : start].isalpha(), text[start + 1 : start + 2].isalpha()
        word = name.split()[3].lower().replace("lamda", "lambda")
        return " " * before + word + " " * after, start + 1
    plain = unicodedata.normalize("NFKC", letter)
    if name.startswith("SUBSCRIPT") and plain.isascii():
        return plain, start + 1
    if name.startswith("SUPERSCRIPT") and plain.isdigit():
        goes_on = start > 0 and unicodedata.name(text[start - 1], "").startswith("SUPERSCRIPT")
        return "^" * (not goes_on) + plain, start + 1
    return _SIGNS.get(letter) or letter.encode("ascii", "backslashreplace").decode(), start + 1
