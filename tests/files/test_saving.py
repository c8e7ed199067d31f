import pytest

import navcore as nc
from navcore.files.route_csv import write_csv
from navcore.files.saving import save_route
from navcore.paper.examples import paper_example


@pytest.fixture(scope="module")
def route():
    return nc.fastest(paper_example(1))


def test_the_suffix_picks_the_format_in_either_case(route, tmp_path):
    saved = save_route(route, tmp_path / "Route.CSV")
    assert saved.read_text() == write_csv(route, tmp_path / "other.csv").read_text()


@pytest.mark.parametrize("name", ["route", "route.xlsx", "", None])
def test_a_name_without_a_known_suffix_is_refused(route, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(nc.ProblemError, match=r"\.csv|name of a file"):
        save_route(route, name)
    assert not list(tmp_path.iterdir())
