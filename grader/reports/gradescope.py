"""The results.json of a Gradescope autograder."""

import msgspec

from grader.messages import say
from grader.reports import display
from grader.result import Result


def render_gradescope(result: Result) -> bytes:
    """What the teacher marks is left out, so that Gradescope's manual questions can hold it."""
    tests = []
    found = list(display.mistakes(result))
    for criterion in result.criteria:
        texts = [text for finding, _, text in found if finding.criterion == criterion.id]
        tests.append(
            {
                "name": criterion.name,
                "score": criterion.score,
                "max_score": criterion.max_score,
                "status": "passed" if criterion.score == criterion.max_score else "failed",
                "output": "\n\n".join(map(display.printable, texts)),
                "output_format": "text",
                "visibility": "visible",
            }
        )
    automatic = {criterion.id for criterion in result.criteria}
    lines = [say("report.needs-review", result.language).capitalize()] * (
        result.status == "needs-review"
    )
    lines += [text for finding, _, text in found if finding.criterion not in automatic]
    if names := [criterion.name for criterion in result.manual_criteria]:
        lines.append(f"{say('report.for-teacher', result.language)}: {', '.join(names)}")
    output = "\n\n".join(map(display.printable, lines))
    return (
        msgspec.json.encode(
            {"score": result.score or 0, "output": output, "output_format": "text", "tests": tests}
        )
        + b"\n"
    )
