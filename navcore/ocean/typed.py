"""Places, speeds and lengths as people type them."""

import re

from navcore.ocean.earth import Place
from navcore.ocean.reading.units import METRES, speed_unit
from navcore.support.errors import ProblemError, brief

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
# Word processors and phones put these for a minus, a degree, a minute and a second.
_PLAIN = str.maketrans(
    "\u2212\u2013\u00ba\u02da\u2032\u2019\u2018\u00b4\u2033\u201d\u201c", "--°°''''\"\"\""
)
_ANGLE = re.compile(
    rf"({_NUMBER})(?:\s*(?:°|DEG|D)\s*|[\s:-]+|$)"
    rf"(?:({_NUMBER})(?:\s*'\s*|[\s:-]+|$)(?:({_NUMBER})\s*(?:\"|'')?)?)?"
)
_EXAMPLES = """42°25.2'N 9°06'W, or 42.42N 9.1W, or longitude first as -9.1,42.42"""


def parse_place(text: str) -> Place:
    """(longitude, latitude) from text. With no hemispheres the longitude comes first.

    >>> parse_place("42°30'N 9°06'W"), parse_place("-9.1, 42.5")
    ((-9.1, 42.5), (-9.1, 42.5))
    """
    plain = text.translate(_PLAIN).upper().strip().strip("()[]").strip()
    plain = re.sub(
        r"\b(NORTH|SOUTH|EAST|WEST)\b", lambda word: word[0][0], plain.replace("DEG", "°")
    )
    try:
        return _with_hemispheres(plain) if re.search("[NSEW]", plain) else _signed(plain)
    except ValueError:
        raise ProblemError(f"{brief(text)} is no position. Write one as {_EXAMPLES}.") from None


def _with_hemispheres(text: str) -> Place:
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # Between digits a comma is a decimal one.
    before, first, middle, second, after = (p.strip(" ,;/") for p in re.split("([NSEW])", text))
    if before and after:
        raise ValueError
    angles = dict(
        zip((first, second), (before, middle) if before else (middle, after), strict=True)
    )
    (east,), (north,) = set(angles) & set("EW"), set(angles) & set("NS")
    lon, lat = _degrees(angles[east]), _degrees(angles[north])
    if lat > 90 or lon > 360:
        raise ValueError
    return -lon if east == "W" else lon, -lat if north == "S" else lat


def _signed(text: str) -> Place:
    if ";" in text:
        text = text.replace(",", ".")
    parts = re.split("[,;]", text) if re.search("[,;]", text) else text.split()
    lon, lat = (
        _degrees(re.sub("^[-+]", "", part)) * (-1 if part.startswith("-") else 1)
        for part in map(str.strip, parts)
    )
    return lon, lat


def _degrees(text: str) -> float:
    if not (found := _ANGLE.fullmatch(text.strip())):
        raise ValueError
    parts = [part for part in found.groups() if part]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise ValueError
    return sum(float(part) / 60**k for k, part in enumerate(parts))


def parse_speed(text: str) -> float:
    """Metres a second, from text such as "5kn" or "2.5 m/s". The unit must be given.

    >>> parse_speed("36 km/h")
    10.0
    """
    number, unit = _quantity(text)
    if not number or (size := speed_unit(unit)) is None:
        raise ProblemError(
            f"a speed is a number above zero with its unit, such as 5kn, 2.5m/s or 9km/h; "
            f"not {brief(text)}."
        )
    return number * size


def parse_length(text: str) -> float:
    """Metres, from text such as "500m" or "0.5 nm". The unit must be given, but for zero."""
    number, unit = _quantity(text)
    if number is None or (unit not in METRES and (number or unit)):
        raise ProblemError(
            f"a length is a number with its unit, such as 500m, 2km or 0.5nm; not {brief(text)}."
        )
    return number * METRES.get(unit, 1.0)


def _quantity(text: str) -> tuple[float | None, str]:
    # A comma is a decimal one, unless it could part thousands.
    plain = re.sub(r"^(\d+),(\d\d?)(?!\d)", r"\1.\2", text.strip().lower())
    found = re.fullmatch(rf"({_NUMBER})\s*([a-z].*)?", plain)
    return (float(found[1]), found[2] or "") if found else (None, "")
