"""No state of the cache is fatal, and it does not grow for ever."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

from navcore.compiler import cache, machine
from navcore.compiler.compiling import kernel

pytestmark = pytest.mark.usefixtures("cache_folder")


def double(x: int) -> int:
    return 2 * x


def compiles(capsys):
    """Use the kernel as a new process would. Return what it said: nothing, unless it compiled."""
    assert kernel(double)(21) == 42
    return capsys.readouterr().err


def test_only_the_first_use_compiles_and_it_says_so(capsys):
    assert "navcore is compiling" in compiles(capsys)
    assert not compiles(capsys)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-9], lambda data: data[:99] + bytes(50) + data[149:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_damaged_entries_are_compiled_again(damage, cache_folder, capsys):
    compiles(capsys)
    for path in cache_folder.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert compiles(capsys)
    assert not compiles(capsys)


def test_a_folder_that_cannot_be_made_costs_only_time(cache_folder, capsys):
    cache_folder.write_text("a file is in the way")
    assert "Set NAVCORE_CACHE_DIR" in compiles(capsys)


def test_a_full_disk_costs_only_time(cache_folder, capsys, monkeypatch):
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(28, "No space left on device")))
    assert "No space left on device" in compiles(capsys)
    assert not any(path.stat().st_size for path in cache_folder.iterdir())


def entry(folder, name, days_unused):
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(bytes(1000))
    os.utime(folder / name, (time.time() - days_unused * 86400,) * 2)
    return folder / name


def test_a_compilation_removes_old_entries_and_nothing_else(cache_folder, capsys):
    old, recent = (
        entry(cache_folder, f"{1:024}.kernel", 31),
        entry(cache_folder, f"{2:024}.unit", 29),
    )
    not_ours = entry(cache_folder, "thesis.lock", 400)
    compiles(capsys)
    assert (old.exists(), recent.exists(), not_ours.exists()) == (False, True, True)


def test_a_large_cache_keeps_what_was_used_last(cache_folder, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_BYTES", 2500)
    paths = [entry(cache_folder, f"{days:024}.kernel", days) for days in (3, 1, 4, 2)]
    cache.prune()
    assert [path.exists() for path in paths] == [False, True, False, True]


def test_one_claim_shuts_out_another_until_it_ends():
    with cache.claim("key") as first, cache.claim("key") as second:
        assert (first, second) == (True, False)
    with cache.claim("key") as third:
        assert third


def test_threads_share_one_compilation(monkeypatch):
    monkeypatch.setattr(machine, "link", Mock(wraps=machine.link))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(kernel(double), range(4))) == [0, 2, 4, 6]
    assert machine.link.call_count == 1


def test_it_compiles_with_no_thread_and_no_console(monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", Mock(side_effect=RuntimeError))
    monkeypatch.setattr(sys, "stderr", None)
    assert kernel(double)(4) == 8
