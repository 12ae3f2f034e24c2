"""What makes a kernel compile again, and what does not."""

import importlib
import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit, typeof

import precast_workers
from precast_workers.engine.runtime import compiled
from precast_workers.engine.runtime.fingerprint import fingerprint

SOURCES = {
    "toy_units": "DAY = 24\nWEEK = 168\n",
    "toy_pieces": """
from enum import IntEnum
from typing import NamedTuple

import numpy as np

import toy_units
from precast_workers.engine.runtime.compiled import by_type, called, inlined, shared

TABLE = np.array([1, 2, 3])

class Span(NamedTuple):
    start: int
    end: int

class Extra(IntEnum):
    HOURS = 5

def plain():
    return "plain"

@shared
def days(count, spare=0):
    return count * toy_units.DAY + spare

def adding(amount):
    return inlined(lambda value: value + amount)

add = adding(7)

@inlined
def _length(span: Span):
    return days(count=span.end - span.start, spare=1)

@inlined
def unused(value):
    return value - 1

@called
def countdown(value):
    return countdown(value - 1) if value else 0

length = by_type(_length)
""",
    "toy_kernel": """
import toy_pieces
from precast_workers.engine.runtime.compiled import kernel

@kernel
def total(span):
    # The sum.
    return toy_pieces.add(toy_pieces.length(span)) + toy_pieces.TABLE[1] + toy_pieces.Extra.HOURS.value
""",
}
TOTAL = 2 * 24 + 1 + 7 + 2 + 5
HARMLESS = {
    "comment": ("# The sum.", "# All\n    # of it."),
    "docstring": ("spare=0):", 'spare=0):\n    """In hours."""'),
    "plain Python": ('"plain"', '"other"'),
    "another kernel's piece": ("value - 1", "value - 2"),
    "another constant": ("WEEK = 168", "WEEK = 120"),
}
BINDING = {
    "its own code": ("TABLE[1]", "TABLE[2]"),
    "a constant two modules away": ("DAY = 24", "DAY = 8"),
    "a constant's type": ("DAY = 24", "DAY = 24.0"),
    "an array": ("[1, 2, 3]", "[1, 4, 3]"),
    "a shared function": ("DAY + spare", "DAY - spare"),
    "a variant": ("span.end - span.start", "span.end + span.start"),
    "a closure": ("adding(7)", "adding(8)"),
    "a default": ("spare=0", "spare=2"),
    "keywords": ("count=span.end - span.start, spare=1", "spare=span.end - span.start, count=1"),
    "an enumeration": ("HOURS = 5", "HOURS = 6"),
    "the order of fields": ("start: int\n    end: int", "end: int\n    start: int"),
    "how a piece is compiled": ("return inlined(", "return called("),
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Imports the sources with an edit, each time from a new folder. All share one cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def toy(old="", new=""):
        assert old in "".join(SOURCES.values())
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source.replace(old, new))
            sys.modules.pop(name, None)
        monkeypatch.syspath_prepend(folder)
        return importlib.import_module("toy_kernel").total, sys.modules["toy_pieces"].Span(1, 3)

    return toy


@pytest.mark.parametrize("edit", [*HARMLESS, *BINDING])
def test_a_fingerprint_changes_only_with_what_is_compiled(toy, edit):
    before, after = fingerprint(toy()[0]), fingerprint(toy(*(HARMLESS | BINDING)[edit])[0])
    assert (before == after) == (edit in HARMLESS)


def test_a_fingerprint_has_the_fields_of_an_argument_that_the_code_never_names(toy):
    spans = [typeof((0, toy(*edit)[1])) for edit in (("", ""), ("", ""), BINDING["the order of fields"])]
    assert fingerprint(spans[0]) == fingerprint(spans[1]) != fingerprint(spans[2])


def test_a_function_may_call_itself(toy):
    fingerprints = set()
    for edit in (("", ""), ("", ""), ("else 0", "else 1")):
        toy(*edit)
        fingerprints.add(fingerprint(sys.modules["toy_pieces"].countdown))
    assert len(fingerprints) == 2


def run(kernel, span):
    """Its answer, and whether it came from the cache."""
    return kernel(span), bool(kernel.stats.cache_hits)


def test_a_kernel_is_loaded_until_a_constant_changes(toy):
    assert run(*toy()) == (TOTAL, False)
    assert run(*toy(*HARMLESS["comment"])) == (TOTAL, True)
    assert run(*toy("DAY = 24", "DAY = 8")) == (TOTAL - 2 * 16, False)
    assert run(*toy()) == (TOTAL, True)


def test_a_kernel_runs_on_a_full_disk_and_leaves_no_file(toy, tmp_path):
    kernel, span = toy()
    handler, limits = signal.signal(signal.SIGXFSZ, signal.SIG_IGN), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        answer = kernel(span)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert (answer, list((tmp_path / "cache").glob("*/*"))) == (TOTAL, [])


def test_a_kernel_with_an_address_in_it_is_not_stored(toy, tmp_path):
    """Numba refers to an array of over a megabyte, and copies a smaller one."""
    assert run(*toy("np.array([1, 2, 3])", "np.full(200_000, 2)")) == (TOTAL, False)
    assert not list((tmp_path / "cache").glob("*/*"))


PRINT_FINGERPRINTS = """
from precast_workers.engine.line.local_search.anneal import anneal
from precast_workers.engine.line.scenarios.anneal import anneal_means
from precast_workers.engine.line.archive import offer
from precast_workers.engine.runtime.fingerprint import fingerprint
from precast_workers.engine.runtime.cache_folders import FOLDER_NAME
print(FOLDER_NAME, *map(fingerprint, (anneal, anneal_means, offer)))
"""


def test_the_real_kernels_keep_their_names_in_another_checkout_until_their_source_changes(tmp_path):
    package = shutil.copytree(Path(precast_workers.__file__).parent, tmp_path / "precast_workers")

    def names(root):
        environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-P", "-c", PRINT_FINGERPRINTS]
        return np.array(subprocess.check_output(command, env=environment, text=True).split())

    def edit(file, old, new):
        text = (package / file).read_text()
        assert old in text
        (package / file).write_text(text.replace(old, new))

    before = names(Path(precast_workers.__file__).parents[1])
    edit("engine/runtime/lanes.py", '"""A value for', '# A comment.\n"""Some value for')
    edit("engine/line/local_search/searcher.py", "CALL_SIZE = ", "CALL_SIZE = 1 + ")
    assert list(names(tmp_path) == before) == [True, True, True, True]
    edit("model/units.py", "\nDAY = ", "\nDAY = 2 * ")
    edit("engine/runtime/lanes.py", "operator.ne: ", "operator.xor: ")
    assert list(names(tmp_path) == before) == [False, False, False, True]


def test_only_a_kernel_becomes_machine_code_and_not_its_pieces():
    piece = compiled.inlined(lambda value: value + 1)
    whole = njit(lambda value: piece(value) * 2)
    assert whole(3) == 8
    (of_piece,), (of_whole,) = piece.overloads.values(), whole.overloads.values()
    # Numba gives the engine each module that it makes machine code of.
    assert (of_piece.library._final_module._owned, of_whole.library._final_module._owned) == (False, True)
