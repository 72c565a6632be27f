"""Write sheets of rows as xlsx, xls or ods."""

import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

FORMS = ("xlsx", "xls", "ods")
_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)
_COLLAPSED = ' table:visibility="collapse"'


class StruckText(str):
    """Text whose characters are struck through, though the cell's own font is not."""


def _xlsx(path, sheets, rows, columns, hidden_sheets, struck):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden_sheets else "visible"
        for row in content:
            font = InlineFont(strike=True)
            sheet.append([CellRichText(TextBlock(font, c)) if isinstance(c, StruckText) else c for c in row])
        for line in rows:
            sheet.row_dimensions[line].hidden = True
        for position in columns:
            sheet.column_dimensions[chr(ord("A") + position)].hidden = True
        for line, position in struck:
            sheet.cell(line, position + 1).font = Font(strike=True)
    book.save(path)


def _xls(path, sheets, rows, columns, hidden_sheets, struck):
    book, styles = xlwt.Workbook(), [xlwt.easyxf(), xlwt.easyxf("font: struck_out on")]
    for name, content in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden_sheets)
        for number, row in enumerate(content):
            for position, cell in enumerate(row):
                if isinstance(cell, StruckText):
                    sheet.write_rich_text(number, position, [(str(cell), styles[True].font)])
                else:
                    sheet.write(number, position, cell, styles[(number + 1, position) in struck])
        for line in rows:
            sheet.row(line - 1).hidden = True
        for position in columns:
            sheet.col(position).hidden = True
    book.save(str(path))


def _ods_cell(cell, is_struck):
    if isinstance(cell, int | float):  # shown rounded, as a spreadsheet does
        kind, cell = f'office:value-type="float" office:value="{cell}"', f"{cell:.1f}"
    else:
        kind = 'office:value-type="string"'
    kind += ' table:style-name="struck"' * is_struck
    text = escape(cell or "")
    text = f'<text:span text:style-name="struck">{text}</text:span>' if isinstance(cell, StruckText) else text
    return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"


def _ods(path, sheets, rows, columns, hidden_sheets, struck):
    # LibreOffice pads a sheet to its full size with repeated empty cells.
    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{"off" if name in hidden_sheets else "on"}">'
        + "".join(f"<table:table-column{_COLLAPSED * (n in columns)}/>" for n in range(20))
        + "".join(
            f"<table:table-row{_COLLAPSED * (line in rows)}>"
            + "".join(_ods_cell(cell, (line, n) in struck) for n, cell in enumerate(row))
            + f"{blank}</table:table-row>"
            for line, row in enumerate(content, 1)
        )
        + f'<table:table-row table:number-rows-repeated="1048000">{blank}</table:table-row></table:table>'
        for name, content in sheets.items()
    )
    style = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    style += '<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/>'
    style += "</style:style>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_SPACES}><office:automatic-styles>{style}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )


def write_workbook(path, sheets, *, hidden_rows=(), hidden_columns=(), hidden_sheets=(), struck=()):
    """The form follows the suffix. Rows count from 1, and columns from 0."""
    write = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix]
    write(path, sheets, hidden_rows, hidden_columns, hidden_sheets, struck)
    return path
