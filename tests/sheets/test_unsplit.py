"""A CSV file that was opened with the wrong separator and saved as a workbook."""

import pytest

from tests.sheets.builders import cells_of, written


def column_of(*lines):
    return cells_of(written(lambda book, sheet: sheet.write_column(0, 0, lines)))


def test_lines_are_split_and_keep_their_rows():
    cells = column_of("h (cm),V (l),t (s)", "2.1,0.25,248.9", "", "3.5,0.25,155.2", "4.9,0.5,231")
    assert (cells["B1"].text, cells["C2"].number, cells["A4"].number) == ("V (l)", 248.9, 3.5)


@pytest.mark.parametrize(
    "lines",
    [
        ("t [s]", "1,5", "2,5", "3,5"),
        ("Uwagi", "Pomiary 1, 2 i 3 powtórzono.", "Wnioski, w skrócie, są niżej."),
        ('"a,b,c', "1,2,3", "4,5,6", "7,8,9"),
    ],
)
def test_other_columns_stay_whole(lines):
    assert list(column_of(*lines)) == [f"A{row + 1}" for row in range(len(lines))]
