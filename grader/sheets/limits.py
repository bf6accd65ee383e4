"""How large a file may be. A lab workbook has a few thousand cells and unpacks to under 1 MB."""

MEGABYTE = 1 << 20

FILE_BYTES = 100 * MEGABYTE
"""Photographs pasted into a workbook count here, but are never unpacked."""
TEXT_BYTES = 10 * MEGABYTE
UNPACKED_BYTES = 100 * MEGABYTE
ARCHIVE_MEMBERS = 10_000
XML_NODES = 2_000_000
"""Tags and attributes, which is what a parsed document's memory depends on."""
BINARY_RECORDS = 1_500_000
SHEETS = 250
CELLS = 100_000
"""Filled cells and merged areas in all sheets together."""
CHARACTERS = 5_000_000
"""Text and formulas in all cells together, counted again wherever they are shared."""
FORMULAS_TO_COMPUTE = 5_000
CELLS_READ_BY_FORMULAS = 5_000_000
CHART_POINTS = 500_000

ROWS = 1_048_576
COLUMNS = 16_384
