"""When each record of a variable holds."""

import re
from datetime import UTC, datetime
from typing import Any

import cftime
import numpy as np
import xarray as xr

from navcore.ocean.dates import EPOCH, instant
from navcore.ocean.earth import Array
from navcore.ocean.reading.files import File, attribute, name_of, words
from navcore.ocean.reading.units import SECONDS
from navcore.support.errors import ProblemError

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_SINCE_1970 = "seconds since 1970-01-01"
# Words that mark a time as something else than the one at which the values hold.
_NOT_VALID = {"reference", "run", "reftime", "bnds", "bounds", "dstart", "itime", "analysis"}

#: The seconds since 1970 of a record, or NaN if it has no date; and its index on each axis.
Record = tuple[float, dict[Any, int]]


def records(file: File, variable: xr.DataArray, assumed: list[str]) -> list[Record]:
    """Every time of the variable, in the order of the file."""
    clocks = [x for x in file.variables() if set(x.dims) <= set(variable.dims) and _is_clock(x)]
    clocks = [x for x in clocks if x.ndim <= 1 or name_of(x) in ("valid_time", "time")]
    clocks.sort(key=lambda x: (x.size == 1, _is_reference(x), -x.ndim, _doubt(x)))
    trouble = None
    for clock in clocks:
        try:
            times = _with_lead(file, variable, clock, _seconds(clock, assumed))
        except (ValueError, TypeError, OverflowError):
            trouble = trouble or (clock.name, attribute(clock, "units"), clock.size)
            continue
        if trouble and trouble[2] > times.size:
            break
        found = [
            (float(t), dict(zip(times.dims, at, strict=True))) for at, t in np.ndenumerate(times)
        ]
        return [record for record in found if np.isfinite(record[0])] or found[:1]
    if trouble and trouble[2] > 1:
        raise ProblemError(
            f"the times of {file.name} are not dates: {trouble[0]} has the units {trouble[1]!r}. "
            "Open it with xarray (decode_times=False), give them units such as "
            "'hours since 2024-02-02', and pass the Dataset."
        )
    return [(np.nan, {})]


def _is_clock(x: xr.DataArray) -> bool:
    if x.dtype.kind == "M" or " since " in attribute(x, "units"):
        return True
    named = bool(words(name_of(x)) & {"time", "times", "date", "datetime"}) or name_of(x) == "t"
    return x.dtype.kind != "m" and (named or attribute(x, "axis") == "t")


def _is_reference(x: xr.DataArray) -> bool:
    return bool(words(f"{name_of(x)} {attribute(x, 'standard_name')}") & _NOT_VALID)


def _doubt(x: xr.DataArray) -> tuple[bool, bool]:
    """Text is exact where a number may be rounded; after it comes the axis itself."""
    return x.dtype.kind not in "SU", x.name not in x.dims


def _with_lead(
    file: File, variable: xr.DataArray, clock: xr.DataArray, times: Array
) -> xr.Variable:
    """A forecast may give only the time of its run, and how far ahead each record is."""
    result = xr.Variable(clock.dims, times)
    for lead in file.variables():
        is_lead = attribute(lead, "standard_name") == "forecast_period" or name_of(lead) == "step"
        adds = _is_reference(clock) or not set(lead.dims) <= set(clock.dims)
        if is_lead and adds and set(lead.dims) <= set(variable.dims):
            if lead.dtype.kind == "m":
                return result + lead.variable / np.timedelta64(1, "s")
            if unit := SECONDS.get(attribute(lead, "units")):
                return result + lead.variable * float(unit)
    return result


def _seconds(clock: xr.DataArray, assumed: list[str]) -> Array:
    values = np.asarray(clock.values)
    if values.dtype.kind == "M":
        return _tidied((values - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    seconds = np.full(values.shape, np.nan)
    if values.dtype.kind in "SUO":
        return _tidied(np.reshape([_of_date(date, assumed) for date in values.flat], values.shape))
    units, calendar = attribute(clock, "units"), attribute(clock, "calendar") or "standard"
    known = np.abs(values) < 1e30
    units = re.sub(r"(?<=\d)t(?=\d)", " ", re.sub(r"\s*(utc|gmt|z)$", "", units))
    # cftime passes over a zone whose hour has one digit.
    units = re.sub(r"(:\d\d(?:\.\d*)?)\s*([+-])(\d)(:\d\d)?$", r"\1 \g<2>0\3\4", units)
    if units.startswith("nanoseconds"):
        units, values = units.removeprefix("nano"), values / 1e9
    dates = cftime.num2date(values[known].astype(float), units, calendar)
    if calendar in _REAL_CALENDARS:
        seconds[known] = cftime.date2num(dates, _SINCE_1970, calendar)
    else:
        seconds[known] = [_of_date(date, assumed) for date in dates]
    return _tidied(seconds)


def _of_date(date: Any, assumed: list[str]) -> float:
    if isinstance(date, cftime.datetime):
        if date.calendar not in _REAL_CALENDARS:
            assumed.append(f"the dates of the {date.calendar} calendar are taken as real dates.")
        day = datetime(date.year, date.month, date.day, date.hour, date.minute, tzinfo=UTC)
        return float((day - EPOCH).total_seconds() + date.second + date.microsecond / 1e6)
    text = date.decode() if isinstance(date, bytes) else date
    return instant(text.replace("_", "T") if isinstance(text, str) else text, "a time")


def _tidied(seconds: Array) -> Array:
    """To the second; or to the minute, where that makes even steps of rounded ones."""
    seconds = np.round(seconds)
    minutes = 60 * np.round(seconds / 60)
    steps, rough = (np.unique(np.diff(np.ravel(times))) for times in (minutes, seconds))
    return minutes if len(steps) == 1 < len(rough) and steps[0] else seconds
