"""Keeps the import paths of earlier releases working, from one table."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

PREFIX = "virialab."

# A released module, and the modules that now hold its names. It may still exist and have lost only some.
MOVED: dict[str, tuple[str, ...]] = {
    "analysis.equation_of_state": ("analysis.physics.equation_of_state",),
    "analysis.literature": ("analysis.physics.literature",),
    "analysis.molecular": ("analysis.physics.molecular",),
    "analysis.fitted_curves": ("analysis.curves.series",),
    "analysis.mixing_curves": ("analysis.curves.mixing",),
    "analysis.planning": ("procedures.planning",),
    "analysis.planning.expected_calibration": ("procedures.planning.expected_calibration",),
    "analysis.planning.expected_readings": ("_released.expected_readings", "analysis.expected_sample"),
    "analysis.planning.prediction": ("procedures.planning.prediction",),
    "analysis.plotted_points": ("analysis.curves.points",),
    "analysis.rigorous.diagnostics": ("analysis.rigorous.review.diagnostics",),
    "analysis.rigorous.equations": ("analysis.rigorous.sample.equations",),
    "analysis.rigorous.inputs": ("analysis.rigorous.influences.inputs",),
    "analysis.rigorous.least_squares": ("analysis.rigorous.sample.least_squares",),
    "analysis.rigorous.misfit": ("analysis.rigorous.sample.equations",),
    "analysis.rigorous.mixing": ("analysis.rigorous.study.mixing",),
    "analysis.rigorous.model": ("analysis.rigorous.measurement.relations",),
    "analysis.rigorous.notes": ("analysis.rigorous.review.notes",),
    "analysis.rigorous.propagation": (
        "analysis.rigorous.sample.propagation",
        "analysis.rigorous.influences.setups",
    ),
    "analysis.rigorous.readings": ("analysis.rigorous.measurement.readings", "analysis.rigorous.kinds"),
    "analysis.rigorous.reference": ("analysis.rigorous.measurement.expectations",),
    "analysis.rigorous.sample_fit": ("analysis.rigorous.sample.fit",),
    "analysis.rigorous.scatter": ("analysis.rigorous.sample.widening",),
    "analysis.rigorous.study_fit": ("analysis.rigorous.study.fit",),
    "analysis.rigorous.trials": ("analysis.rigorous.monte_carlo",),
    "analysis.rigorous.uncertain": ("analysis.uncertain",),
    "config.clock": ("core.clock",),
    "config.errors": ("core.errors",),
    "config.numbers": ("core.numbers",),
    "config.tasks": ("core.tasks",),
    "config.text": ("core.text",),
    "config.units": ("core.units",),
    "console_operator": ("terminal.operator",),
    "locks": ("bench.locks",),
    "procedures.campaign": ("procedures.sequencing.runner",),
    "procedures.design": ("procedures.planning.design",),
    "procedures.gas_knowledge": ("procedures.safety.gas_knowledge",),
    "procedures.guard": ("procedures.safety.guard",),
    "procedures.recorder": ("procedures.engine.recorder", "procedures.engine.operators"),
    "procedures.settling": ("procedures.bath",),
    "procedures.vacuum": ("procedures.valve_proofs", "procedures.leak_check"),
    "procedures.rehearsal": ("measuring.rehearsing", "procedures.planning.limits", "procedures.fill"),
    "procedures.schedule": ("_released.steps", "procedures.sequencing.schedule"),
    "procedures.station": ("procedures.engine.station",),
    "procedures.stopping": ("procedures.engine.stopping",),
    "progress_bar": ("terminal.progress_bar",),
    "records.calibration": ("records.calibration_run",),
    "records.history": ("records.log.history",),
    "records.log": ("records.log.file",),
    "records.log_calibration": ("records.log.calibration",),
    "records.log_steps": ("records.log.steps",),
    "records.log_study": ("records.log.study",),
    "records.progress": ("records.log.progress",),
    "records.study_tables": ("records.tables.export",),
    "records.tables.columns": ("records.tables.layout",),
    "records.tables.writing": ("_released.sheets",),
    "records.table_calibration": ("records.tables.calibration",),
    "records.table_study": (
        "records.tables.study",
        "records.series.isotherm",
        "records.series.expansion",
        "records.series.volume_ratio",
    ),
    "reports.certificate": (
        "_released.certificate",
        "reports.certificate.document",
    ),
    "reports.certificate_plots": ("reports.certificate.plots",),
    "reports.certificate_text": ("reports.certificate.text",),
    "reports.context_plots": ("reports.plots.context", "reports.plots.history"),
    "reports.plots.fits": ("reports.plots.kinds",),
    "reports.figures": ("reports.plots.figures",),
    "reports.fit_plots": ("reports.plots.fits",),
    "reports.gas_plots": ("reports.plots.gas",),
    "reports.grid": ("_released.grids",),
    "reports.literature_tables": ("_released.grids", "reports.report.literature_tables"),
    "reports.notation": ("_released.grids",),
    "reports.numbers": ("core.rounding",),
    "reports.panels": ("reports.plots.panels",),
    "reports.plot_style": ("reports.plots.style",),
    "reports.provenance": ("reports.report.provenance",),
    "reports.report": ("reports.report.document", "reports.report.pages"),
    "reports.result_tables": ("_released.grids", "reports.report.result_tables"),
    "reports.subject": ("reports.report.subject",),
    "reports.uncertainty_tables": ("_released.grids", "reports.report.uncertainty_tables"),
    "terminal": ("_released.screen", "terminal.results"),
    "terminal_calibration": ("terminal.calibration",),
    "terminal_comparison": ("terminal.comparison",),
    "terminal_plan": ("terminal.plan",),
    "running": ("measuring.running",),
    "session": ("measuring.session",),
    "checking": ("measuring.checking",),
    "planning": ("measuring.planning",),
    "status": ("measuring.status",),
    "starter": ("measuring.starter_files",),
    "serving": ("bench.serving",),
    "calibrating": ("calibrating.sources",),
    "calibration_files": ("calibrating.files",),
    "reprocessing": ("reducing.reprocessing",),
    "comparing": ("reducing.comparing",),
    "exporting": ("publishing.exporting",),
    "figures": ("publishing.figures",),
    "wiring": ("bench.wiring",),
}

# In a module as it is today: each released name that was changed, and what it is called.
RENAMED: dict[str, dict[str, str]] = {
    "analysis.fitting": {"PolynomialFit": "LinearFit"},
    "analysis.gas.states": {"Fluid": "FluidLimits"},
    "analysis.gas.table": {"Series": "GasColumn"},
    "analysis.rigorous.measurement.readings": {"Label": "ReadingLabel"},
    "analysis.rigorous.sample.equations": {"Error": "RandomError"},
    "analysis.rigorous.study.mixing": {"Point": "MixingPoint"},
    "analysis.screening.suspicions": {"Reading": "ReadingId"},
    "config.bench": {"Apparatus": "ApparatusFigures"},
    "live.pressures": {"Pressure": "ShownPressure"},
    "live.bench": {"BenchState": "LoggedBench"},
    "reducing.comparing": {"Comparison": "MethodComparison"},
    "records.tables": {"Column": "InputColumn", "Table": "InputTable"},
    "records.tables.columns": {"Column": "InputColumn", "Place": "ColumnPlace"},
    "records.tables.reading": {"Table": "InputTable"},
    "records.tables.grids": {"Grid": "CellGrid"},
    "reports.truth": {"Truth": "TrueValues"},
}


def _lend_names(module: ModuleType) -> None:
    path = module.__name__.removeprefix(PREFIX)
    homes, renamed = MOVED.get(path, ()), RENAMED.get(path, {})

    def find(name: str) -> Any:
        if name in renamed:
            return getattr(module, renamed[name])
        # `from package import submodule` asks here first, and must load nothing else.
        folders = vars(module).get("__path__")
        if not name.startswith("__") and not (folders and PathFinder.find_spec(name, folders)):
            for home in homes:
                if hasattr(holder := import_module(PREFIX + home), name):
                    return getattr(holder, name)
        if name == "__all__":
            holders = [module, *(import_module(PREFIX + home) for home in homes)]
            return sorted({*renamed, *(key for holder in holders for key in vars(holder) if key[0] != "_")})
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _RemainingModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _lend_names(module)


class _VanishedModule:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED[module.__name__.removeprefix(PREFIX)]
        if len(homes) == 1:
            # The very same module, so that a value set through the old path takes effect.
            sys.modules[module.__name__] = import_module(PREFIX + homes[0])
        else:
            _lend_names(module)


class OldPaths:
    """An import finder for the modules in MOVED and RENAMED."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(PREFIX) or name.removeprefix(PREFIX) not in MOVED | RENAMED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _VanishedModule())  # type: ignore[arg-type]
        spec.loader = _RemainingModule(name, spec.origin)
        return spec
