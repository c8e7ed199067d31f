"""Drive the explorer in the system's Chromium: for its benchmark, its tests and its screenshot."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Locator, Page, expect, sync_playwright

from benchmarks.measure import CASES
from navcore.paper.examples import paper_example

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
#: In seconds. The first page may have to compile the solver, on a busy machine.
PATIENCE = 300
EXPLORE = ("-m", "navcore", "explore")

_ADDRESS = re.compile(r"http://127\.0\.0\.1:\d+/\S*")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@dataclass(frozen=True)
class Server:
    """A running server, the address that it printed, and the file that holds all its output."""

    process: subprocess.Popen[bytes]
    address: str
    log: Path

    @property
    def kernels(self) -> list[psutil.Process]:
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if child.status() != psutil.STATUS_ZOMBIE]


@contextlib.contextmanager
def serving(arguments: Sequence[str], folder: Path) -> Iterator[Server]:
    """Run `python arguments` in `folder`, until the block ends."""
    log = folder / "server.log"
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / name.lower()) for name in homes}
    command = [sys.executable, *arguments, "--no-browser", f"--port={free_port()}"]
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (address := _ADDRESS.search(log.read_text())):
            if server.poll() is not None or time.monotonic() > deadline:
                raise ChildProcessError(f"the server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield Server(server, address[0], log)
    finally:
        server.terminate()
        try:
            server.wait(60)
        finally:
            server.kill()


@contextlib.contextmanager
def browser_page(scale: float = 1) -> Iterator[tuple[Page, list[str]]]:
    """A blank page with no network, and the list of the outside addresses that it asks for."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM,
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )
        page = browser.new_page(viewport={"width": 1300, "height": 900}, device_scale_factor=scale)
        page.set_default_timeout(1000 * PATIENCE)
        expect.set_options(timeout=1000 * PATIENCE)
        outside: list[str] = []

        def note(url: str) -> None:
            if url.startswith("http") and not _ADDRESS.match(url):
                outside.append(url)

        page.on("request", lambda request: note(request.url))
        try:
            yield page, outside
        finally:
            browser.close()


def dial(page: Page, name: str) -> Locator:
    """The row of the slider `name`."""
    return page.locator(".navcore-dial").filter(has=page.get_by_text(name, exact=True))


def enter(box: Locator, text: str) -> None:
    box.fill(text)
    box.press("Enter")


def expect_optimum(page: Page, optimum: float) -> None:
    expect(page.locator(".navcore-optimum")).to_have_text(f"{optimum:#.7g}")


def open_example(page: Page, number: int) -> None:
    """Choose one of the paper's examples, and wait for its inputs and its answer."""
    menu = page.locator(".navcore-menu select")
    menu.select_option(label=menu.locator("option", has_text=f"Example {number}:").text_content())
    expect_optimum(page, CASES[f"example-{number}"]["exact"])
    formula = page.locator(".navcore-inputs input[type=text]").first
    expect(formula).to_have_value(paper_example(number).flow.v1)
