"""Whether the readings can be trusted, and what the rubric has to remark on them."""

from collections.abc import Iterator

from grader.checks.findings import Issue
from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import evaluate, known
from grader.expressions.parsing import parse
from grader.locate.entries import Entry
from grader.messages import Message, Rounded
from grader.sheets.addresses import ranges

_MOST_SPARE_DIGITS = 3


def judge_measurements(sheet: Worksheet) -> Iterator[Issue]:
    for node in sheet.nodes.values():
        if node.entry:
            yield from _unusable_cells(sheet, node, node.entry)
            if node.id in sheet.part.sources:
                yield from _range(sheet, node, node.entry)
            yield from _excess_digits(sheet, node, node.entry)
        if node.remark and node.entry:
            yield Issue(
                "uncertainty-input",
                "warning",
                sheet.part.id,
                node.id,
                node.remark,
                cells=tuple(node.entry.ranges()),
            )
    if cells := tuple(ranges(sheet.part.skipped)):
        yield Issue(
            "skipped-row", "note", sheet.part.id, "", Message("finding.skipped-row"), cells=cells
        )
    yield from _all_alike(sheet)
    yield from _unstated(sheet)
    yield from _remarks(sheet)
    wanted, found = sheet.section.keys.points, sheet.part.size
    if found < wanted:
        fact = Message(
            "finding.few-points", section=sheet.section.keys.name, count=found, wanted=wanted
        )
        yield Issue(
            "missing-result",
            "error",
            sheet.part.id,
            next((id for id in reversed(sheet.nodes) if id in sheet.part.sources), ""),
            fact,
            share=(wanted - found) / wanted,
            criterion="points",
        )


def _unusable_cells(sheet: Worksheet, node: Node, entry: Entry) -> Iterator[Issue]:
    is_input = node.id in sheet.part.sources or node.quantity.is_given
    for one in entry.repeats or [entry]:
        for kind, code in (
            ("date", "number-as-date"),
            ("uncomputed", "not-checked"),
            ("error", "formula-error"),
        ):
            points = [point for point, cell in enumerate(one.cells) if cell and cell.kind == kind]
            if points and (kind != "error" or is_input):
                text = next(cell.text for point in points if (cell := one.cells[point]))
                fact = Message(f"review.{kind}", symbol=node.quantity.symbol, text=text)
                numbers = tuple(point + 1 for point in points) if len(one.cells) > 1 else ()
                yield Issue(
                    code,
                    "warning",
                    sheet.part.id,
                    node.id,
                    fact,
                    points=numbers,
                    cells=tuple(one.ranges(points)),
                    for_teacher=True,
                )


def _range(sheet: Worksheet, node: Node, entry: Entry) -> Iterator[Issue]:
    quantity = node.quantity
    outside = [point for point, x in enumerate(node.right) if x == x and not quantity.admits(x)]
    if not outside or not quantity.range or sheet.rubric.is_off_rig(quantity):
        return
    low, high = quantity.range
    fact = Message(
        "finding.out-of-range", symbol=quantity.symbol, low=low, high=high, unit=quantity.unit_text
    )
    cells, points = (
        tuple(entry.ranges(outside)),
        tuple(p + 1 for p in outside) if len(node.right) > 1 else (),
    )
    if 2 * len(outside) > len(node.right):
        advice = Message(
            "review.out-of-range",
            name=f"{sheet.part.id}.{node.id}",
            cells=entry.ranges()[0],
            unit=quantity.usual_units[0],
        )
        yield Issue(
            "needs-review", "warning", sheet.part.id, node.id, fact, (advice,), points, cells
        )
    else:
        yield Issue(
            "out-of-range",
            "warning",
            sheet.part.id,
            node.id,
            fact,
            (Message("finding.check-reading"),),
            points,
            cells,
        )


