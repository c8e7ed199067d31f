"""Say that navcore is compiling, and how far it has got: in a notebook, a terminal or a log."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from tqdm import tqdm

_SUBJECTS = {
    "navcore.search.engine.trace": "the sampling of routes",
    "navcore.search.engine.graph": "the first pass for crowded searches",
    "navcore.search.engine.compaction": "the saving of memory in long searches",
    "navcore.search": "the search",
    "navcore.paper": "the paper's algorithm",
    "navcore.ocean": "the code for real currents",
}
_WAITING = "waiting for another process that is at it"
# A log gets a line for each such share of the work.
_LOG_STEP = 0.25


class Notice:
    def __init__(self, symbol: str) -> None:
        subject = next((s for p, s in _SUBJECTS.items() if symbol.startswith(p)), symbol)
        self.text = f"navcore is compiling {subject}, for this first use only"
        self.began, self.shown = time.monotonic(), (0, False)
        self.cell: Any = None
        self.bar: Any = None

    def __enter__(self) -> Self:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if hasattr(shell, "kernel"):
            from IPython.display import display

            # It starts and ends empty, so neither a saved notebook nor nbval sees it.
            self.cell = display({"text/plain": ""}, raw=True, display_id=True)
        elif sys.stderr and not sys.stderr.closed and sys.stderr.isatty():
            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self.bar = tqdm(desc=self.text, total=100, bar_format=layout, leave=False)
        else:
            _say(f"{self.text}.")
        return self

    def show(self, share: float, is_waiting: bool) -> None:
        if self.bar is not None:
            self.bar.n = int(100 * share)
            self.bar.set_postfix_str(_WAITING * is_waiting)
            return
        state = (int(100 * share if self.cell else share / _LOG_STEP), is_waiting)
        if state == self.shown:
            return
        self.shown, status = state, _WAITING if is_waiting else f"{share:.0%}"
        if self.cell:
            page = f'{self.text} <progress value="{share:.2f}"></progress> {status}'
            self.cell.update({"text/html": page, "text/plain": f"{self.text}: {status}"}, raw=True)
        else:
            _say(f"  {status}")

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self.cell:
            self.cell.update({}, raw=True)
        elif self.bar is not None:
            self.bar.close()
        elif not error:
            _say(f"  done in {time.monotonic() - self.began:.0f} s")

    def report_unsaved(self, folder: Path, error: OSError) -> None:
        _say(
            f"navcore could not keep the compiled code in {folder} ({error.strerror or error}), so "
            "the next run will compile it again. Set NAVCORE_CACHE_DIR to a folder that it can use."
        )


def _say(line: str) -> None:
    if sys.stderr:
        with suppress(OSError, ValueError):
            print(line, file=sys.stderr, flush=True)
