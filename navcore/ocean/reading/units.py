"""Units of speed and length, as files and people spell them."""

import re

from navcore.model.tides import KNOT

_LENGTHS = {
    1.0: "m meter meters metre metres",
    0.01: "cm centimeter centimeters centimetre centimetres",
    0.001: "mm millimeter millimeters millimetre millimetres",
    1000.0: "km kilometer kilometers kilometre kilometres",
    0.3048: "ft foot feet",
    1852.0: "nm nmi nauticalmile nauticalmiles",
    1609.344: "mi mile miles",
}
_TIMES = {
    1: "s sec secs second seconds",
    60: "min minute minutes",
    3600: "h hr hour hours",
    86400: "d day days",
}
METRES = {name: size for size, names in _LENGTHS.items() for name in names.split()}
SECONDS = {name: size for size, names in _TIMES.items() for name in names.split()}
_SPEEDS = {
    **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), KNOT),
    **dict.fromkeys(("kph", "kmh"), 1 / 3.6),
    "mph": 0.44704,
    "mps": 1.0,
    **{
        spelling: metres / seconds
        for length, metres in METRES.items()
        for time, seconds in SECONDS.items()
        for spelling in (f"{length}/{time}", f"{length}per{time}", f"{length}{time}-1")
    },
}


def speed_unit(text: str) -> float | None:
    """The unit in m/s, or None if it is no unit of speed."""
    plain = text.lower().replace("⁻¹", "-1").replace("\N{MINUS SIGN}", "-")
    return _SPEEDS.get(re.sub(r"[\s_.*^·(){}\[\]]", "", plain))
