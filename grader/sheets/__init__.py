"""Files to cells: xlsx, xls, xlsb, ods and CSV, told apart by their content."""

from grader.sheets.reading import read_bytes, read_workbook

__all__ = ["read_bytes", "read_workbook"]
