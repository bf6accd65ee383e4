"""A lab worked out from its readings alone, and the blank workbook to work it out in."""
