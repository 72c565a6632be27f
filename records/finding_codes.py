"""The catalogue of findings: for each cause, a stable code, what it means and what to do.

Programs and stored results rely on the codes, so add to them and never rename one.
"""

from enum import StrEnum, unique
from typing import Self


@unique
class Code(StrEnum):
    """The cause of a finding. Each is equal to its name in results.json, as in `finding.code == "off-curve"`."""

    meaning: str
    advice: str

    def __new__(cls, name: str, meaning: str = "", advice: str = "") -> Self:
        code = str.__new__(cls, name)
        code._value_, code.meaning, code.advice = name, meaning, advice
        return code

    # fmt: off
    # How a table was read
    BLANK_CELL = ("blank-cell",
        "A cell that needs a number is blank.",
        "Fill it in, or accept the loss in decisions.toml.")
    NOT_A_NUMBER = ("not-a-number",
        "A cell that needs a number holds something else.",
        "Correct the cell.")
    DOUBTFUL_DECIMAL_MARK = ("doubtful-decimal-mark",
        "A number's comma or point may be a decimal mark or a thousands separator.",
        "Use one decimal mark and no thousands separator, or give the table `decimal`.")
    BLANK_LABEL = ("blank-label",
        "A row has no sample, series, run or cell, and none stands above it.",
        "Write the name in the row.")
    GUESSED_LABEL = ("guessed-label",
        "A row that is left out may hold the label of the blanks under it.",
        "Write the label in the first row below it.")
    COMMENTED_LABEL = ("commented-label",
        "A row starts like a comment, but may start with a name.",
        "If it is a name, put an apostrophe before it.")
    SUMMARY_ROW = ("summary-row",
        "A row is a total or a mean of other rows.",
        "Delete the row, or start it with #.")
    ROW_WITHOUT_NUMBERS = ("row-without-numbers",
        "A row under the header holds none of the numbers that are looked for.",
        "Correct the row, or start it with #.")
    STRUCK_ROW = ("struck-row",
        "A row has a cell that is struck through.",
        "Delete the row, or take the strike away.")
    MISALIGNED_ROW = ("misaligned-row",
        "A row has more or fewer cells than its header.",
        "Give the row one cell for each title.")
    ROWS_ABOVE_HEADER = ("rows-above-header",
        "Numbers stand above the header.",
        "Move them below it, or start their lines with #.")
    TITLED_PART = ("titled-part",
        "Parts of a table have different titles, but are read as one sample.",
        "If they differ, write the sample's name over each part.")
    UNIT_OVERRULED = ("unit-overruled",
        "A column is read in another unit than its title names.",
        "Correct the title, or the table's `columns`.")
    HIDDEN_DATA = ("hidden-data",
        "A sheet, row or column is hidden, and is used.",
        "Delete what should not count, and show the rest.")
    MISLEADING_FORMAT = ("misleading-format",
        "A cell's format shows another number or unit than the cell stores.",
        "Give the cell a plain number format, and check its value against its column's unit.")
    STALE_FORMULAS = ("stale-formulas",
        "A workbook that calculates only on request was saved without doing so.",
        "Open it, recalculate and save it.")
    UNUSED_COLUMN = ("unused-column",
        "A column holds numbers, and is not used.",
        "Give it a known title, or list it under the table's `ignore` in study.toml.")
    UNUSED_LABELS = ("unused-labels",
        "A column of text is not used, and may name the sample, series or cell.",
        "If it does, give it that title.")
    UNUSED_SHEET = ("unused-sheet",
        "A sheet holds numbers, and is not used.",
        "Give it the table's titles, or name the table's `sheet` in study.toml.")
    UNUSED_TABLE = ("unused-table",
        "A further table in a file lacks a column, and is not used.",
        "Complete its header, or move it to another file.")

    # What a table says of a series
    NO_PRESSURE = ("no-pressure",
        "A row lacks a pressure that it needs.",
        "Give the pressure, or the gauge's reading.")
    NO_C0 = ("no-c0",
        "No row of a series gives the cell's vacuum capacitance.",
        "Write C0 in one of its rows.")
    CONFLICTING_C0 = ("conflicting-c0",
        "A row gives another C0 than the rest of its series.",
        "Correct it, or give the rows another series' label.")
    CONFLICTING_TEMPERATURE = ("conflicting-temperature",
        "The rows of one Burnett step give different temperatures.",
        "Give the step one temperature.")
    NO_CAPACITANCE = ("no-capacitance",
        "A Burnett run names a cell or gives its C0, but has no capacitance.",
        "Add the capacitances, or clear the cell and its C0.")
    BEYOND_LAST_STAGE = ("beyond-last-stage",
        "A temperature or a weight belongs to a stage that the row does not have.",
        "Add the stage's capacitance, or clear the value.")
    ZERO_WEIGHT = ("zero-weight",
        "A step of an expansion has a weight that is not positive.",
        "Give it a positive weight, or accept the loss in decisions.toml.")
    BAD_STEP = ("bad-step",
        "A Burnett step is not a count of expansions.",
        "Number the steps 0, 1, 2 and so on.")
    GUESSED_STEP = ("guessed-step",
        "A Burnett table has no steps, and a pressure falls as if one were missing.",
        "Give the table a column step.")
    PARTIAL_GAUGE_READINGS = ("partial-gauge-readings",
        "An R_d run gives only some of its gauge readings, so it is not corrected.",
        "Give all four, or none.")
    PARTIAL_TEMPERATURES = ("partial-temperatures",
        "Only some readings of a series have a temperature.",
        "Write the temperature on every row.")
    UNUSED_TEMPERATURE = ("unused-temperature",
        "A temperature that is written above a table differs from the study's.",
        "Correct study.toml, or give the table a column T/K.")
    TEMPERATURE_OVERRULED = ("temperature-overruled",
        "The tables' temperatures contradict the study's.",
        "Correct study.toml; or, if the thermometer was wrong, use --thermometer.")
    UNKNOWN_GAS = ("unknown-gas",
        "A gas is unknown, and its name is close to that of a known one.",
        "Correct the name, or add an empty [constants.NAME].")

    # What a log says of a run
    LOG_DAMAGED = ("log-damaged",
        "Records of the log are lost or cannot be read.",
        "Use a backup of the log, if there is one; else repeat the step.")
    LOG_MENDED = ("log-mended",
        "The log was damaged, and nothing is lost.",
        "Check the disk, and keep a copy of the log.")
    FAILED_ATTEMPT = ("failed-attempt",
        "An attempt at a step failed or was interrupted.",
        "See that the step was done later, and that the cause spoilt no other.")
    STEP_REPLACED = ("step-replaced",
        "A step was repeated on request, and the repeat counts in its place.",
        "Nothing, if the repeat was meant.")
    STEP_SKIPPED = ("step-skipped",
        "A step was skipped on request.",
        "Nothing, if it is not needed; else ask for it again.")
    REPEAT_NOT_DONE = ("repeat-not-done",
        "A repeat was asked for and not made, so the earlier readings still count.",
        "Resume the run, or exclude them in decisions.toml.")
    RUN_UNFINISHED = ("run-unfinished",
        "The run has steps left to do.",
        "Resume it, or take the results as provisional.")

    # Screening
    IMPOSSIBLE_VALUE = ("impossible-value",
        "A reading is one that no apparatus could give.",
        "Check the number and its unit.")
    IMPOSSIBLE_C0 = ("impossible-c0",
        "A vacuum capacitance is out of range, or is not below the readings with gas.",
        "Check C0 and the units.")
    ODD_TEMPERATURE = ("odd-temperature",
        "A reading's temperature is far from the rest of its series.",
        "Check the number, and the bath at that time.")
    SERIES_TEMPERATURE = ("series-temperature",
        "A whole series is at another temperature than its study.",
        "List its temperature in study.toml, or correct the column.")
    REPEATED_READING = ("repeated-reading",
        "A reading stands twice in its series.",
        "Delete the copy.")
    REPEATED_LABELS = ("repeated-labels",
        "Rows that cannot be of one run have the same labels.",
        "Give each run a label of its own, or delete the copy.")
    SHORT_SERIES = ("short-series",
        "A series has too few readings.",
        "Check its labels, which may cut it off from the rest.")
    MISSING_CELL = ("missing-cell",
        "A series has only one cell, where the others have two.",
        "Check the labels of both cells' rows.")
    SWAPPED_CELLS = ("swapped-cells",
        "The two cells have each other's usual C0.",
        "Check the labels A and B.")
    ODD_C0 = ("odd-c0",
        "A cell's C0 is unlike its value in any other series.",
        "Check the number, and whether the cell was opened.")
    NO_CURVE = ("no-curve",
        "The points of an isotherm follow no curve.",
        "Check that each capacitance stands beside its own pressure.")
    OFF_CURVE = ("off-curve",
        "A point lies off the smooth curve through the rest of its series.",
        "Check the numbers, and correct, exclude or force the point.")
    C0_OFF_CURVE = ("c0-off-curve",
        "An isotherm does not reach its C0 at zero pressure.",
        "Check C0, the gauge's zero, and that the pressures are absolute.")
    CELLS_DISAGREE = ("cells-disagree",
        "The two cells disagree on a state of the gas that they share.",
        "Check both capacitances, and correct or exclude the wrong one.")
    CELLS_OFFSET = ("cells-offset",
        "The two cells differ alike throughout a series.",
        "Check the C0 of each.")
    FOREIGN_GAS = ("foreign-gas",
        "An isotherm gives an A_eps that the study's gases cannot have.",
        "Check the gases, the temperature and the columns' units.")
    ODD_SERIES = ("odd-series",
        "An isotherm gives another A_eps than the others of its sample.",
        "Check its sample's label.")
    NOT_HALVED = ("not-halved",
        "An expansion is far from halving the density or the pressure.",
        "Check the numbers, and the order of the stages.")
    NOT_QUARTERED = ("not-quartered",
        "Two expansions do not quarter the density as the sample's other runs do.",
        "Check both capacitances, and look for a leak.")
    ODD_VOLUME_RATIO = ("odd-volume-ratio",
        "An R_d run gives another ratio of volumes than the others.",
        "Check its pressures, and look for a leak.")
    PRESSURE_NOT_FALLING = ("pressure-not-falling",
        "The pressure of a Burnett run does not fall from step to step.",
        "See that the column `step` counts expansions.")
    BROKEN_RUN = ("broken-run",
        "The later steps of a Burnett run do not continue the earlier ones.",
        "Look for a leak, a misnumbered step or a change of gauge.")
    EXCLUDED_BY_USER = ("excluded-by-user",
        "decisions.toml leaves these readings out.",
        "Nothing; delete the entry to use them again.")

    # The gauge, the thermometer and the cells
    NO_CALIBRATION = ("no-calibration",
        "The gauge's readings are not corrected.",
        "Give a calibration with --calibration.")
    CALIBRATION_UNUSED = ("calibration-unused",
        "The data hold no raw gauge reading for the calibration to correct.",
        "If the pressures are raw, title their column gauge_reading.")
    CALIBRATION_OF_OTHER_GAUGE = ("calibration-of-other-gauge",
        "The calibration is of another gauge than the readings.",
        "Give this gauge's own calibration.")
    CALIBRATION_SIMULATED = ("calibration-simulated",
        "The calibration is simulated, and the readings are not.",
        "Give a real calibration.")
    CALIBRATION_OVERDUE = ("calibration-overdue",
        "The measurements went on after the calibration was due.",
        "Calibrate again, and reprocess with a calibration interpolated between the two.")
    CALIBRATION_TOO_LATE = ("calibration-too-late",
        "The calibration was made longer after the measurements than it is valid for.",
        "Give one that is nearer in time.")
    CALIBRATION_WITHOUT_ZERO = ("calibration-without-zero",
        "The calibration has no zero, so the gauge's zero is taken off twice.",
        "Calibrate with a reading at zero pressure.")
    CALIBRATION_WARNING = ("calibration-warning",
        "The calibration carries a warning of its own.",
        "Read its certificate, and calibrate again if the warning matters.")
    CALIBRATION_EXTRAPOLATED = ("calibration-extrapolated",
        "Some of the gauge's readings lie outside the calibration's range.",
        "Calibrate over a wider range, or exclude those readings.")
    PRESSURE_OVERRULED = ("pressure-overruled",
        "A table's pressure differs from its gauge reading as corrected.",
        "Clear the gauge's reading to use the pressure, or delete the column of pressures.")
    THERMOMETER_EXTRAPOLATED = ("thermometer-extrapolated",
        "The thermometer's correction or certificate does not reach a temperature.",
        "Have the thermometer calibrated there.")
    CELLS_SIMULATED = ("cells-simulated",
        "The cells were measured on a simulated bench, and the readings are not simulated.",
        "Characterise the real cells.")
    CELLS_OUTDATED = ("cells-outdated",
        "The cells were measured under other assumptions than these readings have.",
        "State the true value for both, and characterise again if need be.")
    CELLS_POOR_FIT = ("cells-poor-fit",
        "No cells make the reference gases agree with their known coefficients.",
        "Check that the cells are the same, and the gases' purity, the gauge and the dead volume.")

    # Several sources, and the fit
    COPIED_SERIES = ("copied-series",
        "An earlier source or series holds the same readings, which count once.",
        "Nothing, or give only one of the two.")
    POSSIBLE_COPY = ("possible-copy",
        "The same readings, or nearly, stand in two places, and both are used.",
        "If one is a copy, leave it out.")
    SOURCE_SIMULATED = ("source-simulated",
        "A simulated source is reduced together with a real one.",
        "Leave the simulated one out.")
    RUNS_DISAGREE = ("runs-disagree",
        "Runs disagree on a result, beyond what their separate errors allow.",
        "Check that the cylinder, thermometer, gauge and cells were the same.")
    CELL_CONSTANTS_DISAGREE = ("cell-constants-disagree",
        "Burnett runs disagree on the cell constant.",
        "If they were on the same cells, look for a leak or a change in the apparatus.")
    COMPOSITION_CHANGES = ("composition-changes",
        "A sample's composition differs between temperatures.",
        "Check that it is the same cylinder, and well mixed.")
    COMPOSITION_NOT_AS_CERTIFIED = ("composition-not-as-certified",
        "A sample's measured composition disagrees with its cylinder's certificate.",
        "Check which gas x refers to, the mixing, impurities, and the pure gases' A_eps.")
    PURE_GAS_DISAGREES = ("pure-gas-disagrees",
        "A pure gas misses its known coefficient.",
        "Look for an error of the apparatus, which the other samples may share.")
    VACUUM_NOT_AS_STATED = ("vacuum-not-as-stated",
        "The bridge saw another residual pressure than vacuum.between_stages states.",
        "Correct the setting, or check the pump.")

    # Effects in time
    BAD_COURSE = ("bad-course",
        "A time, a second C0, a zero or a hold cannot be used.",
        "Correct the cell, or complete the columns that go with it.")
    CELL_LEAKS = ("cell-leaks",
        "A cell lost gas while it was held shut. The results are corrected for it.",
        "Find the leak, since the correction adds to the uncertainty.")
    GAS_LOST = ("gas-lost",
        "The expansions lose more gas in each stage than was allowed for.",
        "Look for a leak, and state drifts.loss.")
    FRACTIONATION = ("fractionation",
        "The mixtures' composition changes during an expansion by more than was allowed for.",
        "Check the mixing of the gas, and state drifts.fractionation.")
    C0_DRIFTS = ("c0-drifts",
        "C0 changes during a series by more than was allowed for.",
        "Read C0 after each series too, or state drifts.c0_drift.")
    ZERO_DRIFTS = ("zero-drifts",
        "The gauge's zero changes during an isotherm by more than was allowed for.",
        "Read the zero after each isotherm too, or state drifts.zero_drift.")
    CELLS_UNEQUAL = ("cells-unequal",
        "The cells differ in density when the valve between them is shut, and it limits a result.",
        "State drifts.emptied_first, so that the moles can be balanced.")
    OTHER_CYLINDER = ("other-cylinder",
        "A sample's gas is not the same throughout its readings.",
        "Exclude the series that were taken with the wrong cylinder.")
    # fmt: on
