"""The explorer in a real browser, under Voilà and under JupyterLab.

Each check waits for what it expects, and none for a fixed time, so a busy machine is only slower.
"""

import contextlib
import json
import os
import re
import select
import shutil
import signal
import socket
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from reference import CASES

import navcore as nc
from benchmarks import browser
from benchmarks.browser import expect_optimum
from navcore.explorer.gallery import gallery
from navcore.explorer.kernels import UNATTENDED_LIFE
from navcore.files.problem_file import read_problem
from navcore.paper.examples import paper_example

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "08_explorer.ipynb"
RIVER = Path(__file__).parents[1] / "promises" / "data" / "river.yaml"
JUPYTERLAB = [
    *("-m", "jupyterlab", "--ip=127.0.0.1", "--allow-root", "--expose-app-in-browser"),
    # These three would have the server ask the internet for extensions, news and updates.
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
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
# Looks at every painted frame. It notes each time that stood under "complete" with the slider's
# place at that moment, and counts the frames in which the map was empty or had moved.
_WATCH_FRAMES = """handle => {
  const one = selector => document.querySelector(selector);
  const place = () => JSON.stringify(one('.navcore-map').getBoundingClientRect()), first = place();
  const watch = window.watch = {claims: {}, times: new Set(), flickers: 0};
  const look = () => {
    const time = one('.navcore-optimum').textContent;
    watch.times.add(time);
    watch.flickers += place() !== first || !one('.navcore-route');
    if (one('.navcore-notices').textContent.includes('is complete'))
      watch.claims[handle.getAttribute('aria-valuetext') + ' ' + time] = true;
    if (!watch.stop) requestAnimationFrame(look);
  };
  look();
}"""
_STOP_WATCHING = "watch.stop = true, [Object.keys(watch.claims), watch.times.size, watch.flickers]"
_UNCOVERED_POINT = """route => {
  const line = route.lastChild;
  for (let along = line.getTotalLength() / 2; along > 0; along--) {
    const point = line.getPointAtLength(along).matrixTransform(line.getScreenCTM());
    const pixel = [Math.round(point.x), Math.round(point.y)];
    if (document.elementFromPoint(...pixel)?.parentNode === route) return pixel;
  }
}"""


class Cable:
    """Carries a browser's connections to a server of ours. It can lose their data, or break."""

    def __init__(self, address):
        self._port = urlsplit(address).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = address.replace(f":{self._port}/", f":{self._listener.getsockname()[1]}/")
        self.state = "whole"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.state = "broken"
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._carry, args=self._listener.accept()[:1]).start()

    def _carry(self, near):
        with (
            near,
            contextlib.suppress(OSError),
            socket.create_connection(("127.0.0.1", self._port)) as far,
        ):
            while self.state != "broken":
                for end in select.select([near, far], [], [], 0.1)[0]:
                    if not (data := end.recv(1 << 18)):
                        return
                    if self.state == "whole":
                        (far if end is near else near).sendall(data)


def require_browser():
    if browser.CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("the browser tests need chromium on the PATH")


@pytest.fixture(scope="module")
def chromium():
    require_browser()
    nc.fastest(paper_example(1))  # Any compiling is done here, where nothing times out.
    with browser.browser_page() as (page, outside):
        errors = []
        page.on("pageerror", lambda error: errors.append(error.stack or error.message))
        yield page
        assert not outside
        assert not [error for error in errors if "blob:" in error]  # Our script's address.


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    require_browser()
    with browser.serving([*browser.EXPLORE, str(RIVER)], tmp_path_factory.mktemp("voila")) as one:
        yield one


@pytest.fixture(scope="module")
def cable(server):
    with contextlib.closing(Cable(server.address)) as one:
        yield one


@pytest.fixture
def page(chromium, cable):
    """The app's own page, on example 2 as it opens."""
    cable.state = "whole"
    if chromium.url != cable.address:
        chromium.goto(cable.address)
    for number in (3, 2):
        browser.open_example(chromium, number)
    return chromium


def notices(page):
    return page.locator(".navcore-notices")


def fastest_route(page):
    return page.locator('[data-pick="0"] .navcore-route')


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def number(page, name):
    return float(browser.dial(page, name).locator("input").input_value())


def take(page, thing):
    """Press the mouse on the middle of a thing, and give that place."""
    thing.scroll_into_view_if_needed()
    box = thing.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    return x, y


def drag(page, thing, right, down=0):
    x, y = take(page, thing)
    page.mouse.move(x + right, y + down, steps=10)
    page.mouse.up()


def expect_answer_to_the_tide(page):
    """The page comes to rest on the optimum for the place where the slider is."""
    expect(notices(page)).to_contain_text(re.compile("is complete|does not hold"))
    tide = float(slider(page, "tide").get_attribute("aria-valuetext"))
    assert number(page, "tide") == tide
    expect_optimum(page, nc.fastest(paper_example(2).replace(tide=tide)).time)
    return tide


def check_claims(claims):
    assert claims
    for claim in claims:
        tide, shown = claim.split()
        assert shown == f"{nc.fastest(paper_example(2).replace(tide=float(tide))).time:#.7g}"


