"""Judge what is not calculated: readings, the rig's constants, and properties from tables."""

from dataclasses import replace

from grader.checks.findings import Cause
from grader.checks.inference import Band, accepted_band
from grader.checks.matching import holds
from grader.checks.tolerance import misses
from grader.checks.unit_slips import conversion_cause, is_unit_ratio, unit_ratios
from grader.checks.verdicts import record
from grader.checks.worksheet import Fault, Node, Worksheet, alike
from grader.expressions.evaluation import Vector, at, evaluate, known
from grader.locate.entries import Entry
from grader.messages import Message


def judge_given(sheet: Worksheet, node: Node, entry: Entry) -> None:
    node.right = node.own = entry.values
    node.verdicts = ["ok" if x == x else "missing" for x in entry.values]
    if entry.stated_unit not in ("", entry.unit):
        labelled = entry.read_in(entry.stated_unit)
        points = [point for point, x in enumerate(entry.values) if x == x]
        cause = Cause("unit-label", scale=labelled.typical / entry.typical)
        node.faults.append(Fault(labelled, points, entry.values, [cause]))
        node.others.append(labelled.values)
        node.blame.add(node)
        node.verdicts = ["wrong" if verdict == "ok" else verdict for verdict in node.verdicts]
    node.others += [repeat.values for repeat in entry.repeats]
    judge_copies(sheet, node)


def judge_copies(sheet: Worksheet, node: Node) -> None:
    """A conversion or a mean must agree with what it is taken from."""
    steps = node.entry.steps if node.entry and node.quantity.is_result and node.tree else None
    for copy in sheet.part.entries.get(node.id, [])[1:]:
        if len(copy.values) != len(node.own) and len(node.own) > 1:
            continue
        fitting = next(
            (v for v in (node.own, *node.others, node.right) if not misses(copy, v, steps)),
            None,
        )
        if fitting:
            if (
                fitting is node.own
                and node.id in sheet.part.sources
                and not alike(copy.values, node.own)
            ):
                node.slack = [
                    abs(at(copy.values, i) - x) if at(copy.values, i) == at(copy.values, i) else 0.0
                    for i, x in enumerate(node.own)
                ]
            continue
        points = misses(copy, node.own, steps)
        ratio = is_unit_ratio(copy, node.own, points, copy.quantity)
        cause = (
            conversion_cause(ratio)
            if ratio
            else Cause(
                "wrong-value",
                Message("cause.copy", cells=node.entry.ranges() if node.entry else []),
            )
        )
        if ratio and node.entry and node.entry.unit != copy.unit:
            key = (
                "cause.unconverted"
                if alike(copy.numbers, node.entry.numbers)
                else "cause.misconverted"
            )
            cells = Message("cause.in-cells", cells=node.entry.ranges())
            cause = replace(
                cause,
                why=Message(
                    key,
                    symbol=node.quantity.symbol,
                    unit=node.entry.unit,
                    cells=cells,
                    wanted=copy.unit,
                ),
            )
        node.faults.append(Fault(copy, points, node.own, [cause]))
        node.others.append([x if x == x else at(node.own, i) for i, x in enumerate(copy.values)])
        node.blame.add(node)


def judge_constant(sheet: Worksheet, node: Node, entry: Entry) -> None:
    quantity = node.quantity
    sheet.work_out_unshown(node)
    expected, followed = node.right, node.own
    if quantity.formula and node.id not in sheet.fixed:
        expected, followed = (
            evaluate(quantity.formula, v(quantity.formula)) for v in (sheet.right, sheet.own)
        )
    is_set = node.id in sheet.fixed and quantity.value is not None
    bands = [
        (None if is_set else accepted_band(sheet, node, point)) or (at(expected, point),) * 2
        for point in range(len(entry.values))
    ]
    outside = [point for point, band in enumerate(bands) if not _within(entry, point, band)]
    if (
        quantity.formula is None
        and quantity.keys.tabulated
        and quantity.section != sheet.section.id
    ):
        outside = []  # a temperature from --set only fills a gap
    if not outside or not known(expected):
        exact = not quantity.accept and known(expected) and not misses(entry, expected)
        node.right, node.blame = expected if exact else entry.values, set()
        record(sheet, node, node.right, [0.0], set(), Fault(entry, [], expected, []))
        node.slack = node.slack if exact else [0.0]
        return
    node.right = expected
    if node.blame and not misses(entry, followed):
        for fault in (fault for root in node.blame for fault in root.faults):
            fault.followed = True
        record(sheet, node, followed, [0.0], set(outside), Fault(entry, [], expected, []))
        return
    node.blame = set()
    cause = _cause(sheet, node, entry, expected, bands[outside[0]], outside[0])
    record(sheet, node, node.right, [0.0], set(), Fault(entry, outside, node.right, [cause]))
    node.slack = [0.0]


def _within(entry: Entry, point: int, band: Band, scale: float = 1.0) -> bool:
    """Rounding counts, but 0.001 is no rounding of 0.0006."""
    x = entry.values[point] / scale
    rounding = min(entry.steps[point] / scale / 2, 0.13 * abs(x)) + 0.002 * abs(x)
    return x != x or band[0] - rounding <= x <= band[1] + rounding


def _cause(
    sheet: Worksheet, node: Node, entry: Entry, expected: Vector, band: Band, point: int
) -> Cause:
    quantity = node.quantity
    for slip in (*quantity.slips, *quantity.confusions):
        values = sheet.own(slip.tree) | {node.id: expected}
        if any(holds(sheet, slip.when)) and not misses(
            entry, evaluate(slip.tree, values), floor=0.01
        ):
            if slip.instead_of:
                node.right = evaluate(slip.instead_of, sheet.right(slip.instead_of))
            return Cause(slip.code, slip.why, severity=slip.severity)
    narrow = band if band[0] > 0.5 * band[1] else (at(expected, point),) * 2
    for ratio in unit_ratios(quantity):
        if _within(entry, point, narrow, ratio):
            return conversion_cause(ratio)
    if quantity.formula:
        given = [
            n
            for n in sheet.inputs(
                quantity.accept[0] if quantity.accept else quantity.formula
            ).values()
            if n.entry or n.id in sheet.fixed
        ]
        conditions = [
            Message(
                "finding.equals",
                symbol=n.quantity.symbol,
                value=at(n.right, point),
                unit=n.quantity.unit_text,
            )
            for n in given
        ]
        return Cause(
            quantity.keys.code,
            Message("cause.table", conditions=conditions)
            if given
            else Message("cause.table-unstated"),
        )
    if quantity.is_given:
        return Cause("wrong-input", Message("cause.assigned"))
    name = (
        quantity.id if quantity.section != sheet.section.id else f"{quantity.section}.{quantity.id}"
    )
    return Cause(
        quantity.keys.code,
        Message(
            "cause.constant",
            name=name,
            value=f"{entry.values[point]:g}",
            unit=quantity.unit_text if quantity.unit_text != "1" else "",
        ),
    )
