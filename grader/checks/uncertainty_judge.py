"""One column of propagated uncertainties, held against every fair way to work it out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from grader.checks.findings import Cause
from grader.checks.propagation import is_stated
from grader.checks.sliding import slid_formula
from grader.checks.terms import Term, Way, ways
from grader.checks.tolerance import misses
from grader.checks.uncertainty_slips import (
    LINEAR_SUM,
    RELATIVE,
    Outcome,
    common_slips,
    rarer_slips,
    wrong_sensitivities,
)
from grader.checks.unstated import fitted
from grader.checks.verdicts import record
from grader.checks.worksheet import SMALLEST_ERROR, Fault, Node, Worksheet, alike
from grader.expressions.evaluation import NAN, Vector, at, known
from grader.labels.meaning import PLAIN, SURE
from grader.locate.entries import Entry
from grader.messages import Message

_MOST_DIAGNOSED = 60


def absolute(entry: Entry, of: Node) -> list[Entry]:
    """An uncertainty labelled as relative is turned into an absolute one."""
    if not entry.relative:
        # δ and "error" stand for relative uncertainties as often as for absolute ones.
        is_open = SURE <= entry.sure < 0.8 and not entry.stated_unit
        return [entry, *(absolute(entry.but(relative=True), of)[:-1] if is_open else ())]
    shares = [0.01, 1.0] if entry.stated_unit == "%" or max(entry.numbers) > 0.7 else [1.0, 0.01]
    size = max(len(entry.numbers), len(of.own))
    found = []
    for share in shares:
        scales = [share * abs(at(of.own, i)) for i in range(size)]
        cells = entry.cells * size if len(entry.cells) < size else entry.cells
        values = [at(entry.numbers, i) * scale for i, scale in enumerate(scales)]
        steps = [
            (cell.step if cell else 0) * scale for cell, scale in zip(cells, scales, strict=True)
        ]
        found.append(
            entry.but(
                values=values,
                steps=steps,
                cells=cells,
                places=entry.places * (size // len(entry.places)),
            )
        )
    return [*found, entry.read_in(entry.quantity.unit_text).but(relative=False)]


class Judge:
    def __init__(self, sheet: Worksheet, node: Node, of: Node, entry: Entry) -> None:
        self.sheet, self.node, self.of = sheet, node, of
        self.readings = absolute(entry, of)
        self.entry = self.readings[0]
        self.size = len(self.entry.values)

    def verifies(self) -> bool:
        sheet, of = self.sheet, self.of
        if self._accept(ways(sheet, of)) or self._accept(ways(sheet, of, generous=True)):
            return True
        unstated = (way for way in ways(sheet, of, generous=True) if not way.is_whole)
        return self._accept_unstated([*self._tried(whole=False)[:12], *islice(unstated, 24)])

    def judge(self) -> None:
        if self.verifies():
            return
        whole = self._tried(whole=True)
        if found := self._diagnosis(whole) or self._sliding(whole):
            self._charge(*found)
            return
        nearest = min(
            whole, key=lambda way: len(self._misses(way, way.result(self.size))), default=None
        )
        if nearest and len(self._misses(nearest, nearest.result(self.size))) <= min(
            2, (self.size - 1) / 2
        ):
            self._charge(nearest, Cause("wrong-value"))
            return
        tried = whole or self._tried(whole=False)
        if self._accept_other_inputs(tried):
            return
        if found := self._diagnosis_by_shape(self._with_open_inputs(tried)):
            self._charge(*found)
        elif whole and all(map(self._is_beyond_doubt, whole[0].terms)):
            self._charge(whole[0], Cause("wrong-value"))
        else:
            self.node.own, self.node.unchecked = self.entry.values, True
            self.node.verdicts = ["ok" if x == x else "missing" for x in self.entry.values]

    def _is_settled(self, source: Node) -> bool:
        """Whether a formula or an earlier column has shown which value the student takes."""
        return bool(source.assumed) or source.is_used or source.id in self.sheet.part.traced

    def _with_open_inputs(self, candidates: list[Way]) -> list[Way]:
        """Without the stated uncertainties that the student may not have used."""

        def opened(term: Term) -> Term:
            source = term.uncertainty
            is_open = is_stated(self.sheet, source) and not self._is_settled(source)
            return replace(term, spread=None) if is_open and source.quantity.range else term

        return [replace(way, terms=tuple(map(opened, way.terms))) for way in candidates]

    def _is_beyond_doubt(self, term: Term) -> bool:
        """Whether its uncertainty is the one that the student has used."""
        source = term.uncertainty
        if not source.entry or not is_stated(self.sheet, source):
            return True
        is_read = source.id in self.sheet.part.traced and source.entry.sure >= SURE
        return source.entry.sure >= PLAIN or is_read or source.is_used

    def _tried(self, whole: bool) -> list[Way]:
        """The ways for which all inputs are stated, or those for which some are not."""
        tried = islice(ways(self.sheet, self.of), _MOST_DIAGNOSED)
        return [
            way
            for way in tried
            if way.is_whole == whole and (not whole or known(way.result(self.size)))
        ]

    def _sliding(self, candidates: list[Way]) -> tuple[Way, Cause] | None:
        """Right at the first point, and from there on without one input, whose reference slid."""
        for way in candidates[:8] if self.size > 2 else ():
            missed = self._misses(way, way.result(self.size))
            if 0 in missed:
                continue
            if cause := slid_formula(self.sheet, self.entry):
                return way, cause
            for index, term in enumerate(way.terms):
                source = term.uncertainty.entry
                if source and self._misses(way, way.scaled(index, 0).result(self.size)) == [0]:
                    why = Message("cause.slid", symbol=source.quantity.symbol, cell=source.ranges())
                    return way, Cause("sliding-reference", why)
        return None

    def _slack(self, way: Way, predicted: Vector) -> Vector:
        """Rounded inputs move the result in proportion to their share in it."""
        found = []
        for i in range(self.size):
            total = sum(term.relative(i) ** 2 for term in way.terms) or 1.0
            relative = _relative_slack(self.of, i)
            for term in way.terms:
                relative += (
                    term.relative(i) ** 2
                    / total
                    * (_relative_slack(term.of, i) + _relative_slack(term.uncertainty, i))
                )
            found.append(at(predicted, i) * relative if relative == relative else 0.0)
        return found

    def _misses(self, way: Way, predicted: Vector, floor: float = SMALLEST_ERROR) -> list[int]:
        missed = misses(self.entry, predicted, floor=floor)
        if missed and abs(self.entry.values[missed[0]] / (at(predicted, missed[0]) or NAN) - 1) < 1:
            missed = misses(self.entry, predicted, self._slack(way, predicted), floor)
        return [
            point
            for point in missed
            if at(predicted, point) == at(predicted, point) or not known(predicted)
        ]

    def _accept(self, candidates: Iterable[Way]) -> bool:
        for way in candidates:
            if way.is_whole:
                predicted = way.result(self.size)
                for reading in self.readings:
                    self.entry = reading
                    if not self._misses(way, predicted):
                        self._record(way, predicted, [], [])
                        return True
        self.entry = self.readings[0]
        return False

    def _accept_unstated(self, candidates: list[Way]) -> bool:
        for way in candidates:
            for extra in (False, True):
                fit = fitted(way, self.entry.values, _unstated(way), extra=extra)
                if fit and not self._misses(*fit, floor=0.002 if extra else SMALLEST_ERROR):
                    self._record(*fit, [], [])
                    return True
        return False

    def _diagnosis_by_shape(self, candidates: list[Way]) -> tuple[Way, Cause] | None:
        """With no inputs stated, only the shape of the column can show a mistake."""
        for way in candidates[:6]:
            slips = [(LINEAR_SUM, way, 1), (RELATIVE, replace(way, base=[1.0]), 2)]
            slips += [(cause, changed, 2) for cause, changed in wrong_sensitivities(way)]
            for cause, changed, power in slips:
                fit = fitted(changed, self.entry.values, _unstated(way), power)
                if fit and self.size > 4 and not self._misses(*fit, floor=0.001):
                    pairs = zip(way.terms, fit[0].terms, strict=True)
                    terms = tuple(replace(term, spread=used.spread) for term, used in pairs)
                    return replace(way, terms=terms), cause
        return None

    def _accept_other_inputs(self, candidates: list[Way]) -> bool:
        """The law is applied rightly, but to a plausible input other than the one stated."""
        for way in candidates[:12] if self.size > 2 else ():
            stated = list(
                dict.fromkeys(
                    t.uncertainty
                    for t in way.terms
                    if is_stated(self.sheet, t.uncertainty) and t.uncertainty.quantity.range
                    if t.spread and not self._is_settled(t.uncertainty)
                )
            )
            for free, extra in (
                ([], True),
                *(([node], False) for node in stated),
                (stated[:3], False),
            ):
                if not free and not extra:
                    continue
                fit = fitted(way, self.entry.values, [*free, *_unstated(way)], extra=extra)
                if fit and not self._misses(*fit, floor=0.002):
                    self._record(*fit, [], [])
                    self.node.remark = Message(
                        "finding.other-inputs" if free else "finding.extra-term",
                        symbol=self.node.quantity.symbol,
                        inputs=[
                            Message(
                                "finding.equals",
                                symbol=n.quantity.symbol,
                                value=n.right[0],
                                unit=n.quantity.unit_text,
                            )
                            for n in free
                        ],
                    )
                    return True
        return False

    def _diagnosis(self, candidates: list[Way]) -> tuple[Way, Cause] | None:
        def outcomes(rare: bool, among: list[Way]) -> Iterator[tuple[Way, Outcome]]:
            for way in among:
                for outcome in (
                    rarer_slips(way, self.size, self.node) if rare else common_slips(way, self.size)
                ):
                    yield way, outcome

        generous = (way for way in ways(self.sheet, self.of, generous=True) if way.is_whole)
        rounds = [
            (False, candidates),
            (True, candidates[:16]),
            (False, list(islice(generous, 200))),
        ]
        for is_rare, among in rounds:
            loose = None
            for way, (cause, predicted) in outcomes(is_rare, among):
                if not self._misses(way, predicted):
                    if not self._misses(way, predicted, floor=0.0005):
                        return way, cause
                    loose = loose or (way, cause)
            if loose:
                return loose
        return None

    def _charge(self, way: Way, cause: Cause) -> None:
        predicted = way.result(self.size)
        self._record(way, predicted, self._misses(way, predicted), [cause])

    def _record(self, way: Way, predicted: Vector, wrong: list[int], causes: list[Cause]) -> None:
        node, carried = self.node, set()
        node.right = predicted
        if way.tainted:
            sources = [
                self.of,
                *(n for term in way.terms if term.tainted for n in (term.of, term.uncertainty)),
            ]
            node.blame = {root for source in sources for root in source.blame}
            clean = next(
                (
                    other
                    for other in ways(self.sheet, self.of)
                    if not other.tainted and other.is_whole
                ),
                None,
            )
            right = clean.result(self.size) if clean else [NAN]
            carried = (
                set(misses(self.entry, right, self._slack(way, predicted))) - set(wrong)
                if node.blame
                else set()
            )
            node.right = right if clean else predicted
        for term in way.terms:
            source = term.uncertainty
            if source.faults and term.spread:
                source.confirmed |= not alike(term.spread, source.own)
                for fault in source.faults:
                    fault.followed |= alike(term.spread, source.own)
            if (
                is_stated(self.sheet, source)
                and term.spread
                and not source.quantity.formula
                and not wrong
            ):
                source.right, source.is_used = term.spread, True
                source.assumed = term.spread if not source.entry else None
                source.entry = next(
                    (
                        e
                        for e in self.sheet.part.entries.get(source.id, [])
                        if alike(e.values, term.spread) and len(e.values) == len(source.verdicts)
                    ),
                    source.entry,
                )
        fault = Fault(self.entry, wrong, predicted, causes, working=way)
        node.entry = self.entry
        record(self.sheet, node, predicted, self._slack(way, predicted), carried, fault)


def _unstated(way: Way) -> list[Node]:
    return list(dict.fromkeys(term.uncertainty for term in way.terms if term.spread is None))


def _relative_slack(node: Node, point: int) -> float:
    slack = at(node.slack, point)
    if node.quantity.is_uncertainty and node.entry and not slack:
        # A stated 0.29 may stand for 0.5/√3, but a stated 0.3 is just that.
        step = at(node.entry.steps, point)
        slack = (
            step / 2
            if 0 < step < 0.095 * at(node.own, point) and at(node.own, point) / step % 5 > 0.01
            else 0.0
        )
    return abs(slack / (at(node.own, point) or 1))
