"""Writes the workbooks that tests/product/tables.rs reads. Needs openpyxl and XlsxWriter."""

from pathlib import Path

import openpyxl
import xlsxwriter

HERE = Path(__file__).parent
HEADING = ["Force [N]"]
ROWS = [HEADING, [0.5], [1.5], [2.5]]


def save(name, sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(HERE / f"{name}.xlsx")


def hide_old(book):
    book["Old"].sheet_state = "hidden"
    book.active = 1


def filter_out(book):
    book["Cases"].auto_filter.ref = "A1:A5"
    book["Cases"].row_dimensions[3].hidden = True


def with_formula(name, **value):
    with xlsxwriter.Workbook(HERE / f"{name}.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [*HEADING, 0.5, 1.5])
        sheet.write_formula("A4", "=A3+1", **value)


save("beside", {"Cases": [HEADING, [1, 5], [2]]})
save("no-value", {"Cases": [HEADING, [0.5], ["=A2+1"], [2.5]]})
with_formula("placeholder")
with_formula("calculated", value=2.5)
save("filtered", {"Cases": [HEADING, [0.5], [9], [1.5], [2.5]]}, filter_out)
save("total", {"Cases": [[None, *HEADING], [None, 0.5], [None, 1.5], [None, 2.5], ["Total", "=SUM(B2:B4)"]]})
save("hidden-sheet", {"Old": [HEADING, [7]], "Cases": ROWS}, hide_old)
save("notes-first", {"Notes": [["Project", "Strip"], ["Revision", 3]], "Room": [["Temperature"], [21]], "Cases": ROWS})
save("units-twice", {"Cases": [HEADING, ["N"], *ROWS[1:]]})
save("one-column", {"Cases": [["Force [N];label"], ["0,5;a"], ["1,5;b"], ["2,5;c"]]})
