"""Measure every claim about speed, and print the results as Markdown."""

import subprocess
import sys

from benchmarks.measure import ROOT, run_alone

SECTIONS = ("peers", "latency", "reference_cases", "scaling", "memory")
#: These have no short form.
LONG_SECTIONS = ("sweep", "explorer_latency")


def main(quick: bool = False) -> None:
    failed = []
    for section in SECTIONS if quick else SECTIONS + LONG_SECTIONS:
        # A process each, so that no section counts another's memory or gains from its caches.
        code = f"from benchmarks.{section} import main; main({'quick=True' if quick else ''})"
        if subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode:
            failed.append(section)
    if failed:
        sys.exit(f"These sections did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    run_alone(main, __doc__)
