"""The explorer in a real browser, under Voilà and under JupyterLab.

Each check waits for what it expects, and none for a fixed time, so a busy machine is only slower.
"""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect
from reference import CASES

import navcore as nc
from benchmarks import browser
from benchmarks.browser import expect_optimum
from navcore.paper.examples import paper_example

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "08_explorer.ipynb"
SERVERS = {
    "voila": browser.EXPLORE,
    "jupyterlab": [
        *("-m", "jupyterlab", "--ip=127.0.0.1", "--allow-root", "--expose-app-in-browser"),
        # These three would have the server ask the internet for extensions, news and updates.
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ],
}
_RUN_NOTEBOOK = """async path => {
  await jupyterapp.restored;
  const panel = await jupyterapp.commands.execute('docmanager:open', {path});
  await panel.context.ready;
  await panel.sessionContext.ready;
  await panel.sessionContext.session.kernel.info;
  await jupyterapp.commands.execute('application:toggle-left-area');
  await jupyterapp.commands.execute('notebook:run-all-cells');
  await panel.content.scrollToItem(3);
}"""
# Counts the frames, and those in which the routes are gone, or the map is replaced or has moved.
_WATCH_FRAMES = """map => {
  const place = () => JSON.stringify(map.getBoundingClientRect()), first = place();
  const drawn = () => map.querySelectorAll('.line[d^="M"]').length;
  window.watch = {frames: 0, flickers: 0, fewest: drawn()};
  const look = () => {
    watch.frames++;
    watch.flickers += !map.isConnected || place() !== first;
    watch.fewest = Math.min(watch.fewest, drawn());
    if (!watch.stop) requestAnimationFrame(look);
  };
  look();
}"""
_UNCOVERED_POINT = """line => {
  for (let along = line.getTotalLength() / 2; along > 0; along--) {
    const point = line.getPointAtLength(along).matrixTransform(line.getScreenCTM());
    const pixel = [Math.round(point.x), Math.round(point.y)];
    if (document.elementFromPoint(...pixel) === line) return pixel;
  }
}"""
# The map's marks, in the order of drawing.
HALO, ARROWS, ROUTES, VEHICLES, ENDS = 2, 3, 4, 6, 7


def require_browser():
    if browser.CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("the browser tests need chromium on the PATH")


@pytest.fixture(scope="module", params=SERVERS)
def session(request, tmp_path_factory):
    require_browser()
    nc.fastest(paper_example(1))  # Any compiling is done here, where nothing times out.
    folder = tmp_path_factory.mktemp(request.param)
    shutil.copy(NOTEBOOK, folder)
    # JupyterLab's offer of news would pop up over the app.
    config = folder / "jupyter_config_dir" / "labconfig" / "page_config.json"
    config.parent.mkdir(parents=True)
    news = "@jupyterlab/apputils-extension:announcements"
    config.write_text(json.dumps({"disabledExtensions": {news: True}}))
    with (
        browser.serving(SERVERS[request.param], folder) as server,
        browser.browser_page() as (page, outside),
    ):
        assert page.goto(server.address).ok, (folder / "server.log").read_text()
        if request.param == "jupyterlab":
            page.wait_for_function("window.jupyterapp !== undefined")
            page.evaluate(_RUN_NOTEBOOK, NOTEBOOK.name)
        page.locator(".navcore-optimum").wait_for()
        yield page, outside


@pytest.fixture
def page(session):
    """The app, on example 2 as it opens."""
    page, outside = session
    for number in (3, 2):
        browser.open_example(page, number)
    yield page
    assert not outside


def mark(page, index):
    return page.locator(".navcore-map .plotarea_events + g > g").nth(index)


def path(page, index):
    return mark(page, index).locator(".line").last


def drag(page, handle, right):
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + right, box["y"] + box["height"] / 2, steps=15)
    page.mouse.up()


