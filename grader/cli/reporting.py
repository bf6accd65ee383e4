"""Send the results of `labgrade check` to the terminal or to a file, in the chosen format."""

import io
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from grader.cli import options
from grader.errors import LabgradeError
from grader.result import Result


@dataclass(frozen=True)
class Reporter:
    format: str
    output: Path | None
    files: list[Path]
    show_all: bool
    verbose: bool

    def report(self, results: Iterable[Result]) -> int:
        """Each result is shown as soon as it is ready. Returns the exit status."""
        status, kept = 0, []
        for index, result in enumerate(results):
            status = max(status, result.exit_status)
            if result.status == "unreadable":
                options.complain(f"{result.file}: {result.findings[0].message}")
                if self.format in ("text", "xlsx"):
                    continue
            if self.output:
                kept.append(self._rendered(result))
            elif self.format == "text":
                self._print(result, first=index == 0)
            else:
                options.deliver(self._rendered(result), None, self.files)
        if kept:
            options.deliver(b"".join(kept), self.output, self.files)
        return status

    def _print(self, result: Result, first: bool, file: io.StringIO | None = None) -> None:
        from grader.reports.terminal import print_result

        console = options.console(file=file, width=80) if file else options.console()
        console.line(0 if first else 1)
        print_result(console, result, self.show_all, self.verbose)

    def _rendered(self, result: Result) -> bytes:
        if self.format == "json":
            return result.to_json().encode() + b"\n"
        if self.format == "html":
            from grader.reports.html import render_html

            return render_html(result).encode()
        if self.format == "xlsx":
            from grader.reports.marked import marked_workbook

            return marked_workbook(result, self.files[0].read_bytes())
        if self.format == "gradescope":
            from grader.reports.gradescope import render_gradescope

            return render_gradescope(result)
        text = io.StringIO()
        self._print(result, first=len(self.files) == 1, file=text)
        return text.getvalue().encode()

    def watch(self, check: Callable[[], Result]) -> int:
        from grader.reports.terminal import print_changes
        from grader.watching import changes, results_on_save

        status, last = 0, None
        console = options.console(stderr=self.format != "text" and not self.output)
        with suppress(KeyboardInterrupt):
            for result in results_on_save(self.files[0], check):
                if last:
                    console.rule()
                try:
                    status = self.report([result])
                except LabgradeError as error:
                    options.complain(error.message.render(result.language))
                is_read = result.status != "unreadable"
                print_changes(console, result, changes(last, result) if last and is_read else None)
                console.file.flush()
                last = result if is_read else last
        return status
