"""The sentences of a finding: what is wrong, how to mend it, and what follows from it."""

from statistics import median

from grader.checks.findings import Cause
from grader.checks.worksheet import Fault, Node, Worksheet
from grader.expressions.evaluation import at
from grader.expressions.notation import Written
from grader.expressions.tree import Name, Operation
from grader.messages import Listed, Message, Words


def fact_of(node: Node, fault: Fault) -> Message:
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


def unexplained(node: Node, fault: Fault) -> Message:
    return Message("cause.unknown-typed" if fault.entry.is_typed else "cause.unknown-formula")


def mending(sheet: Worksheet, node: Node, cause: Cause) -> list[Message]:
    tree = node.tree
    match tree:
        case Operation("if") | Operation("^", (Name(), _)):
            return []
    if (
        not tree
        or not node.quantity.is_result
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


def followers(node: Node, fault: Fault, worksheets: list[Worksheet]) -> list[Message]:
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
