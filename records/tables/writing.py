"""Tables as files that open properly in a spreadsheet, with text kept as text."""

import csv
import io
from dataclasses import dataclass

from virialab.records.tables.cells import protect_in_workbook, protect_text

Value = str | float | None


@dataclass(frozen=True)
class Sheet:
    """A table to write: its column titles and its rows."""

    titles: list[str]
    rows: list[list[Value]]


def _digits(number: float) -> str:
    """As many as a spreadsheet keeps."""
    return f"{number:.15g}"


def as_csv(sheet: Sheet, *, decimal_comma: bool = False) -> bytes:
    def written(value: Value) -> str:
        if value is None or isinstance(value, str):
            return protect_text(value or "")
        return _digits(value).replace(".", "," if decimal_comma else ".")

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    writer.writerow(sheet.titles)
    writer.writerows(map(written, row) for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel does not read UTF-8


def as_workbook(sheets: dict[str, Sheet]) -> bytes:
    import openpyxl  # slow to import

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        page.freeze_panes = "A2"
        rows: list[list[Value]] = [[*sheet.titles], *sheet.rows]
        for line, row in enumerate(rows, 1):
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
