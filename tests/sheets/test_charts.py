import pytest

from grader.sheets import read_bytes
from grader.sheets.model import Chart, ChartSeries
from tests.sheets.builders import ods, open_document, unzipped, written, zipped

SERIES = {"name": "=Dane!$B$1", "categories": "=Dane!$A$2:$A$4", "values": "=Dane!$B$2:$B$4"}


def with_chart(kind, *, own_sheet=False, combined="", **series):
    def fill(book, sheet):
        sheet.write_column("A1", ["x", 1, 2, 3])
        sheet.write_column("B1", ["pomiar", 10, "-", 30])
        chart = book.add_chart({"type": kind})
        chart.add_series(SERIES | series)
        chart.set_title({"name": "Wykres"})
        chart.set_x_axis({"name": "t [s]"})
        chart.set_y_axis({"name": "=Dane!$B$1"})
        if combined:
            second = book.add_chart({"type": combined})
            second.add_series(SERIES)
            chart.combine(second)
        if own_sheet:
            book.add_chartsheet("Wykres1").set_chart(chart)
        else:
            sheet.insert_chart("D1", chart)

    return written(fill)


@pytest.mark.parametrize("bars", ["x_error_bars", "y_error_bars"])
def test_scatter_chart(bars):
    data = with_chart("scatter", trendline={"type": "power"}, **{bars: {"type": "fixed"}})
    series = ChartSeries("pomiar", (1, 3), (10, 30), True, error_bars=True, trendline="power")
    assert read_bytes(data).charts == (Chart("Dane", "Wykres", (series,), "t [s]", "pomiar"),)


def test_combined_chart_on_a_sheet_of_its_own():
    book = read_bytes(with_chart("line", combined="scatter", own_sheet=True))
    (chart,) = book.charts
    assert (chart.sheet, [series.scatter for series in chart.series]) == ("Wykres1", [False, True])
    assert [sheet.name for sheet in book.sheets] == ["Dane"]


def test_numbers_from_another_workbook_come_from_the_cache():
    parts = unzipped(with_chart("scatter", values="=Dane!$A$2:$A$4"))
    parts["xl/charts/chart1.xml"] = parts["xl/charts/chart1.xml"].replace(b"Dane!", b"[1]Inny!")
    assert read_bytes(zipped(parts)).charts[0].series[0].y == (1, 2, 3)


def test_damaged_chart_leaves_the_cells_readable():
    book = read_bytes(zipped(unzipped(with_chart("scatter")) | {"xl/charts/chart1.xml": "<c"}))
    assert book.charts == ()
    assert len(book.sheets[0].cells) == 8


def test_open_document_chart():
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = '<table:shapes><draw:frame><draw:object xlink:href="./Object 1"/></draw:frame>'
    rows += "</table:shapes>" + "".join(
        f"<table:table-row>{number(x)}{number(10 * x)}</table:table-row>" for x in (1, 2)
    )
    chart = open_document(
        '<office:chart><chart:chart chart:class="chart:scatter"><chart:plot-area>'
        '<chart:axis chart:dimension="x"><chart:title><text:p>t</text:p></chart:title></chart:axis>'
        '<chart:series chart:values-cell-range-address="Dane.B1:Dane.B2">'
        '<chart:domain table:cell-range-address="Dane.A1:Dane.A2"/>'
        '<chart:regression-curve chart:style-name="fit"/><chart:error-indicator/></chart:series>'
        '<chart:series chart:values-cell-range-address="Dane.A1:Dane.A2"/>'
        "</chart:plot-area></chart:chart></office:chart>",
        '<style:style style:name="fit">'
        '<style:chart-properties chart:regression-type="exponential"/></style:style>',
    )
    series = (
        ChartSeries("", (1, 2), (10, 20), True, error_bars=True, trendline="exp"),
        ChartSeries("", (1, 2), (1, 2), True),
    )
    assert read_bytes(ods(rows, chart=chart)).charts == (Chart("Dane", "", series, "t"),)
    assert read_bytes(ods(rows, chart="<broken")).charts == ()
