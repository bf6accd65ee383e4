"""The summary that `labgrade grade` ends with."""

from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from grader.cohort.gradebook import reason
from grader.cohort.outputs import Written
from grader.cohort.run import Cohort
from grader.cohort.summary import commonest_mistakes, median_share
from grader.messages import Language, say
from grader.reports.display import printable

_MOST_LISTED = 40


def print_summary(
    console: Console, cohort: Cohort, written: Written, out: Path, language: Language
) -> None:
    def section(title: str, lines: list[str], style: str = "bold") -> None:
        if lines:
            console.print(Text(f"\n{say(f'cohort.{title}', language)}", style))
        for line in lines[:_MOST_LISTED]:
            console.print(Padding(Text(printable(line)), (0, 0, 0, 2), expand=False))
        if len(lines) > _MOST_LISTED:
            console.print(
                Text("  " + say("cohort.and-more", language, count=len(lines) - _MOST_LISTED))
            )

    rows = cohort.rows
    counts = {
        status.replace("-", "_"): sum(row.result.status == status for row in rows)
        for status in ("graded", "needs-review", "unreadable")
    }
    console.print(Text(say("cohort.counts", language, count=len(rows), **counts), "bold"))
    for name in dict.fromkeys(row.result.lab_name for row in rows if row.result.lab):
        own = [row for row in rows if row.result.lab_name == name]
        console.print(
            Text(
                say(
                    "cohort.lab-summary",
                    language,
                    lab=printable(name),
                    count=len(own),
                    median=median_share(own),
                )
            )
        )
    section(
        "commonest",
        [f"{mistake.code}: {mistake.teams}" for mistake in commonest_mistakes(rows)[:5]],
    )
    section(
        "need-you",
        [f"{row.id}: {reason(row, language)}" for row in rows if row.needs_teacher],
        "bold yellow",
    )
    section(
        "several-files",
        [
            f"{row.id}: {row.note.render(language)}"
            for row in rows
            if row.note and not row.needs_teacher
        ],
    )
    section(
        "as-class-lab",
        [
            f"{row.id}: {row.outcome.note.render(language)}"
            for row in rows
            if row.outcome.note and not row.needs_teacher
        ],
    )
    section("copies", [f"{copy.first} ~ {copy.second}" for copy in written.copies])
    section("problems", [*cohort.problems, *written.notes], "bold yellow")
    console.print(
        Text(
            "\n"
            + say(
                "cohort.written",
                language,
                folder=printable(str(out)),
                files=[*written.files, "reports/"],
            )
        )
    )
