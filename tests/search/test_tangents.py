"""The tangents of the square's front, against the chords between close neighbours."""

from types import SimpleNamespace as Record

import numpy as np
import pytest

import navcore as nc
from navcore.compiler.compiling import dtype_of
from navcore.paper.examples import paper_example
from navcore.search import driver
from navcore.search.attempt import Attempt, Effort
from navcore.search.engine import records, tangents
from navcore.search.engine.records import EVENT, FIRST_SHORE

EDDIES = nc.Flow("0.2*x1 + 0.4*sin(x2)*cos(x1) + 0.3*sin(2*t)", "-0.6*sin(x1)*cos(x2) - x1^2/3")
PROBLEMS = {
    "tide": paper_example(2),
    "drift": paper_example(3),
    "eddies": nc.Problem(EDDIES, (0.3, 0), (0, -5), nc.Square(1)),
}


def as_record(row):
    parts = ((name, row[name]) for name in row.dtype.names)
    return Record(**{name: as_record(v) if v.dtype.names else v.item() for name, v in parts})


def close_neighbours(problem, monkeypatch):
    """Each interval that a fine search holds after time 3, with its family's kind and its ends."""
    driver.prepare()
    attempt = Attempt(problem, 6, Effort(resolution=20), prune=False)
    w, arena = attempt.workspace.record, attempt.arena

    def read(kind, address):
        return as_record(np.frombuffer(arena.block, dtype_of(kind), 1, address - arena.base)[0])

    def events_up_to(leg):
        earlier = events_up_to(read(records.Leg, leg.previous)) if leg.previous else []
        rows = range(leg.events, leg.events + leg.event_count * EVENT, EVENT)
        return earlier + [read(records.Event, row) for row in rows]

    while w["progress"]["searched_to"] * w["scales"]["time_unit"] < 3:
        assert not attempt.advance(attempt.steps + 1000)
    monkeypatch.setattr(tangents, "as_family", lambda address: read(records.Family, address))
    for address in (int(w["front"]["settled"]), int(w["front"]["pending"])):
        while address:
            interval = read(records.Interval, address)
            a, b = read(records.Leg, interval.a), read(records.Leg, interval.b)
            if 0 < a.end.switches == b.end.switches < 4:
                a.events, b.events = events_up_to(a), events_up_to(b)
                yield interval, read(records.Family, interval.family).kind, a, b
            address = interval.next


@pytest.mark.parametrize(
    ("name", "kind"), [*((name, records.FAN) for name in PROBLEMS), ("tide", records.EXIT)]
)
def test_a_tangent_leads_to_the_neighbour(name, kind, monkeypatch):
    errors = []
    for interval, own_kind, a, b in close_neighbours(PROBLEMS[name], monkeypatch):
        if own_kind == kind:
            shift, twist = (b.end.x - a.end.x) / a.heading, b.heading / a.heading
            mean = complex(a.end.shift + b.end.shift, a.end.twist + b.end.twist) / 2
            chord = complex(shift.imag, twist.imag)
            errors.append(abs(mean * tangents.span(interval) / chord - 1))
    assert len(errors) >= 10
    assert np.percentile(errors, 90) < 0.02


def test_a_peaks_slope_leads_to_the_neighbours_peak(monkeypatch):
    """The banks are moved in, so that many zigzags turn back close to one."""
    problem, errors = paper_example(2).replace(constraints=[nc.Banks(-0.8, 0.8)]), []
    for interval, _, a, b in close_neighbours(problem, monkeypatch):
        for first, second in zip(a.events, b.events, strict=False):
            if first.watcher == second.watcher >= FIRST_SHORE and first.switches > 0:
                rise = (first.slope + second.slope) / 2 * tangents.span(interval)
                errors.append(abs(rise / (second.value - first.value) - 1))
    assert len(errors) >= 10
    assert np.percentile(errors, 90) < 0.02
