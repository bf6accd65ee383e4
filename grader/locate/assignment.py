"""Which range is which quantity in one section, while the search builds that up."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from grader.expressions.evaluation import Vector
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.locate.candidates import Candidate
from grader.rubric.model import Quantity


class Fit(IntEnum):
    """How a candidate's numbers follow from those of its inputs."""

    INPUT = 0
    """It has no inputs to follow from."""
    NONE = 1
    PROPORTIONAL = 2
    KNOWN_SLIP = 3
    NEARLY = 4
    EXACT = 5


class Value(NamedTuple):
    """A quantity as the student has it: shown in a range, or worked out from those that are."""

    vector: Vector
    slack: Vector | None = None
    """How far rounding may have moved it."""
    shown: tuple[Range, ...] = ()
    """The ranges that it is read or worked out from."""
    is_sound: bool = True
    is_slip: bool = False
    """It is worked out by one of the rubric's known wrong formulas."""


class Pick(NamedTuple):
    candidate: Candidate
    fit: Fit
    expected: Vector | None = None
    is_traced: bool = False
    """A formula shows that it is computed from its inputs, or that a result is from it."""
    is_telling: bool = False
    """Its agreement is no coincidence: it has a formula, a label, or digits enough."""
    agreeing: float = 1.0
    """The share of its points that follow from its inputs in one way; a half if none does."""
    is_followed: bool = False
    """A result follows from it, to rounding."""
    gain: float = 0.0

    @property
    def is_confirmed(self) -> bool:
        return self.fit >= Fit.KNOWN_SLIP or self.is_followed


@dataclass(slots=True)
class Assignment:
    picks: dict[str, Pick] = field(default_factory=dict)
    values: dict[str, Value] = field(default_factory=dict)
    score: float = 0.0
    used: frozenset[Node] = frozenset()
    anchor: Range | None = None
    """The range taken last, near which the next is likely to stand."""

    def with_value(self, id: str, value: Value, gain: float = 0.0) -> "Assignment":
        values = {**self.values, id: value}
        return Assignment(self.picks, values, self.score + gain, self.used, self.anchor)

    def kept_from(self, start: "Assignment", followed: tuple[Range, ...]) -> "Assignment":
        """Without the values that were only tried on the way from `start`."""
        picks = {
            id: pick._replace(is_followed=True) if pick.candidate.range in followed else pick
            for id, pick in self.picks.items()
        }
        values = {id: self.values[id] for id in picks} | start.values
        for id in start.picks.keys() - picks.keys():
            del values[id]
        return Assignment(picks, values, self.score, self.used, self.anchor)

    def followed_since(self, start: "Assignment") -> "Assignment":
        """With the properties that a formula takes, and that came in since `start`, confirmed."""
        new = {
            id: pick._replace(is_followed=True)
            for id, pick in self.picks.items()
            if id not in start.picks and pick.is_traced and pick.candidate.quantity.accept
        }
        return replace(self, picks=self.picks | new)

    def with_steps(
        self,
        before: "Assignment",
        after: "Assignment",
        is_free: Callable[[Range, Quantity, "Assignment", bool], bool],
    ) -> "Assignment | None":
        """Go on as another assignment did, if the ranges that it took can be had here."""
        found = self
        for id in before.picks.keys() - after.picks.keys() & self.picks.keys():
            found = found.without(id)
        for id, pick in after.picks.items():
            one = pick.candidate.range
            if id in before.picks:
                own = found.picks.get(id)
                if own and pick.is_followed and own.candidate is pick.candidate:
                    found = replace(found, picks=found.picks | {id: own._replace(is_followed=True)})
                continue
            if not is_free(one, pick.candidate.quantity, found, pick.fit >= Fit.KNOWN_SLIP):
                return None
            found = found.giving_up(one).with_pick(pick, after.values[id], pick.gain)
        gains = sum(pick.gain for id, pick in after.picks.items() if id not in before.picks)
        gains -= sum(pick.gain for id, pick in before.picks.items() if id not in after.picks)
        return replace(found, score=found.score + after.score - before.score - gains)

    def holders(self, one: Range) -> list[Pick]:
        return [
            p for p in self.picks.values() if not one.members.isdisjoint(p.candidate.range.members)
        ]

    def giving_up(self, one: Range) -> "Assignment":
        """A range that was taken on weak evidence goes to a later quantity that wants it."""
        found = self
        for pick in () if one.members.isdisjoint(self.used) else self.holders(one):
            if not pick.is_confirmed:
                found = found.without(pick.candidate.quantity.id)
        return found

    def without(self, id: str) -> "Assignment":
        picks = {name: pick for name, pick in self.picks.items() if name != id}
        values = {name: value for name, value in self.values.items() if name != id}
        used = self.used - self.picks[id].candidate.range.members
        return Assignment(picks, values, self.score - self.picks[id].gain, used, self.anchor)

    def with_pick(self, pick: Pick, value: Value, gain: float) -> "Assignment":
        id, one = pick.candidate.quantity.id, pick.candidate.range
        is_smaller = self.anchor is not None and len(one.nodes) < len(self.anchor.nodes)
        return Assignment(
            {**self.picks, id: pick._replace(gain=gain)},
            {**self.values, id: value},
            self.score + gain,
            self.used | one.members,
            self.anchor if is_smaller or one.first.is_inner else one,
        )
