"""What each finding code means, for `labgrade explain` and for the docs' page of codes."""

from typing import NamedTuple

from grader.errors import LabgradeError
from grader.messages import Language, catalogue, say


class Explanation(NamedTuple):
    meaning: str
    wrong: str
    right: str
    nudge: str


def codes() -> list[str]:
    return [key.removesuffix("-nudge") for key in catalogue("code") if key.endswith("-nudge")]


def explanation(code: str, language: Language) -> Explanation:
    if code not in codes():
        raise LabgradeError.unknown("call.unknown-code", code, codes())
    return Explanation(
        *(say(f"code.{code}{part}", language) for part in ("", "-wrong", "-right", "-nudge"))
    )


def codes_page() -> str:
    lines = [
        "# Finding codes",
        "",
        "`labgrade explain CODE` prints the same, also in Polish. The text lives in",
        "`grader/messages/code.toml`; `python -m grader.reports.codes` writes this page from it.",
    ]
    for code in codes():
        meaning, wrong, right, nudge = explanation(code, "en")
        lines += [
            "",
            f"## {code}",
            "",
            f"{meaning} {nudge}",
            "",
            f"- Wrong: `{wrong}`",
            f"- Right: `{right}`",
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    from pathlib import Path

    Path("docs/codes.md").write_text(codes_page(), encoding="utf-8", newline="\n")
