"""What the page's worker calls. It runs under Pyodide."""

import io
import sys
from collections.abc import Callable
from functools import lru_cache
from gzip import decompress
from importlib import invalidate_caches
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from msgspec.structs import replace

from grader.guarded import Request, guarded_check
from grader.messages import Language
from grader.reports.html import environment, render_html
from grader.result import Result
from grader.rubric.load import load_rubric
from rubrics import COMMONEST


class Checker:
    def __init__(self, home: str, hints: bool, fetch_units: Callable[[], bytes]) -> None:
        """`home` is where the engine was unpacked."""
        rubric = Path(home, "lab.toml")
        self._lab = str(rubric) if rubric.exists() else None
        self._hints = hints
        # The marked-up workbook is asked for after the report of the same file.
        self._result = lru_cache(maxsize=1)(self._check)
        sys.meta_path.insert(0, _UnitsOnDemand(home, fetch_units))
        # Done while the student is still looking for the file.
        load_rubric(self._lab or COMMONEST)
        environment().get_template("report.html")

    def report(self, name: str, data: bytes, language: Language) -> dict[str, str]:
        result = self._result(name, data, language)
        if result.status == "unreadable":
            return {"refusal": result.findings[0].message}
        return {"html": render_html(result)}

    def marked(self, name: str, data: bytes, language: Language) -> bytes:
        from grader.reports.marked import marked_workbook

        return marked_workbook(self._result(name, data, language), data)

    def _check(self, name: str, data: bytes, language: Language) -> Result:
        with TemporaryDirectory() as folder:
            path = Path(folder, Path(name).name or "workbook")
            path.write_bytes(data)
            result = guarded_check(path, Request(self._lab, language=language, hints=self._hints))
        return replace(result, file=name)


class _UnitsOnDemand:
    """Unpacks pint just before it is imported, and leaves the importing to the usual finders."""

    def __init__(self, home: str, fetch: Callable[[], bytes]) -> None:
        self._home, self._fetch = home, fetch

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pint" and not Path(self._home, "pint").exists():
            with ZipFile(io.BytesIO(decompress(self._fetch()))) as archive:
                archive.extractall(self._home)
            invalidate_caches()
