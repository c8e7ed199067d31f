"""Name the figures of the paper's examples, so that a changed one never replaces the paper's."""

import os
import re
from pathlib import Path

from matplotlib.axes import Axes
from PIL import Image

from navcore.paper.examples import HORIZON, paper_example
from navcore.plots import save_figure
from navcore.search.results import Field

_PAPERS_NAME = re.compile(r"example_\d", re.IGNORECASE)
_SUFFIXES = (".png", ".pdf", ".gif")
_CHANGED = "Not the paper's figure: its parameters were changed"


def save_example(
    number: int, field: Field, ax: Axes, folder: str | os.PathLike[str] | None, name: str
) -> Path | None:
    """Save `ax`, the picture of `field`, as PNG and PDF. Return their path without its suffix.

    If the field is not that of the paper's example, the picture says so, and "_changed" is added
    to any name under which it would replace a figure of the paper. No folder means no file.
    """
    changed = field.problem != paper_example(number) or field.horizon != HORIZON
    if changed:
        ax.set_title(_CHANGED, fontsize=9)
        ax.figure.set_label(_CHANGED)
    if folder is None:
        return None
    path = Path(str(folder), str(name)).expanduser()
    path = path.with_suffix("") if path.suffix in _SUFFIXES else path
    if (changed or path.name != f"example_{number}") and _belongs_to_the_paper(path):
        path = path.with_name(f"{path.name}_changed")
    save_figure(ax, path)
    return path


def _belongs_to_the_paper(path: Path) -> bool:
    if not _PAPERS_NAME.fullmatch(path.name):
        return False
    if path.resolve().parent.name.lower() == "figures":
        return True
    try:
        with Image.open(path.with_suffix(".png")) as picture:
            return picture.info.get("Title") != _CHANGED
    except OSError:
        return any(path.with_suffix(suffix).exists() for suffix in _SUFFIXES)
