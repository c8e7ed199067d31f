import pytest

import navcore as nc
from navcore.ocean.dates import duration_text
from navcore.ocean.typed import parse_length, parse_place, parse_speed


@pytest.mark.parametrize(
    "text",
    [
        "42°25.2'N 9°06'W",
        "42°25'12\"N, 009°06'00\"W",
        "42\u00ba 25,2\u2032 N 9\u00ba 6\u2032 W",
        "N 42 25.2 W 9 06",
        "42-25.2n 009-06.0w",
        "42.42N,9.1W",
        "9.1° W 42.42° N",
        "42.42 north 9.1 west",
        "-9.1,42.42",
        "(\u22129.1, 42.42)",
        "-9.1 42.42",
        "-9,1; 42,42",
        "-9°06', 42°25.2'",
    ],
)
def test_a_place_as_people_type_it(text):
    assert parse_place(text) == pytest.approx((-9.1, 42.42))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Vigo",
        "42.42",
        "42N 9N",
        "42N -9W",
        "42°61'N 9W",
        "95N 9W",
        "1,2,3",
        "42.5°30'N 9W",
        "42N 9",
        "nan,nan",
    ],
)
def test_what_is_no_place(text):
    with pytest.raises(nc.ProblemError, match=r"is no position. Write one as"):
        parse_place(text)


def test_speeds_and_lengths_need_their_units():
    assert [parse_speed(text) for text in ("5kn", "5 Knots", "2,5 m/s", "9km/h")] == pytest.approx(
        [5 * nc.KNOT, 5 * nc.KNOT, 2.5, 2.5]
    )
    assert [parse_length(text) for text in ("0", "0.5nm", "2 km")] == [0, 926, 2000]
    for parse in (parse_speed, parse_length):
        for text in ("5", "-5m", "1,500 m", "fast", "5 kg"):
            with pytest.raises(nc.ProblemError, match="with its unit"):
                parse(text)


def test_a_duration_has_about_three_digits():
    shown = [duration_text(seconds) for seconds in (47.3, 3599, 18_059, 123_311, 858_457)]
    assert shown == ["47 s", "1 h 0 min", "5 h 1 min", "34 h 20 min", "9 d 22 h"]
