"""virialab sim serve."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from virialab.core.system import as_argument


def serve(
    campaign: Annotated[Path | None, typer.Argument(help="campaign.toml; the demo's if left out.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write here a campaign and a bench that use the sockets.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The first of consecutive ports; 0 takes free ones.")
    ] = 0,
    speed: Annotated[float, typer.Option(min=0, help="Simulated seconds a real second.")] = 1.0,
) -> None:
    """Offer the simulated instruments on loopback sockets until Ctrl-C."""
    from virialab.bench.serving import make_server, write_client_files
    from virialab.config.configuration import demo_configuration, load_configuration

    configuration = load_configuration(campaign) if campaign else demo_configuration()
    server = make_server(configuration, port, speed)
    for role, settings in configuration.bench.instruments.items():
        if role in server.ports:
            print(f"{role:<16}{settings.model:<13}{server.address(role)}")
    print(f"simulator_port = {server.ports['control']}")
    if out:
        campaign = write_client_files(configuration, server, out)
        print(f"Elsewhere: virialab run {as_argument(campaign)} --out {as_argument(out / 'run-1')}")
    print("Serving; Ctrl-C stops.", flush=True)
    with suppress(KeyboardInterrupt):
        server.serve()


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="The simulated bench.", no_args_is_help=True)
    group.command()(serve)
    app.add_typer(group, name="sim")
