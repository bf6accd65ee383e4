"""Turn wrong numbers into findings: which are reported, how gravely, and which are one mistake."""

from collections.abc import Iterator
from dataclasses import replace

from grader.checks.findings import Cause, Issue
from grader.checks.proof import asking, question_on, unproven
from grader.checks.wording import fact_of, followers, mending, unexplained
from grader.checks.workings import fault_working
from grader.checks.worksheet import Fault, Node, Worksheet, alike
from grader.expressions.evaluation import at
from grader.labels.meaning import SURE
from grader.messages import Message
from grader.rubric.schema import Severity
from grader.units import any_unit, named_unit

_FEWEST_TO_DOUBT = 3


def report_mistakes(worksheets: list[Worksheet]) -> list[Issue]:
    faulty = [
        (sheet, node, fault)
        for sheet in worksheets
        for node in sheet.nodes.values()
        for fault in node.faults
    ]
    # A constant is judged once for each series that uses it.
    followed = {(node.id, fault.entry.places) for _, node, fault in faulty if fault.followed}
    found: dict[object, Issue] = {}
    for sheet, node, fault in faulty:
        fault.followed = (node.id, fault.entry.places) in followed
        for issue in _issues(sheet, node, fault, worksheets):
            found.setdefault((issue.code, issue.quantity, issue.cells, issue.mistake), issue)
    return [*found.values(), *_likely_misread(list(found.values()), worksheets)]


def _likely_misread(issues: list[Issue], worksheets: list[Worksheet]) -> Iterator[Issue]:
    """Students make slips that have causes. Whole columns without one may be our misreading."""
    unexplained = [
        issue
        for issue in issues
        if (issue.code, issue.severity) == ("wrong-value", "error") and len(issue.points) > 2
    ]
    sections = {issue.section for issue in unexplained}
    if len({issue.quantity for issue in unexplained}) >= _FEWEST_TO_DOUBT or any(
        _fits_theory_only_as_written(sheet) for sheet in worksheets if sheet.part.id in sections
    ):
        yield Issue("needs-review", "warning", "", "", Message("review.unexplained"))


def _fits_theory_only_as_written(sheet: Worksheet) -> bool:
    """The student's results are near the theory, and those from what we took for readings far."""
    trend = sheet.section.keys.trend
    if not trend or not trend.theory:
        return False
    y, theory = sheet.nodes[trend.y], sheet.nodes[trend.theory]
    return alike(y.own, theory.own, 0.6) and not any(
        0.5 < x / (at(theory.right, point) or 1) < 2 for point, x in enumerate(y.right)
    )


def _issues(
    sheet: Worksheet, node: Node, fault: Fault, worksheets: list[Worksheet]
) -> Iterator[Issue]:
    quantity, entry = node.quantity, fault.entry
    is_copy = node.entry is not None and entry.places != node.entry.places
    causes = fault.causes
    only_mislabelled = (
        causes[0].scale
        and not fault.followed
        and (node.confirmed or causes[0].code == "unit-label")
    )
    if only_mislabelled and not entry.stated_unit:
        _acquit(node, fault)
        return
    severity = _severity(sheet, node, fault, is_copy)
    if severity is None:
        _acquit(node, fault)
        return
    section = (
        sheet.part.id
        if quantity.section == sheet.section.id or len(entry.places) > 1
        else quantity.section
    )
    points = tuple(point + 1 for point in fault.points) if len(entry.places) > 1 else ()
    issue = Issue(
        "",
        severity,
        section,
        node.id,
        fact_of(node, fault),
        points=points,
        cells=tuple(entry.ranges(fault.points)),
    )
    if is_copy and node.id in sheet.part.sources and not causes[0].scale and entry.is_typed:
        fact = Message(
            "review.two-readings",
            symbol=quantity.symbol,
            other=node.entry.ranges() if node.entry else [],
            name=f"{sheet.part.id}.{node.id}",
            cells=issue.cells[0],
        )
        yield replace(issue, code="needs-review", severity="warning", fact=fact)
        return
    if only_mislabelled or causes[0].code == "unit-label":
        yield _mislabelled(issue, node, fault)
        return
    if is_copy and fault.followed:
        node.entry, node.verdicts = (
            entry,
            ["wrong" if p in fault.points else "ok" for p in range(len(entry.values))],
        )
    issue = replace(issue, working=fault_working(sheet, node, fault))
    for cause in causes:
        advice = [
            cause.why or unexplained(node, fault),
            *mending(sheet, node, cause),
            *followers(node, fault, worksheets),
        ]
        found = replace(
            issue,
            code=cause.code,
            severity=cause.severity or severity,
            advice=tuple(advice),
            hint=Message("finding.hint", symbol=quantity.symbol),
            mistake=_identity(sheet, node, cause),
        )
        question = question_on(sheet, node, fault)
        yield unproven(found, asking(question, sheet.part.id)) if question else found


