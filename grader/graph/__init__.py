"""A workbook as a program: what each number is computed from. Nothing here knows a rubric."""