def test_the_command_opens_its_file(chromium, cable):
    chromium.goto(cable.address)
    expect_optimum(chromium, nc.fastest(read_problem(RIVER)).time)
    expect(chromium.get_by_role("combobox", name="Example")).to_have_value("river.yaml")


@pytest.mark.parametrize("seconds", [3, pytest.param(240, marks=pytest.mark.slow)])
def test_a_long_drag_is_followed_and_nothing_is_wrong_or_grows(page, server, seconds):
    """The hand sweeps the slider to and fro, and now and then it rests."""
    processes = [psutil.Process(server.process.pid), *server.kernels]
    session, sockets = page.context.new_cdp_session(page), []
    page.on("websocket", lambda opened: sockets.append(opened))

    def memory():
        session.send("HeapProfiler.collectGarbage")
        heap = session.send("Runtime.getHeapUsage")["usedSize"]
        return [heap, *(process.memory_info().rss for process in processes)]

    def sweep(duration):
        end, step = time.monotonic() + duration, 0
        while time.monotonic() < end or step < 25:
            step += 1
            page.mouse.move(x + abs(step * 3 % 110 - 55) - 35, y)
            page.wait_for_timeout(300 if step % 25 == 0 else 25)

    x, y = take(page, slider(page, "tide"))
    slider(page, "tide").evaluate(_WATCH_FRAMES)
    sweep(seconds / 4)
    before = memory()
    sweep(3 * seconds / 4)
    page.mouse.move(x - 200, y)
    page.mouse.up()
    assert expect_answer_to_the_tide(page) == 0
    expect_optimum(page, CASES["example-1"]["exact"])  # With no tide, example 2 is example 1.
    growth = [(new - old) / 1e6 for new, old in zip(memory(), before, strict=True)]
    claims, times, flickers = page.evaluate(_STOP_WATCHING)
    print(f"{times} times shown; MB gained by the page, the server and the kernel: {growth}")
    check_claims(claims)
    assert times > 2
    assert flickers == 0
    assert not sockets
    assert max(growth) < 40


def test_a_cut_in_mid_drag_is_reported_and_mended(page, server, cable):
    """First the messages are lost with no sign, as in a sleep; then the connection breaks."""
    # The watch begins at rest, since no answer need arrive between the press and the cut.
    expect_answer_to_the_tide(page)
    slider(page, "tide").evaluate(_WATCH_FRAMES)
    x, y = take(page, slider(page, "tide"))
    page.mouse.move(x - 10, y, steps=5)
    cable.state = "lossy"
    page.mouse.move(x - 40, y, steps=5)
    page.mouse.up()
    wanted = float(slider(page, "tide").get_attribute("aria-valuetext"))
    expect(notices(page)).to_contain_text("Disconnected")
    check_claims(page.evaluate(_STOP_WATCHING)[0])
    cable.state = "broken"
    with page.expect_websocket():
        pass
    expect(notices(page)).to_contain_text("Disconnected")
    cable.state = "whole"
    expect_optimum(page, nc.fastest(paper_example(2).replace(tide=wanted)).time)
    assert expect_answer_to_the_tide(page) == wanted
    drag(page, slider(page, "tide"), 25)
    assert expect_answer_to_the_tide(page) > wanted
    assert len(server.kernels) == 1
    assert "Traceback" not in server.log.read_text()


def test_a_bad_formula_is_a_sentence_and_the_picture_stays(page):
    route, box = fastest_route(page).get_attribute("d"), page.get_by_role("textbox", name="v₁")
    alert = notices(page).get_by_role("alert")
    box.fill("x1 + <b>")
    expect(notices(page)).to_contain_text("Press Enter")
    box.press("Enter")
    expect(alert).to_contain_text("v1 = 'x1 + <b>'")
    expect(fastest_route(page)).to_have_attribute("d", route)
    expect_optimum(page, CASES["example-2"]["exact"])
    browser.enter(box, "x/4 + sin(πt/2)")
    expect_optimum(page, CASES["example-2-as-printed"]["exact"])
    expect(notices(page)).to_contain_text("(H) does not hold")
    expect(alert).to_have_count(0)


def test_a_row_a_key_or_a_curve_selects_an_extremal(page):
    rows, halo = page.get_by_role("radio"), page.locator(".navcore-halo")
    routes = page.locator("[data-pick]")

    def expect_selected(index):
        line = page.locator(f'[data-pick="{index}"] .navcore-route').get_attribute("d")
        expect(halo).to_have_attribute("d", line)
        expect(rows.nth(index)).to_be_checked()

    page.locator("label.navcore-row").nth(1).click()
    expect_selected(1)
    page.keyboard.press("ArrowDown")
    expect_selected(2)
    page.mouse.click(*routes.first.evaluate(_UNCOVERED_POINT))
    expect_selected(routes.count() - 1)


