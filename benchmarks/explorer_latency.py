"""The time from a slider's move to the new picture, measured in the browser."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import browser
from benchmarks.measure import duration, hardware, print_table, verdict

TARGET = 0.150
SLIDERS = {1: "shear", 2: "tide", 3: "drift"}
MOVES = 20

# From the key press to the end of the first frame after the last change to the map. The page
# counts as finished once the optimum and the map have both changed, and then all is quiet.
_STOPWATCH = """() => {
  const app = document.querySelector('.navcore-explorer');
  const optimum = () => app.querySelector('.navcore-optimum').textContent;
  const paths = () => [...app.querySelectorAll('.navcore-route')]
    .map(path => path.getAttribute('d')).join();
  const before = [optimum(), paths()];
  window.stopwatch = new Promise(resolve => {
    let pressed, painted, quiet;
    addEventListener('keydown', event => pressed = event.timeStamp, {once: true, capture: true});
    const finish = () => {
      if (optimum() === before[0] || paths() === before[1]) return;
      observer.disconnect();
      resolve((painted - pressed) / 1000);
    };
    const observer = new MutationObserver(() => {
      clearTimeout(quiet);
      requestAnimationFrame(() => setTimeout(() => {
        painted = performance.now();
        clearTimeout(quiet);
        quiet = setTimeout(finish, 200);
      }));
    });
    const figure = app.querySelector('.navcore-figure');
    observer.observe(figure, {subtree: true, childList: true, attributes: true});
    setTimeout(() => resolve(null), 30000);
  });
}"""


def _move(page: Page, key: str) -> float:
    page.evaluate(_STOPWATCH)
    page.keyboard.press(key)
    seconds = page.evaluate("window.stopwatch")
    if seconds is None:
        raise TimeoutError("the picture did not follow the slider")
    return float(seconds)


def _row(page: Page, example: int, slider: str) -> list[str]:
    browser.open_example(page, example)
    handle = browser.dial(page, slider).get_by_role("slider")
    page.wait_for_timeout(1000)
    handle.focus()
    seconds = sorted(_move(page, "ArrowRight") for _ in range(MOVES))
    median = statistics.median(seconds)
    slow = seconds[MOVES * 9 // 10 - 1]
    times = map(duration, (median, slow, seconds[-1]))
    return [f"example {example}", slider, *times, verdict(median < TARGET)]


def main() -> None:
    if browser.CHROMIUM is None:
        print("The explorer was not measured: there is no chromium on the PATH.\n")
        return
    with (
        tempfile.TemporaryDirectory() as folder,
        browser.serving(browser.EXPLORE, Path(folder)) as server,
        browser.browser_page() as (page, _),
    ):
        page.goto(server.address)
        rows = [_row(page, example, slider) for example, slider in SLIDERS.items()]
    header = ("problem", "slider", "median", "9 in 10", "slowest", f"median < {duration(TARGET)}")
    print_table(f"Explorer: from a slider's move to the new picture, {MOVES} moves", header, rows)


if __name__ == "__main__":
    print(hardware(), flush=True)
    main()
