"""The pages that a run writes once it has finished. No other file of its folder is ever served."""

import re
from pathlib import Path

_LINKED = {"report.html": "Open the report", "certificate.html": "Open the certificate"}
# A report of several temperatures links to one of each.
_SERVED = re.compile(r"(report(-[\w.+-]+)?|certificate)\.html", re.ASCII)


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def links(run: Path) -> dict[str, str]:
    """The text of a link to each document that is written, by its name."""
    return {name: text for name, text in _LINKED.items() if _is_plain_file(run / name)}


def read_document(run: Path, name: str) -> str | None:
    """The document of this name, or None if there is no such one."""
    try:
        is_served = _SERVED.fullmatch(name) and _is_plain_file(run / name)
        return (run / name).read_text(encoding="utf-8", errors="replace") if is_served else None
    except OSError:
        return None