def test_the_goal_and_the_land_can_be_dragged(page):
    drag(page, page.get_by_role("button", name="B", exact=True).locator(".navcore-end"), 150)
    expect(page.locator(".navcore-headline")).to_contain_text("right bank")
    expect(notices(page)).to_contain_text("is complete")
    problem = paper_example(2).replace(goal=(number(page, "goal x₁"), number(page, "goal x₂")))
    expect_optimum(page, nc.fastest(problem).time)

    bank = page.get_by_role("button", name="right bank")
    drag(page, bank, -25)
    expect(notices(page)).to_contain_text("is complete")
    dragged = re.search(r"= (\S+):", bank.text_content())[1]
    bank.press("ArrowLeft")
    expect(bank).not_to_contain_text(f"= {dragged}:")
    right = float(re.search(r"= (\S+):", bank.text_content())[1])
    assert right < float(dragged) < 0.9
    expect_optimum(page, nc.fastest(problem.replace(constraints=nc.Banks(-1, right))).time)


def test_play_moves_the_vehicles_and_turns_the_arrows(page):
    vehicles, caption = page.locator(".navcore-vehicle"), page.locator(".navcore-caption")
    page.get_by_role("button", name="Play or pause").click()
    expect(vehicles).to_have_count(page.locator(".navcore-route").count())
    expect(caption).to_contain_text("the current at t = ")
    page.get_by_role("button", name="Stop").click()
    expect(caption).to_contain_text("as the highlighted route passes")
    expect(vehicles).to_have_count(0)


def test_every_control_has_a_name(page):
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    roles = {"slider", "spinbutton", "textbox", "combobox", "button", "radio"}
    controls = [(node["role"]["value"], node.get("name", {}).get("value", "")) for node in tree]
    controls = [(role, name) for role, name in controls if role in roles]
    assert {role for role, _ in controls} == roles
    assert all(re.search(r"\w", name) for _, name in controls)
    assert len(set(controls)) == len(controls)
    expect(page.get_by_role("button", name="square")).to_have_attribute("aria-pressed", "true")


def test_it_fits_a_phone(page):
    size = page.viewport_size
    page.set_viewport_size({"width": 400, "height": 800})
    try:
        for name in ("Two headlands", "A harbour with a breakwater"):
            page.get_by_role("combobox").select_option(label=name)
            expect_optimum(page, nc.fastest(gallery()[name].problem).time)
            parts = page.locator(".navcore-explorer :is(input, select, [data-part], [role=slider])")
            boxes = parts.evaluate_all("all => all.map(part => part.getBoundingClientRect())")
            assert all(box["left"] >= 0 and box["right"] <= 400 for box in boxes)
            assert page.locator(".navcore-map").bounding_box()["width"] > 340
    finally:
        page.set_viewport_size(size)


@pytest.mark.slow
def test_a_tab_that_is_left_ends_its_kernel_and_one_whose_kernel_dies_says_so(page, server):
    (first,) = server.kernels
    page.reload()
    expect(notices(page)).to_contain_text("is complete")
    first.wait(UNATTENDED_LIFE / 2)
    (second,) = server.kernels
    second.kill()
    drag(page, slider(page, "tide"), 25)
    expect(notices(page)).to_contain_text("Disconnected")
    page.goto("about:blank")


def test_ctrl_c_stops_the_server_in_mid_drag_and_the_page_says_so(page, server):
    """The last test of this server."""
    kernels = server.kernels
    x, y = take(page, slider(page, "tide"))
    page.mouse.move(x - 20, y, steps=5)
    server.process.send_signal(signal.SIGINT)
    page.mouse.move(x + 20, y, steps=5)
    page.mouse.up()
    assert server.process.wait(browser.PATIENCE) == 0
    assert not any(kernel.is_running() for kernel in kernels)
    expect(notices(page)).to_contain_text("Disconnected")


def test_the_notebook_works_in_jupyterlab(chromium, tmp_path):
    page = chromium
    shutil.copy(NOTEBOOK, tmp_path)
    # JupyterLab's offer of news would pop up over the app.
    config = tmp_path / "jupyter_config_dir" / "labconfig" / "page_config.json"
    config.parent.mkdir(parents=True)
    news = "@jupyterlab/apputils-extension:announcements"
    config.write_text(json.dumps({"disabledExtensions": {news: True}}))
    with browser.serving(JUPYTERLAB, tmp_path) as lab:
        assert page.goto(lab.address).ok, lab.log.read_text()
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate(_RUN_NOTEBOOK, NOTEBOOK.name)
        expect_optimum(page, CASES["example-2"]["exact"])
        drag(page, slider(page, "tide"), -30)
        assert expect_answer_to_the_tide(page) < 0.5
        drag(page, page.locator(".navcore-end").last, 150)
        expect(page.locator(".navcore-headline")).to_contain_text("right bank")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.kernel.restart()")
        drag(page, page.locator(".navcore-end").last, -50)
        expect(notices(page)).to_contain_text("Disconnected")


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_without_a_browser_these_are_skipped_but_fail_in_ci(ci, outcome, monkeypatch):
    monkeypatch.setattr(browser, "CHROMIUM", None)
    monkeypatch.setenv("CI", ci)
    with pytest.raises(BaseException, match="need chromium on the PATH") as raised:
        require_browser()
    assert raised.type is outcome.Exception
