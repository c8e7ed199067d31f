"""Save a figure so that the same figure gives the same bytes."""

import io
import os

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from navcore.support.writing import checked_path, make_folder, write_atomically

# Without the dates and version numbers that matplotlib would write.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".pdf": {"Creator": None, "Producer": None, "CreationDate": None},
}
_TRUETYPE = 42  # Journals refuse matplotlib's default, Type 3 fonts.


def save_figure(drawing: Figure | Axes, path: str | os.PathLike[str]) -> None:
    """Write a figure, or the figure of an Axes, as `path`.png (300 dpi) and `path`.pdf.

    The figure's label, if it has one, is stored as the files' title.
    """
    figure = drawing.get_figure(root=True)
    assert figure is not None
    path = checked_path(path)
    folder, name = make_folder(path.parent), path.stem if path.suffix in _METADATA else path.name
    contents = {suffix: io.BytesIO() for suffix in _METADATA}
    title = {"Title": figure.get_label() or None}
    with matplotlib.rc_context({"pdf.fonttype": _TRUETYPE}):
        for suffix, content in contents.items():
            figure.savefig(content, format=suffix[1:], dpi=300, metadata=_METADATA[suffix] | title)
    # Drawing is the slow part, so an interrupt seldom leaves one file new and the other old.
    for suffix, content in contents.items():
        write_atomically(folder / (name + suffix), content.getvalue())
