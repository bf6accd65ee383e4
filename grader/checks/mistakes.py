"""Turn wrong numbers into findings that say where, what happened, and how to mend it."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from grader.checks.findings import Cause, Issue
from grader.checks.workings import fault_working
from grader.checks.worksheet import Fault, Node, Worksheet
from grader.locate.labels import SURE
from grader.messages import Listed, Message, Words
from grader.rubric.evaluation import at
from grader.rubric.notation import Written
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
    return [*found.values(), *_likely_misread(list(found.values()))]


def _likely_misread(issues: list[Issue]) -> Iterator[Issue]:
    """Students make slips that have causes. Many whole columns without one are our misreading."""
    unexplained = [
        issue
        for issue in issues
        if (issue.code, issue.severity) == ("wrong-value", "error") and len(issue.points) > 2
    ]
    if len({issue.quantity for issue in unexplained}) >= _FEWEST_TO_DOUBT:
        yield Issue("needs-review", "warning", "", "", Message("review.unexplained"))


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
        _fact(node, fault),
        points=points,
        cells=tuple(entry.ranges(fault.points)),
    )
    if is_copy and node.id in sheet.part.sources and not causes[0].scale:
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
            cause.why or _unexplained(node, fault),
            *_mending(sheet, node, cause),
            *_followers(node, fault, worksheets),
        ]
        yield replace(
            issue,
            code=cause.code,
            severity=cause.severity or severity,
            advice=tuple(advice),
            hint=Message("finding.hint", symbol=quantity.symbol),
            mistake=_identity(sheet, node, cause),
        )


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
            replace(node.entry, values=[x / scale for x in node.entry.values]) if scale else None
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


def _fact(node: Node, fault: Fault) -> Message:
    entry, symbol = fault.entry, node.quantity.symbol
    pairs = [(entry.values[p], at(fault.expected, p)) for p in fault.points]
    ratios = [
        x / (abs(wanted) if node.quantity.keys.magnitude else wanted)
        for x, wanted in pairs
        if wanted and x == x and wanted == wanted
    ]
    if not ratios:
        return Message("finding.no-value", symbol=symbol)
    ratio = median(ratios)
    is_steady = all(abs(other - ratio) <= 0.02 * abs(ratio) for other in ratios)
    factor = max(ratio, 1 / ratio) if ratio > 0 else 0.0
    round_factor = float(f"{factor:.2g}")
    is_round = round_factor % 1 == 0 < round_factor - 1 and abs(factor / round_factor - 1) < 0.005
    if is_steady and ratio > 0 and (len(ratios) > 1 or is_round):
        if factor > 1.5:
            key = "finding.times-large" if ratio > 1 else "finding.times-small"
            return Message(
                key, symbol=symbol, factor=round_factor if is_round else float(f"{factor:.3g}")
            )
        key = "finding.per-cent-high" if ratio > 1 else "finding.per-cent-low"
        return Message(key, symbol=symbol, share=float(f"{100 * abs(ratio - 1):.2g}"))
    point = max(
        fault.points,
        key=lambda p: (
            abs(entry.values[p] / (at(fault.expected, p) or 1) - 1)
            if entry.values[p] == entry.values[p]
            else 0
        ),
    )
    per_unit = entry.numbers[point] / entry.values[point] if entry.values[point] else 1.0
    unit = "" if entry.unit == "1" else f" {entry.unit}"
    key = "finding.differs-at" if len(entry.values) > 1 else "finding.differs"
    return Message(
        key,
        symbol=symbol,
        point=point + 1,
        found=entry.numbers[point],
        wanted=(abs if node.quantity.keys.magnitude else float)(at(fault.expected, point))
        * per_unit,
        unit=unit,
    )


def _unexplained(node: Node, fault: Fault) -> Message:
    return Message("cause.unknown-typed" if fault.entry.is_typed else "cause.unknown-formula")


def _mending(sheet: Worksheet, node: Node, cause: Cause) -> list[Message]:
    tree = node.tree
    if (
        not tree
        or not node.quantity.is_result
        or tree[0] == "if"
        or (tree[0] == "^" and tree[1][0] == "name")
        or cause.code in ("unit-conversion", "sliding-reference")
    ):
        return []
    symbols = {name: source.quantity.symbol for name, source in sheet.inputs(tree).items()}
    return [
        Message(
            "finding.mend-formula",
            symbol=node.quantity.symbol,
            formula=Written(tree, lambda name: symbols.get(name, Words(name))),
        )
    ]


def _followers(node: Node, fault: Fault, worksheets: list[Worksheet]) -> list[Message]:
    roots = {
        n
        for sheet in worksheets
        for n in sheet.nodes.values()
        if any(f.entry.places == fault.entry.places for f in n.faults)
    }
    carried = [
        n
        for sheet in worksheets
        for n in sheet.nodes.values()
        if "carried" in n.verdicts and n.blame & roots and n not in roots
    ]
    symbols = list(dict.fromkeys(n.quantity.symbol for n in carried))
    if len(symbols) > 5:
        return [Message("finding.follow-many", symbols=symbols[:4])]
    return (
        [Message("finding.follow", symbols=Listed(tuple(symbols)), count=min(2, len(symbols)))]
        if symbols
        else []
    )
