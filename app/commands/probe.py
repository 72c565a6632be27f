"""virialab probe."""

from pathlib import Path
from typing import Annotated

import typer


def probe(
    bench: Annotated[Path, typer.Argument(help="A bench.toml, its folder, or a campaign.toml.")],
    out: Annotated[
        Path | None, typer.Option(help="The transcript's file or folder; probe-N.json if left out.")
    ] = None,
) -> None:
    """Make first contact with the instruments: find their settings, read each once, and save a transcript."""
    from virialab.bench import probing
    from virialab.core.errors import InstrumentError
    from virialab.terminal.probe import show_probed

    out = out or probing.free_transcript_name()
    out = out / "transcript.json" if out.is_dir() or not out.suffix else out
    found = probing.probe(bench, out, tell=lambda message: print(message, flush=True))
    show_probed(found)
    print(f"Transcript: {out}")
    if unready := [role for role, each in found.items() if each.contact.problem or each.changes]:
        raise InstrumentError(f"Not ready: {', '.join(unready)}. Mend each as told above, and probe again.")


def register(app: typer.Typer) -> None:
    app.command()(probe)
