import os

import pytest

from navcore.support.writing import make_folder, write_atomically


def test_writes_text_and_bytes_and_makes_the_folder(tmp_path):
    assert write_atomically(tmp_path / "a" / "b.txt", "μ\n").read_bytes() == "μ\n".encode()
    assert write_atomically(tmp_path / "a" / "b.txt", b"\0").read_bytes() == b"\0"
    assert os.listdir(tmp_path / "a") == ["b.txt"]


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    path = write_atomically(tmp_path / "route.csv", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["route.csv"]


def test_an_error_names_the_users_file(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(IsADirectoryError, match="taken"):
        write_atomically(tmp_path / "taken", "text")


def test_the_same_content_leaves_the_file_untouched(tmp_path):
    path = write_atomically(tmp_path / "a", "same")
    os.utime(path, (0, 0))
    assert write_atomically(path, "same").stat().st_mtime == 0


def test_a_link_and_the_permissions_survive(tmp_path):
    target = write_atomically(tmp_path / "target", "old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_file_is_no_folder(tmp_path):
    with pytest.raises(NotADirectoryError, match="is a file"):
        make_folder(write_atomically(tmp_path / "a", ""))
