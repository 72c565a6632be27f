"""Run `--help` and the demo with the lowest version of each dependency that pyproject.toml allows.

It installs into a temporary environment with pip, so it needs the network and takes a few minutes.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]


def floors(project: dict) -> list[str]:
    """Each dependency pinned to its declared floor: "numpy>=2.0" gives "numpy==2.0"."""
    return [re.sub(r"[>=]=([^,]+).*", r"==\1", each) for each in project["project"]["dependencies"]]


def copy_sources(project: dict, target: Path) -> None:
    """A build leaves files beside its sources, so it is given a copy."""
    for folder in project["tool"]["setuptools"]["package-dir"].values():
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, target)


def succeeds(label: str, command: list[str | Path], folder: Path) -> bool:
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
    print(f"{label:<32}{'FAILED' if done.returncode else 'ok'}", flush=True)
    if done.returncode:
        print((done.stdout + done.stderr)[-3000:])
    return not done.returncode


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    print(f"Python {sys.version.split()[0]} with {', '.join(floors(project))}", flush=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copy_sources(project, folder / "source")
        venv.create(folder / "env", with_pip=True)
        python = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        install = [python, "-m", "pip", "install", "--no-compile", folder / "source", *floors(project)]
        if not succeeds("install", install, folder):
            return 1
        commands = ["--help", "run --help", "init lab", "probe lab", "check lab", "demo --out demo"]
        passed = [
            succeeds(f"virialab {each}", [python, "-m", "virialab", *each.split()], folder)
            for each in commands
        ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