def test_a_dragged_slider_gives_the_right_optimum_and_nothing_flickers(page):
    handle = browser.dial(page, "tide").get_by_role("slider")
    handle.hover()
    route = path(page, ROUTES).get_attribute("d")
    page.locator(".navcore-map").evaluate(_WATCH_FRAMES)
    drag(page, handle, -130)
    expect_optimum(page, CASES["example-1"]["exact"])  # With no tide, example 2 is example 1.
    expect(browser.dial(page, "tide").locator("input")).to_have_value("0")
    expect(path(page, ROUTES)).not_to_have_attribute("d", route)
    watch = page.evaluate("Object.assign(watch, {stop: true})")
    assert watch["frames"] > 1
    assert watch["flickers"] == 0
    assert watch["fewest"] > ROUTES  # Each mark under the routes is one line.


def test_a_bad_formula_is_a_sentence_and_the_picture_stays(page):
    route, box = path(page, ROUTES).get_attribute("d"), page.get_by_label("v₁")
    alert = page.locator(".navcore-notices").get_by_role("alert")
    browser.enter(box, "x1 + <b>")
    expect(alert).to_contain_text("The flow's v1 = 'x1 + <b>': broken syntax")
    expect(path(page, ROUTES)).to_have_attribute("d", route)
    expect_optimum(page, CASES["example-2"]["exact"])
    browser.enter(box, "x_1/4 + sin(πt/2)")
    expect_optimum(page, CASES["example-2-as-printed"]["exact"])
    expect(alert).to_have_count(0)
    expect(page.locator(".navcore-notices")).to_contain_text("(H) does not hold")


def test_an_unreachable_goal_is_a_sentence(page):
    browser.enter(page.get_by_label("v₂"), "3")
    expect(page.locator(".navcore-error")).to_contain_text("No route reaches the goal")
    expect_optimum(page, CASES["example-2"]["exact"])


def test_a_row_selects_its_extremal(page):
    lines = path(page, HALO), page.locator(".navcore-charts .line").first
    before = [line.get_attribute("d") for line in lines]
    page.locator(".navcore-table label", has_text=re.compile(r"extremal 1\s*$")).click()
    for line, old in zip(lines, before, strict=True):
        expect(line).not_to_have_attribute("d", old)
    second = mark(page, ROUTES).locator(".line").nth(-2)
    expect(second).to_have_attribute("d", re.compile(re.escape(lines[0].get_attribute("d"))))


def test_a_click_on_a_curve_selects_it(page):
    slowest = mark(page, ROUTES).locator(".line").first
    slowest.scroll_into_view_if_needed()
    page.mouse.click(*slowest.evaluate(_UNCOVERED_POINT))
    expect(page.locator(".navcore-table input").last).to_be_checked()


def test_the_goal_can_be_dragged(page):
    drag(page, mark(page, ENDS).locator(".dot").last, 160)
    x1, x2 = (browser.dial(page, f"goal x{i}").locator("input") for i in "₁₂")
    expect(x1).to_have_value(re.compile(r"^0\.\d+$"))
    expect(page.locator(".navcore-headline")).to_contain_text("right bank")
    goal = float(x1.input_value()), float(x2.input_value())
    expect_optimum(page, nc.fastest(paper_example(2).replace(goal=goal)).time)


def test_play_moves_the_vehicles_and_turns_the_arrows(page):
    arrows, vehicles = path(page, ARROWS).get_attribute("d"), mark(page, VEHICLES).locator(".dot")
    play, stop = page.locator(".widget-play button").all()[:2]
    play.click()
    expect(vehicles).to_have_count(mark(page, ROUTES).locator(".line").count())
    expect(path(page, ARROWS)).not_to_have_attribute("d", arrows)
    stop.click()
    expect(page.locator(".navcore-player > .widget-label")).to_have_text("t = 0")
    expect(vehicles).to_have_count(0)


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_without_a_browser_these_are_skipped_but_fail_in_ci(ci, outcome, monkeypatch):
    monkeypatch.setattr(browser, "CHROMIUM", None)
    monkeypatch.setenv("CI", ci)
    with pytest.raises(BaseException, match="need chromium on the PATH") as raised:
        require_browser()
    assert raised.type is outcome.Exception
