"""A solution for the terminal: worked examples, then tables."""

from collections.abc import Callable, Iterator

from rich.cells import cell_len

from grader.expressions.evaluation import aggregates, evaluate_at, known
from grader.expressions.notation import write
from grader.expressions.tree import Name, Operation, Tree, names
from grader.messages import Language, Rounded, decimal_mark, number, say
from grader.reports.display import printable
from grader.solution.gaps import unit_after
from grader.solution.layout import heading
from grader.solution.model import Item, Sampling, Solution, Solved, element
from grader.solution.propagation import formula_of

WIDTH = 80
_NO_VALUE = "–"
_AGREEMENT = 0.05


def solution_text(
    solution: Solution,
    language: Language,
    sampling: Sampling | None = None,
    plain: Callable[[str], str] = str,
) -> str:
    """`plain` respells a text as the terminal will, so that it can be measured."""
    writer = _Writer(solution, language, plain)
    lines = list(writer.whole())
    if sampling:
        lines += [*writer.title(writer.say("monte-carlo")), *writer.sampled(sampling)]
    return "".join(line.rstrip() + "\n" for line in lines)


def sampling_text(solution: Solution, language: Language, sampling: Sampling) -> str:
    return "\n".join(_Writer(solution, language, str).sampled(sampling))


class _Writer:
    def __init__(self, solution: Solution, language: Language, plain: Callable[[str], str]) -> None:
        self.solution, self.language, self.plain = solution, language, plain

    def say(self, key: str, **values: object) -> str:
        return say(f"solution.{key}", self.language, **values)

    def whole(self) -> Iterator[str]:
        solution = self.solution
        yield from self.wrapped(
            self.say("title", lab=solution.rubric.keys.name, file=solution.file)
        )
        yield from [""] * bool(solution.notes)
        for note in solution.notes:
            yield from self.wrapped(note.render(self.language), "! ", "  ")
        for part in solution.parts:
            if part.own and (not part.base or part.section.is_series):
                yield from self.title(part.name.render(self.language))
                yield from self.section(part)
                yield from self.what_ifs(part)

    def section(self, part: Solved) -> Iterator[str]:
        singles = [i for i in part.own if i.is_input and not part.is_per_point(i)]
        for item in singles:
            text = f"{self.symbol(item)} = {self.value(item, 0)}{unit_after(item.quantity)}"
            origin = self.say(f"from-{item.origin}")
            yield from self.wrapped(
                f"{text}  ({item.quantity.name.render(self.language)}; {origin})", "", "    "
            )
        columns = [item for item in part.own if part.is_per_point(item)]
        steps = [item for item in part.own if not item.is_input and item.origin != "copy"]
        point = max(
            range(part.size), key=lambda p: sum(known([element(i.values, p)]) for i in columns)
        )
        yield from [""] * bool(singles and steps)
        if columns and steps:
            yield from self.wrapped(self.say("at-point", point=point + 1))
        for item in steps:
            yield from self.step(item, point)
        shown = [
            item
            for item in columns
            if not any(other.uncertainty is item for other in columns)  # it follows the ±
        ]
        points = range(part.size)
        yield from self.table(
            [self.say("point"), *(str(p + 1) for p in points)],
            [
                [heading(i.quantity, self.language), *(self.value(i, p) for p in points)]
                for i in shown
            ],
        )

    def step(self, item: Item, point: int) -> Iterator[str]:
        name = item.quantity.name.render(self.language)
        sides = []
        if formula := formula_of(item):
            tree, inputs = formula
            values = {key: source.values for key, source in inputs.items()}

            def symbolic(tree: Tree) -> str:
                return write(tree, lambda key: self.symbol(inputs[key], item), self.language)

            while isinstance(tree, Operation) and tree.operator == "if":
                test, yes, no = tree.operands
                holds = evaluate_at(test, values, point)
                name += self.say("if" if holds else "unless", test=symbolic(test))
                tree = yes if holds else no
            sides.append(symbolic(tree))
            if not isinstance(tree, Name) and not aggregates(tree):
                numbers = {k: number(element(values[k], point), self.language) for k in names(tree)}
                sides.append(write(tree, numbers.__getitem__, self.language))
        sides = [*dict.fromkeys(sides), self.value(item, point) + unit_after(item.quantity)]
        yield from self.wrapped(name, "", "  ")
        symbol = self.plain(self.symbol(item))
        line = self.plain(f"    {' = '.join([symbol, *sides])}")
        if cell_len(line) <= WIDTH:
            yield line
            return
        margin = " " * (4 + cell_len(symbol))
        for index, side in enumerate(sides):
            start = margin if index else f"    {symbol}"
            yield from self.wrapped(side, f"{start} = ", f"{margin}   ")

    def what_ifs(self, base: Solved) -> Iterator[str]:
        variants = [part for part in self.solution.parts if part.base is base]
        if not variants or base.section.is_series:
            return
        yield from self.title(self.say("what-ifs", section=base.name))
        for part in variants:
            changes = [
                f"{self.symbol(item)} = {self.value(item, 0)}{unit_after(item.quantity)}"
                for item in map(part.items.__getitem__, part.changed)
            ]
            text = (
                f"{part.change.render(self.language) if part.change else ''}: {'; '.join(changes)}"
            )
            yield from self.wrapped(text, f"({part.number}) ", "    ")
        ids = [
            id
            for id, item in base.items.items()
            if known(item.values) and any(part.items[id].part == part.id for part in variants)
        ]
        titles = [self.say("as-given"), *(f"({part.number})" for part in variants)]
        yield from self.table(
            ["", *(heading(base.items[id].quantity, self.language) for id in ids)],
            [
                [title, *(self.value(part.items[id], 0) for id in ids)]
                for title, part in zip(titles, (base, *variants), strict=True)
            ],
        )

    def sampled(self, sampling: Sampling) -> Iterator[str]:
        if not sampling.spreads:
            yield from self.wrapped(self.say("nothing-sampled"))
            return
        yield from self.wrapped(self.say("sampled", samples=sampling.samples, seed=sampling.seed))
        worst = 0.0
        for part in self.solution.parts:
            rows = [["", *map(self.say, ("point", "linear-u", "sampled-u", "difference"))]]
            for item in filter(sampling.spreads.__contains__, part.own):
                pairs = enumerate(zip(item.spreads, sampling.spreads[item], strict=False))
                excess = {p: s / u - 1 for p, (u, s) in pairs if u > 0 and s == s}
                if not excess:
                    continue
                point = max(excess, key=lambda p: abs(excess[p]))
                worst = max(worst, abs(excess[point]))
                spreads = item.spreads[point], sampling.spreads[item][point]
                rows.append(
                    [
                        heading(item.quantity, self.language),
                        str(point + 1) if part.is_per_point(item) else _NO_VALUE,
                        *(number(u, self.language, 3) for u in spreads),
                        decimal_mark(
                            f"{round(100 * excess[point], 1) + 0.0:+.1f} %", self.language
                        ),
                    ]
                )
            if len(rows) > 1:
                first, *columns = map(list, zip(*rows, strict=True))
                yield from ("", *self.wrapped(part.name.render(self.language)))
                yield from list(self.table(first, columns))[1:]
        yield ""
        verdict = "agrees" if worst <= _AGREEMENT else "disagrees"
        yield from self.wrapped(self.say(verdict, limit=100 * _AGREEMENT))

    def symbol(self, item: Item, seen_from: Item | None = None) -> str:
        """With its section, where that is another one."""
        symbol = item.quantity.symbol.render(self.language)
        section = self.solution.rubric.sections.get(item.part)
        if seen_from and section in self.solution.rubric.worked and item.part != seen_from.part:
            return f"{symbol}[{item.part}]"
        return symbol

    def value(self, item: Item, point: int) -> str:
        x, u = element(item.values, point), element(item.spreads, point)
        if x != x:
            return _NO_VALUE
        if u > 0:
            return Rounded(x, u).render(self.language)
        digits = 2 if item.of else 6 if item.is_input or item.origin == "copy" else 4
        return number(x, self.language, digits)

    def title(self, text: str) -> Iterator[str]:
        lines = list(self.wrapped(text))
        yield from ("", *lines, "=" * max(map(cell_len, lines)))

    def wrapped(self, text: str, first: str = "", rest: str = "") -> Iterator[str]:
        line, *words = self.plain(printable(text)).split(" ")
        line = first + line
        for word in words:
            if cell_len(line) + 1 + cell_len(word) > WIDTH:
                yield line
                line = rest + word
            else:
                line += " " + word
        yield line

    def table(self, first: list[str], columns: list[list[str]]) -> Iterator[str]:
        """As many blocks as the width needs, each beginning with the first column."""

        def padded(column: list[str], left: bool = False) -> list[str]:
            texts = [self.plain(text) for text in column]
            width = max(map(cell_len, texts))
            gaps = [" " * (width - cell_len(text)) for text in texts]
            cells = [t + gap if left else gap + t for t, gap in zip(texts, gaps, strict=True)]
            return [cells[0], "-" * width, *cells[1:]]

        blocks: list[list[str]] = []
        for column in map(padded, columns):
            if not blocks or cell_len(blocks[-1][0]) + 2 + cell_len(column[0]) > WIDTH:
                blocks.append(padded(first, left=True))
            blocks[-1] = [f"{row}  {cell}" for row, cell in zip(blocks[-1], column, strict=True)]
        for block in blocks:
            yield from ("", *block)
