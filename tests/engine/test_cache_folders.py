"""Where kernels are looked for, and which are removed."""

import os
import tempfile
import time

import pytest

from precast_workers.engine.runtime.cache_folders import FOLDER_NAME, copies, store, writable_folder
from precast_workers.model.disk import draft_in
from testbed.disks import can_mount, small_disk

needs_a_disk = pytest.mark.skipif(not can_mount(), reason="needs Linux namespaces")
KERNEL, OTHER = (f"mode._score-{digit * 32}.nbc" for digit in "01")
A, B, C = (f"kernels-{digit * 16}" for digit in "abc")
NUMBAS = f"algorithms_{'0' * 40}/mode._score-140.py311.nbi"


def lay(root, names, *, read=100, written=100):
    """Files that were read and written so many days ago."""
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(b"code")
        os.utime(root / name, (time.time() - read * 86_400, time.time() - written * 86_400))


def files(root):
    return {str(file.relative_to(root)) for file in root.rglob("*") if file.is_file()}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "cache"


def test_what_nobody_uses_goes_and_nothing_else(cache, tmp_path):
    theirs = [f"{B}/notes.txt", f"kernels-of-mine/{KERNEL}", NUMBAS, KERNEL]
    with draft_in(tmp_path, b"") as draft:
        lay(cache, [f"{A}/{draft.name}"])
    lay(cache, [f"{A}/{KERNEL}", f"{B}/{KERNEL}", f"{FOLDER_NAME}/{KERNEL}", *theirs])
    lay(cache, [f"{C}/{KERNEL}"], read=80)
    lay(cache, [f"{C}/{OTHER}"], written=80)
    lay(tmp_path, [f"linked/{KERNEL}"])
    (cache / f"kernels-{'d' * 16}").symlink_to(tmp_path / "linked")
    (just_made := cache / f"kernels-{'e' * 16}").mkdir()
    assert list(copies(OTHER)) == []
    assert files(cache) == {*theirs, f"{C}/{KERNEL}", f"{C}/{OTHER}", f"{FOLDER_NAME}/{KERNEL}"}
    assert not (cache / A).exists() and just_made.exists() and (tmp_path / "linked" / KERNEL).exists()


@needs_a_disk
@pytest.mark.parametrize("option", ["relatime", "noatime"])
def test_last_use_counts_whether_or_not_the_disk_records_reading(cache, monkeypatch, option):
    with small_disk() as disk:
        disk.mount(f"remount,{option}")
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(disk.path))
        lay(
            disk.path, [f"{A}/{NUMBAS}", f"{B}/{NUMBAS}", f"{FOLDER_NAME}/{KERNEL}", f"{FOLDER_NAME}/{OTHER}"]
        )
        (disk.path / A / NUMBAS).read_bytes()  # As release 1.1 does.
        assert list(copies(KERNEL)) == [b"code"]
        store("new", b"")
        assert files(disk.path / FOLDER_NAME) == {KERNEL, "new"}
        assert (disk.path / A / NUMBAS).exists() and (disk.path / B).exists() == (option == "noatime")


@needs_a_disk
@pytest.mark.parametrize("fault", ["make_read_only", "fill"])
def test_a_cache_that_cannot_be_written_is_read_and_added_to_elsewhere(cache, tmp_path, monkeypatch, fault):
    with small_disk(megabytes=1) as disk:
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(disk.path))
        store(KERNEL, b"shipped")
        getattr(disk, fault)()
        store(OTHER, b"added")
        assert [*copies(KERNEL), *copies(OTHER)] == [b"shipped", b"added"]
        assert writable_folder().is_relative_to(tmp_path / "home")


def test_a_writable_cache_is_the_only_one(cache, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    store(KERNEL, b"in the home folder")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))
    assert list(copies(KERNEL)) == []


def test_a_temporary_folder_that_others_can_write_is_not_used(cache, tmp_path):
    cache.touch()
    (tmp_path / "home").touch()
    store(KERNEL, b"code")
    assert list(copies(KERNEL)) == [b"code"]
    writable_folder().parent.chmod(0o777)
    assert (list(copies(KERNEL)), writable_folder()) == ([], None)
