"""Compiled code on disk, under names that say all it depends on. Nothing here can be fatal."""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from navcore.support.writing import write_atomically

#: An entry that nothing has used for so long is removed, at the next compilation.
KEPT_SECONDS = 30 * 24 * 3600
#: Past this size the entries that were used longest ago go too. One version takes 2 or 3 MB.
KEPT_BYTES = 100 << 20

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# The folder may be one that the user named, so only these are ever removed.
_OURS = re.compile(r"[0-9a-f]{24}\.(unit|kernel|lock)|\.[0-9a-f]{32}\.part")


def folder() -> Path:
    if chosen := os.environ.get("NAVCORE_CACHE_DIR"):
        return Path(chosen).expanduser()
    if numbas := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(numbas).expanduser() / "navcore"
    return platformdirs.user_cache_path("navcore", appauthor=False)


def read(name: str) -> bytes | None:
    """An entry, or None if it is missing or damaged."""
    path = folder() / name
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] != _checksum(name, content):
        return None
    with suppress(OSError):
        path.touch()
    return content


def write(name: str, content: bytes) -> OSError | None:
    """Store an entry, or return what prevented that."""
    try:
        write_atomically(folder() / name, _checksum(name, content) + content)
    except OSError as error:
        return error
    return None


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def prune() -> None:
    """Remove the entries that are no longer worth their room."""
    entries, size = [], 0
    with suppress(OSError):
        for path in folder().iterdir():
            with suppress(OSError):
                if _OURS.fullmatch(path.name):
                    entries.append((path.stat(), path))
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        size += status.st_size
        if size > KEPT_BYTES or time.time() - status.st_mtime > KEPT_SECONDS:
            with suppress(OSError):
                path.unlink()


@contextmanager
def claim(key: str) -> Iterator[bool]:
    """Try to be the one process that compiles `key`. It is False while another is at it.

    The system frees the claim when a process dies. Where there are no locks, all claims succeed.
    """
    try:
        folder().mkdir(parents=True, exist_ok=True)
        file = (folder() / f"{key}.lock").open("wb")
    except OSError:
        yield True
        return
    with file:
        try:
            _set_lock(file.fileno(), True)
            is_ours = True
        except OSError as error:
            is_ours = not isinstance(error, (BlockingIOError, PermissionError))
        try:
            yield is_ours
        finally:
            with suppress(OSError):  # Closing would not free it if a fork shares the file.
                _set_lock(file.fileno(), False)


def _set_lock(descriptor: int, locked: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)
