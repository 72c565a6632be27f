"""virialab state."""

from pathlib import Path
from typing import Annotated

import typer


def state(
    results: Annotated[Path, typer.Argument(help="A results.json, or its folder.")],
    temperature: Annotated[str, typer.Option(metavar="T", help='Such as "30 degC".')],
    sample: Annotated[str | None, typer.Option(metavar="NAME", help="Needed if there are several.")] = None,
    x: Annotated[
        float | None, typer.Option("--x", help="In place of a sample: the mole fraction of the second gas.")
    ] = None,
    pressure: Annotated[str | None, typer.Option(metavar="P", help='Such as "5 MPa".')] = None,
    permittivity: Annotated[str | None, typer.Option(metavar="EPS", help="In place of the pressure.")] = None,
    density: Annotated[
        str | None, typer.Option(metavar="D", help='In place of the pressure, such as "2 mol/L".')
    ] = None,
    extrapolate: Annotated[
        bool, typer.Option("--extrapolate", help="Allow a state outside the measured range.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Give a measured gas's permittivity, density and pressure at one state."""
    from json import dumps

    from virialab.reducing import states

    answer = states.state(
        results,
        temperature=temperature,
        sample=sample,
        x=x,
        pressure=pressure,
        permittivity=permittivity,
        density=density,
        extrapolate=extrapolate,
    )
    if json:
        print(dumps(answer.as_json(), allow_nan=False))
        return
    print(f"At {answer.temperature:.3f} K, with standard uncertainties:")
    for name in ("permittivity", "density", "pressure"):
        quantity = getattr(answer, name)
        if quantity.u:
            print(f"{name:<13} {quantity}  (largest source: {next(iter(quantity.budget))})")
        else:
            print(f"{name:<13} {quantity.value:.10g} {quantity.unit}".removesuffix(" 1") + "  (given)")
    for note in answer.notes:
        print(note)


def register(app: typer.Typer) -> None:
    app.command()(state)
