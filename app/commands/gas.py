"""virialab gas viscosity, condensation and virial."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.core.errors import InputError

_REPEAT = "Repeat the option for a list."
TemperaturesOption = Annotated[
    list[str] | None, typer.Option(help=f'Such as "300 K", or a range such as "200..500 K". {_REPEAT}')
]
PressuresOption = Annotated[
    list[str] | None,
    typer.Option(help='Such as "50 bar" or "1..50 bar". The reference equation then gives the density.'),
]
DensitiesOption = Annotated[list[str] | None, typer.Option(help='Instead of a pressure; such as "4 mol/L".')]
PointsOption = Annotated[int, typer.Option(min=2, max=10_000, help="The number of values in each range.")]
AsJsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
CsvOption = Annotated[Path | None, typer.Option(help="Also write the table to this CSV file.")]
PlotOption = Annotated[Path | None, typer.Option(help="Also plot it, to a .png, .svg or .pdf file.")]


def viscosity(
    gas: Annotated[str, typer.Option(help="Ar or N2; another gas needs parameters of your own.")],
    temperature: TemperaturesOption = None,
    pressure: PressuresOption = None,
    density: DensitiesOption = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            help=f"dense (the default), dilute, integral, enskog, modified-enskog or all. {_REPEAT}"
        ),
    ] = None,
    dilute_viscosity: Annotated[
        str | None, typer.Option(help='For the Enskog models; such as "22.7 uPa s".')
    ] = None,
    diameter: Annotated[
        str | None, typer.Option(help='Lennard-Jones σ for the integral model; such as "3.405 angstrom".')
    ] = None,
    well_depth: Annotated[str | None, typer.Option(help='Its ε/k; such as "119.8 K".')] = None,
    points: PointsOption = 11,
    as_json: AsJsonOption = False,
    csv: CsvOption = None,
    plot: PlotOption = None,
) -> None:
    """The viscosity of a dense gas, after Salmon and Valton or after Enskog."""
    from virialab.gas import arguments, output, tables

    models = arguments.viscosity_models(model)
    table = tables.viscosity_table(
        gas,
        arguments.temperatures(temperature, points),
        pressure=arguments.quantities("--pressure", pressure, "Pa", points),
        density=arguments.quantities("--density", density, "mol/m^3", points),
        models=models,
        dilute=arguments.dilute_viscosity(dilute_viscosity, models),
        potential=arguments.potential(diameter, well_depth, models),
    )
    output.present(table, as_json=as_json, csv_path=csv, plot_path=plot)


def condensation(
    temperature: TemperaturesOption = None,
    pressure: PressuresOption = None,
    density: Annotated[
        list[str] | None, typer.Option(help='Instead of a pressure; such as "100 amagat" or "4 mol/L".')
    ] = None,
    gas: Annotated[str, typer.Option(help="The model is for helium only.")] = "He",
    a: Annotated[
        str | None, typer.Option("--A", help='Such as "445 amagat"; by default, fitted to the reference.')
    ] = None,
    b: Annotated[float | None, typer.Option("--B", help="By default, the author's 4.2 K/T.")] = None,
    sizes: Annotated[int, typer.Option(min=1, max=20, help="How many cluster sizes to list.")] = 3,
    fit: Annotated[
        Path | None,
        typer.Option(help="Fit A to a helium run, or to a table of pressure_<unit> and density_<unit>."),
    ] = None,
    fit_b: Annotated[bool, typer.Option("--fit-B", "--fit-b", help="Fit B as well.")] = False,
    points: PointsOption = 11,
    as_json: AsJsonOption = False,
    csv: CsvOption = None,
    plot: PlotOption = None,
) -> None:
    """Duclaux's progressive condensation of helium: Z, cluster shares and B_p.

    The equations are a reconstruction: only a fragment and abstracts of the papers were available.

    His claimed accuracy (0.03 % mean, 0.26 % worst) is met from 48 K upward, but not below: up to 1.8 % off.
    """
    from virialab.analysis.gas.validity import gas_name
    from virialab.gas import arguments, output, tables

    if gas_name(gas) != "He":
        raise InputError(f"--gas: progressive condensation has constants for He only, not for {gas}.")
    if fit_b and (fit is None or b is not None):
        raise InputError("--fit-B needs --fit, and cannot go with --B.")
    if fit is None:
        table = tables.condensation_table(
            arguments.temperatures(temperature, points),
            pressure=arguments.quantities("--pressure", pressure, "Pa", points),
            density=arguments.quantities("--density", density, "mol/m^3", points, helium=True),
            a=None if a is None else arguments.quantity("--A", a, "mol/m^3", helium=True),
            b=b,
            sizes=sizes,
        )
    else:
        from virialab.gas.fitting import condensation_fit_table

        if pressure or density or a or len(temperature or ()) > 1:
            raise InputError("--fit takes no --pressure, --density or --A, and one --temperature at most.")
        if csv and csv.resolve() == fit.resolve():
            raise InputError(f"--csv: {csv} holds the points, which are never overwritten.")
        kelvin = arguments.quantity("--temperature", temperature[0], "K") if temperature else None
        table = condensation_fit_table(fit, temperature=kelvin, fit_b=fit_b, b=b)
    output.present(table, as_json=as_json, csv_path=csv, plot_path=plot)


def virial(
    gas: Annotated[list[str], typer.Option(help="A gas, or a pair such as Ar-N2O.")],
    temperature: TemperaturesOption = None,
    points: PointsOption = 11,
    as_json: AsJsonOption = False,
    csv: CsvOption = None,
    plot: PlotOption = None,
) -> None:
    """Lennard-Jones B_p and B_ind of a gas or a pair, beside the reference equation's B_p."""
    from virialab.gas import arguments, output, tables

    gases = [name for text in gas for name in arguments.gas_names(text)]
    table = tables.virial_table(gases, arguments.temperatures(temperature, points))
    output.present(table, as_json=as_json, csv_path=csv, plot_path=plot)


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="What a gas should do, according to theory.")
    for command in (viscosity, condensation, virial):
        group.command()(command)
    app.add_typer(group, name="gas")
