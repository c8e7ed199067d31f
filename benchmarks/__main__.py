"""Measure every claim about speed, and print the results as Markdown."""

import subprocess
import sys

from benchmarks.measure import ROOT, command_line, hardware

PARTS = (
    "first_solve",
    "easy_problems",
    "eddies",
    "growth",
    "peers",
    "ipopt",
    "latency",
    "reference_cases",
    "scaling",
    "memory",
    "sweep",
    "ocean",
    "proof",
    "explorer_latency",
)
_NO_SHORT_FORM = ("first_solve", "explorer_latency")


def main() -> None:
    parser = command_line(__doc__)
    parser.prog = "python -m benchmarks"
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    options = parser.parse_args()
    for part in set(options.parts) - set(PARTS):
        parser.error(f"there is no part {part!r}; there are: {', '.join(PARTS)}")
    print(hardware(), flush=True)
    failed = []
    for part in options.parts or [p for p in PARTS if not (options.quick and p in _NO_SHORT_FORM)]:
        quick = options.quick and part not in _NO_SHORT_FORM
        # A process each, so that no part counts another's memory or gains from its caches.
        code = f"from benchmarks.{part} import main; main({'quick=True' if quick else ''})"
        if subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode:
            failed.append(part)
    if failed:
        sys.exit(f"These parts did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
