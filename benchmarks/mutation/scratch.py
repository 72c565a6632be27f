"""A throw-away copy of the project, in which code may be broken."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]


@contextmanager
def project_copy():
    """Laid out as it is installed: the package is `virialab/`, beside `tests/`."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = settings["tool"]["setuptools"]["package-dir"] | {"tests": "tests"}
    with tempfile.TemporaryDirectory(prefix="virialab-mutants-") as name:
        copy = Path(name).resolve()
        for package, folder in folders.items():
            place = copy.joinpath(*package.split("."))
            shutil.copytree(ROOT / folder, place, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        (copy / "tmp").mkdir()
        yield copy


def python_in(copy, *arguments, **options):
    """Run Python so that it imports the copy, and keeps its temporary files there."""
    changes = {"PYTHONPATH": str(copy), "TMPDIR": str(copy / "tmp"), "OMP_NUM_THREADS": "1"}
    return subprocess.run([sys.executable, *arguments], cwd=copy, env=os.environ | changes, **options)


@contextmanager
def rewritten(path, source):
    """Compiled files are removed, as Python misses a change of the same size in the same second."""

    def write(text):
        path.write_text(text, encoding="utf-8")
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()

    original = path.read_text(encoding="utf-8")
    write(source)
    try:
        yield
    finally:
        write(original)