def _excess_digits(sheet: Worksheet, node: Node, entry: Entry) -> Iterator[Issue]:
    """A result typed beside its uncertainty should end where the uncertainty does."""
    if (
        node.quantity.is_uncertainty
        or node.id not in sheet.rubric.required[sheet.section.id]
        or node.faults
    ):
        return
    spread = sheet.section.uncertainties.get(node.id)
    beside = sheet.nodes[spread.id].entry if spread else None
    if (
        not beside
        or not entry.is_typed
        or len(beside.values) != len(entry.values)
        or node.id in sheet.part.sources
    ):
        return
    # Ten digits and more are a formula's value pasted or exported, not a typed result.
    points = [
        p
        for p, step in enumerate(entry.steps)
        if 1e-9 * abs(entry.values[p]) < step < beside.values[p] / 10**_MOST_SPARE_DIGITS
    ]
    if 2 * len(points) > len(entry.values):
        point = points[0]
        fact = Message(
            "finding.excess-digits",
            symbol=node.quantity.symbol,
            rounded=Rounded(entry.values[point], beside.values[point]),
        )
        yield Issue(
            "excess-digits",
            "note",
            sheet.part.id,
            node.id,
            fact,
            cells=tuple(entry.ranges()),
            mistake=("excess-digits",),
            hint=Message("finding.excess-digits-hint", symbol=node.quantity.symbol),
        )


def _all_alike(sheet: Worksheet) -> Iterator[Issue]:
    trend = sheet.section.keys.trend
    readings = [sheet.nodes[id].right for id in sheet.part.sources]
    rows = set(zip(*(vector for vector in readings if len(vector) > 1), strict=True))
    alike = len(rows) == 1 or (trend is not None and len(set(sheet.nodes[trend.x].right)) == 1)
    if sheet.part.size > 2 and alike:
        yield Issue(
            "needs-review",
            "warning",
            sheet.part.id,
            "",
            Message("review.all-alike", section=sheet.section.keys.name),
        )


def _unstated(sheet: Worksheet) -> Iterator[Issue]:
    if sheet.base:
        return
    required = [sheet.nodes[id] for id in sheet.rubric.required[sheet.section.id]]
    unchecked = [node for node in sheet.nodes.values() if node.unchecked and node.entry]
    lacking = [
        node
        for node in sheet.nodes.values()
        if sheet.is_unstated(node) and not known(node.right) and not node.quantity.keys.reading
    ]
    if (
        any(not node.quantity.is_uncertainty for node in unchecked if node in required)
        or sheet.unstated
    ):
        for node in [
            *sheet.unstated,
            *(n for n in lacking if not n.quantity.keys.tabulated),
        ] or lacking[:1]:
            fact = Message(
                "review.input",
                symbol=node.quantity.symbol,
                what=node.quantity.name,
                section=sheet.section.keys.name,
                name=f"{sheet.part.id}.{node.id}",
            )
            yield Issue("needs-review", "warning", sheet.part.id, node.id, fact, for_teacher=True)
    if spreads := [node for node in unchecked if node.quantity.is_uncertainty]:
        bases = (sheet.nodes.get(id) for id in spreads[0].quantity.keys.uncertainty_of)
        is_drawn = any(base and sheet.draws_on_others(base) for base in bases)
        key = "review.uncertainty-elsewhere" if is_drawn else "review.uncertainty"
        fact = Message(key, symbols=[node.quantity.symbol for node in spreads])
        cells = tuple(text for node in spreads if node.entry for text in node.entry.ranges())
        yield Issue(
            "uncertainty-input",
            "warning",
            sheet.part.id,
            spreads[0].id,
            fact,
            cells=cells,
            for_teacher=True,
        )
    for node in sheet.nodes.values():
        users = (n for n in sheet.nodes.values() if node.id in n.quantity.inputs)
        if (
            sheet.is_unstated(node)
            and node.quantity.keys.tabulated
            and known(node.right)
            and not any(n.entry or n.assumed or n.confirmed for n in users)
        ):
            fact = Message(
                "finding.assumed",
                symbol=node.quantity.symbol,
                value=node.right[0],
                unit=node.quantity.unit_text,
                name=node.id,
            )
            yield Issue(
                "assumed-value",
                "warning",
                node.quantity.section,
                node.id,
                fact,
                mistake=("assumed", node.id),
            )


def _remarks(sheet: Worksheet) -> Iterator[Issue]:
    for remark in sheet.section.keys.remarks:
        when = parse(remark.when)
        holds = evaluate(when, sheet.right(when))
        points = [point for point, x in enumerate(holds) if x == 1]
        if points and len(points) >= remark.share * len(holds):
            entry = sheet.nodes[remark.quantity].entry
            numbers = tuple(point + 1 for point in points) if len(holds) > 1 else ()
            yield Issue(
                remark.code,
                remark.severity,
                sheet.part.id,
                remark.quantity,
                remark.text,
                points=numbers,
                cells=tuple(entry.ranges(points)) if entry else (),
            )
