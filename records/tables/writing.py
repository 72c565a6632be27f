"""Tables as files that open properly in a spreadsheet, with text kept as text."""

import csv
import io
from collections.abc import Iterator

from virialab.core.table import Number, Table
from virialab.records.tables.cells import protect_in_workbook, protect_text

TableValue = str | float | None


def _digits(number: float) -> str:
    """As many as a spreadsheet keeps."""
    return f"{number:.15g}"


def _value_columns(table: Table) -> Iterator[list[TableValue]]:
    """Yield each column's title, which ends in its unit, and its values. A u or a remark gets its own column."""
    for index, column in enumerate(table.columns):
        title = "_".join(filter(None, (column.over, column.title, column.unit.replace(" ", "*"))))
        cells = [row[index] for row in table.rows]
        numbers = [cell if isinstance(cell, Number) else None for cell in cells]
        yield [title, *(cell.value if isinstance(cell, Number) else cell for cell in cells)]
        if column.kind == "quantity":
            yield [f"u_{title}", *(number.u if number else None for number in numbers)]
        if any(number and number.remark for number in numbers):
            yield [f"remark_{title}", *(number.remark if number else None for number in numbers)]


def as_csv(sheet: Table, *, decimal_comma: bool = False, for_programs: bool = False) -> bytes:
    """Return the table as a CSV file. `for_programs` gives every digit, line feeds and no byte-order mark."""

    def written(value: TableValue) -> str:
        if value is None or isinstance(value, str):
            return protect_text(value or "")
        return (str(value) if for_programs else _digits(value)).replace(".", "," if decimal_comma else ".")

    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=";" if decimal_comma else ",", lineterminator="\n" if for_programs else "\r\n"
    )
    writer.writerows(map(written, row) for row in zip(*_value_columns(sheet), strict=True))
    return text.getvalue().encode(
        "utf-8" if for_programs else "utf-8-sig"
    )  # Excel needs the mark to read UTF-8


def as_workbook(sheets: dict[str, Table]) -> bytes:
    """Return an .xlsx file with a sheet for each table."""
    import openpyxl  # slow to import

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        page.freeze_panes = "A2"
        for line, row in enumerate(zip(*_value_columns(sheet), strict=True), 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    cell = page.cell(line, column, protect_in_workbook(value))
                    cell.data_type, cell.number_format = "s", "@"  # or "=…" would be a formula
                elif value is not None:
                    page.cell(line, column, float(_digits(value)))
        for title in page[1]:
            page.column_dimensions[title.column_letter].width = max(len(title.value) + 2, 14)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
