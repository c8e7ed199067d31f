"""Write a file whole or not at all."""

import os
import shutil
import uuid
from pathlib import Path

from navcore.support.errors import ProblemError, brief


def checked_path(path: object) -> Path:
    """A user's name for a file, with `~` expanded, or a `ProblemError`."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise ProblemError(f"the path must be the name of a file, not {brief(path)}.")
    return Path(path).expanduser()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Write `content` (text as UTF-8) to `path`, making its folder, and return the path.

    A failure or an interrupt leaves the old file as it was. A file that already holds `content`
    is not touched.
    """
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))  # Through a link, so that the link survives.
    if target.is_file() and target.read_bytes() == data:
        return Path(path)
    draft = make_folder(target.parent) / f".{uuid.uuid4().hex}.part"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:  # Name the user's file, not our draft.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)


def make_folder(path: str | os.PathLike[str]) -> Path:
    """Make the folder `path` if need be, and return it as an absolute path.

    Call it before long work, to learn at once that the result could not be saved.
    """
    folder = Path(path).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{os.fspath(path)} is a file; name a folder to write in.")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise PermissionError(f"the folder {os.fspath(path)} cannot be written to; name another.")
    return folder
