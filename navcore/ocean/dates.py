"""Dates in UTC. Inside the package an instant is a number of seconds since 1970."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from navcore.support.errors import ProblemError, brief

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def instant(when: Any, part: str) -> float:
    """The seconds since 1970 of a date, a datetime or ISO text. With no zone it is in UTC."""
    moment = when.item() if isinstance(when, np.ndarray) and when.dtype == object else when
    if getattr(getattr(moment, "dtype", None), "kind", "") == "M" and np.size(moment) == 1:
        moment = np.asarray(moment).astype("datetime64[us]").item()
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(re.sub(r"\s*(UTC|GMT|Z)$", "Z", moment.strip().upper()))
        except ValueError:
            moment = None
    if isinstance(moment, date) and not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    if not isinstance(moment, datetime) or moment != moment:  # pandas' NaT differs from itself.
        raise ProblemError(
            f'{part} must be a date, such as "2024-02-02T08:00Z" or a datetime, not {brief(when)}.'
        )
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - EPOCH).total_seconds()


def as_datetime(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=float(seconds))


def date_text(seconds: float) -> str:
    """An instant to the nearest minute."""
    return f"{as_datetime(60 * round(seconds / 60)):%Y-%m-%d %H:%M} UTC"


def rounding_of(duration: float) -> int:
    """The seconds to which a duration is rounded: about three digits, as a forecast has."""
    return 1 if duration < 600 else 60 if duration < 86400 else 600 if duration < 432000 else 3600


def duration_text(seconds: float, beside: float = 0.0) -> str:
    """A duration to about three digits of itself, or of a longer one that it stands `beside`."""
    unit = rounding_of(max(seconds, beside))
    if unit == 1:
        return f"{seconds:.0f} s"
    if seconds < unit / 2:
        return f"under {'1 h' if unit == 3600 else f'{unit // 60} min'}"
    hours, minutes = divmod(unit // 60 * round(seconds / unit), 60)
    days, hours = divmod(hours, 24) if hours >= 48 else (0, hours)
    parts = [f"{days} d"] * bool(days) + [f"{hours} h"] * bool(days or hours)
    return " ".join(parts + [f"{minutes} min"] * (unit < 3600))
