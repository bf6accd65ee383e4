"""index.html: the class at a glance, for the teacher alone."""

from typing import NamedTuple
from urllib.parse import quote

from markupsafe import Markup
from msgspec.structs import replace

from grader.cohort.gradebook import reason
from grader.cohort.run import Cohort
from grader.cohort.submissions import Row
from grader.cohort.summary import Mistake, commonest_mistakes, median_share, shares
from grader.messages import Language
from grader.reports.codes import codes, explanation
from grader.reports.plots import plot_svg
from grader.reports.templating import environment
from grader.result import PlotLine, PlotSeries

_STATUSES = ("needs-review", "unreadable", "graded")


class Suspicion(NamedTuple):
    first: str
    second: str
    evidence: str


class _Lab(NamedTuple):
    name: str
    size: int
    median: int
    spread: list[int]
    """How many teams have 0-10 % of the points, 10-20 %, and so on."""
    mistakes: list[tuple[Mistake, str]]
    plot: Markup


def render_class_page(cohort: Cohort, copies: list[Suspicion], language: Language) -> str:
    rows = sorted(
        cohort.rows, key=lambda row: (not row.needs_teacher, _STATUSES.index(row.result.status))
    )
    labs = dict.fromkeys(row.result.lab for row in cohort.rows if row.result.lab)
    page = environment().get_template("class.html")
    return page.render(
        language=language,
        rows=[
            (row, f"reports/{quote(row.report)}.html", reason(row, language), _errors(row))
            for row in rows
        ],
        counts={status: sum(row.result.status == status for row in rows) for status in _STATUSES},
        labs=[_lab([row for row in rows if row.result.lab == lab], language) for lab in labs],
        copies=copies,
        too_good=[row for row in rows if row.outcome.too_good],
        problems=cohort.problems,
    )


def _errors(row: Row) -> list[str]:
    found = (
        f.code for f in row.result.findings if f.severity == "error" and f.code != "unreadable"
    )
    return [code for code in dict.fromkeys(found) if code not in row.review.waived]


def _lab(rows: list[Row], language: Language) -> _Lab:
    tenths = [min(9, int(share // 10)) for share in shares(rows)]
    known = codes()
    mistakes = [
        (m, explanation(m.code, language).meaning if m.code in known else "")
        for m in commonest_mistakes(rows)[:12]
    ]
    spread = [tenths.count(tenth) for tenth in range(10)]
    return _Lab(
        rows[0].result.lab_name,
        len(rows),
        median_share(rows),
        spread,
        mistakes,
        _plot(rows, language),
    )


def _plot(rows: list[Row], language: Language) -> Markup:
    plots = [row.outcome.plot for row in rows if row.outcome.plot]
    if not plots:
        return Markup()
    fullest = max(plots, key=lambda plot: len(plot.series))
    alike = [
        plot for plot in plots if (plot.x_label, plot.y_label) == (fullest.x_label, fullest.y_label)
    ]
    series = tuple(
        PlotSeries(
            one.section,
            (),
            tuple(
                p
                for plot in alike
                for s in plot.series
                if s.section == one.section
                for p in s.reference
            ),
        )
        for one in fullest.series
    )
    lines = tuple(
        _typical(
            [
                other
                for plot in alike
                for other in plot.lines
                if other.name == line.name and other.points
            ]
        )
        for line in fullest.lines
        if line.points
    )
    return plot_svg(replace(fullest, series=series, lines=lines), rows[0].result.sections, language)


def _typical(lines: list[PlotLine]) -> PlotLine:
    """Each team's line spans its own points. Take a long one, but not the freak longest."""
    return sorted(lines, key=lambda line: line.points[-1][0] - line.points[0][0])[
        len(lines) * 4 // 5
    ]
