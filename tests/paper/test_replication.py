"""The replication report's verdicts follow from what is computed."""

import pytest

from navcore.paper import examples, replication
from navcore.paper.algorithm import Settings

pytest.importorskip("casadi")

STUDY = replication.Study(Settings.with_step(1e-3, exit_stride=20))


def verdicts(number):
    return {row[0]: row[-1] for row in STUDY.claims(number).rows}


def test_example_3_is_reproduced_whole():
    assert set(verdicts(3).values()) == {"reproduced"}


def test_a_wrong_time_would_not_be_reproduced(monkeypatch):
    monkeypatch.setitem(examples.PAPER_TIMES, 3, {"optimum": 3.18})
    assert verdicts(3)["optimal time"] == "not: the time differs"


def test_of_example_2_only_the_counts_are_not_reproduced():
    assert [claim for claim, verdict in verdicts(2).items() if verdict != "reproduced"] == [
        "extremals",
        "of them, by open water",
        "of them, by right bank",
        "its grid finds",
    ]


def test_it_names_the_horizons_that_give_the_papers_count():
    assert STUDY.claims(1).notes == (
        "11 of navcore's 11 extremals pass the certificate.",
        "A horizon between 4.567 and 4.725 would leave 4 extremals: "
        "0 by open water, 2 by right bank, 2 by left bank.",
    )


def test_a_wrong_statement_on_the_shear_would_not_be_reproduced(monkeypatch):
    monkeypatch.setitem(replication._PAPER_ZEROS, 3, ("x1 = 1", "everywhere"))
    assert verdicts(3)["dv2/dx1 is zero"] == verdicts(3)["dv1/dx2 is zero"] == "not: it differs"


def test_one_arrival_does_not_stand_for_both_of_a_close_pair():
    (missed,) = STUDY.missed(1).rows
    assert missed[0].startswith("5.5324")


def test_of_the_printed_and_the_inferred_readings_only_the_inferred_fits():
    table = replication.readings([*replication.READINGS[:2], replication.READINGS[-1]])
    assert [row[-1] for row in table.rows] == ["no", "no", "yes"]
    assert table.rows[1][1].startswith("fails")


def test_every_verdict_on_example_2_says_that_its_flow_is_our_reading():
    for table in STUDY.claims(2), STUDY.missed(2), STUDY.verdict():
        assert examples.MISPRINT in table.notes
    assert examples.MISPRINT not in STUDY.claims(3).notes


def test_a_longer_horizon_adds_no_extremal():
    table = replication.counts_by_horizon()
    assert [row[2:5] for row in table.rows] == [("11",) * 3, ("13",) * 3, ("7",) * 3]
    assert table.notes == [examples.MISPRINT]  # So every search was complete.


def test_the_optima_are_called_global_only_if_each_proof_closes(monkeypatch):
    table = replication.global_optimality(gap=0.05)
    assert table.title == "The paper's optima are global, to within 5%"
    assert all(0.949 < float(row[3]) / float(row[2]) <= 0.95 for row in table.rows)
    assert examples.MISPRINT in table.notes
    monkeypatch.setattr(replication, "_PROOF_SECONDS", 1e-6)
    assert replication.global_optimality().title.startswith("It is not proved")
