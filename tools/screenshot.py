"""Take the picture of the explorer in figures/: python -m tools.screenshot"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

from benchmarks import browser
from navcore.paper.examples import HORIZON

PICTURE = Path(__file__).parents[1] / "figures" / "explorer.png"


def main() -> None:
    if browser.CHROMIUM is None:
        sys.exit("The screenshot needs chromium on the PATH.")
    with (
        tempfile.TemporaryDirectory() as folder,
        browser.serving(browser.EXPLORE, Path(folder)) as server,
        browser.browser_page(scale=1.5) as (page, _),
    ):
        page.goto(server.address)
        browser.open_example(page, 2)
        app = page.locator(".navcore-explorer")
        browser.enter(app.get_by_label("horizon"), f"{HORIZON:g}")
        expect(app).to_contain_text(f"within the horizon {HORIZON:g}")
        # Part of the way, so that the vehicles show.
        track = app.locator(".navcore-player .noUi-base")
        track.click(position={"x": 0.42 * track.evaluate("track => track.clientWidth"), "y": 1})
        expect(app.locator(".navcore-caption")).to_contain_text("t = 2")
        page.mouse.click(0, 0)
        page.wait_for_timeout(1000)
        app.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