def _severity(sheet: Worksheet, node: Node, fault: Fault, is_copy: bool) -> Severity | None:
    """None for a number that nothing depends on and that may not be what we took it for."""
    entry, cause = fault.entry, fault.causes[0]
    is_constant = (
        not node.quantity.is_result
        and not node.quantity.is_uncertainty
        and node.id not in sheet.part.sources
    )
    is_aside = len(entry.values) == 1 and node.id not in sheet.rubric.required[sheet.section.id]
    if (
        is_aside
        and node.quantity.is_result
        and node.confirmed
        and not is_copy
        and not fault.followed
        and not cause.scale
    ):
        return "warning" if entry.sure >= 0.9 and len(entry.label) > 2 else None
    is_step = sheet.section.is_linked and node.id not in sheet.rubric.required[sheet.section.id]
    if (
        is_step
        and node.confirmed
        and not fault.followed
        and not cause.why
        and len(fault.points) > 1
    ):
        return None
    if is_copy and not fault.followed:
        return "warning" if cause.scale and entry.stated_unit and entry.sure >= 0.9 else None
    if (
        is_constant
        and not is_copy
        and not fault.followed
        and not (cause.scale and node.confirmed and entry.sure >= SURE)
    ):
        if entry.sure < 0.9 or len(entry.label) < 3:
            return None
        return "warning" if node.confirmed or node.quantity.formula is None else "error"
    return "warning" if node.quantity.keys.lenient and cause.why is None else "error"


def _acquit(node: Node, fault: Fault) -> None:
    if node.entry and node.entry.places == fault.entry.places:
        scale = fault.causes[0].scale
        node.entry = (
            node.entry.but(values=[x / scale for x in node.entry.values]) if scale else None
        )
        node.verdicts = ["ok" if verdict == "wrong" else verdict for verdict in node.verdicts]


def _mislabelled(issue: Issue, node: Node, fault: Fault) -> Issue:
    entry = fault.entry
    stated = any_unit(entry.stated_unit)
    real = stated and named_unit(
        stated._replace(scale=stated.scale / fault.causes[0].scale), node.quantity.usual_units
    )
    symbol = node.quantity.symbol
    fact = Message(
        "finding.unit-label" if real else "finding.unit-label-unnamed",
        symbol=symbol,
        stated=entry.stated_unit,
        real=real,
    )
    code = "unit-conversion" if fault.followed else "unit-label"
    advice = Message("finding.label-followed" if fault.followed else "finding.mend-label")
    if node.entry and node.entry.places == entry.places:
        node.entry = entry
    return replace(
        issue,
        code=code,
        fact=fact,
        advice=(advice,),
        hint=Message("finding.hint", symbol=symbol),
        mistake=(code, node.id),
    )


def _identity(sheet: Worksheet, node: Node, cause: Cause) -> tuple[object, ...]:
    if cause.code == "wrong-property":
        return cause.code, node.quantity.section
    if node.quantity.is_uncertainty and cause.code.startswith("uncertainty-"):
        return cause.code, getattr(cause.why, "key", "")
    if sheet.section.is_linked and cause.why:
        return cause.code, node.id, sheet.section.builds_on, getattr(cause.why, "key", "")
    return (
        cause.code,
        node.id,
        sheet.section.is_series,
        getattr(cause.why, "key", cause.why) if cause.why else sheet.section.id,
    )
