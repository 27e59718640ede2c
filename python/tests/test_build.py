import subprocess
from pathlib import Path


def packages(*selection):
    """Each package of a build, with its features."""
    words = ["cargo", "tree", "--locked", "--prefix=none", "--format={p} {f}", *selection]
    listing = subprocess.check_output(words, cwd=Path(__file__).parents[2], text=True)
    return {line.removesuffix(" (*)") for line in listing.splitlines() if line}


def test_the_extension_shares_its_libraries_with_the_tests_of_rust():
    """If this fails, ask for the missing features in tests/features/Cargo.toml."""
    tested, extension = packages(), packages("--package=karush-python")
    names = {tuple(line.split()[:2]) for line in tested}
    shared = {line for line in extension if tuple(line.split()[:2]) in names}
    assert any(line.startswith("faer ") for line in shared) and shared - tested == set()
