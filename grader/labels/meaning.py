"""What a header says: which quantities it may name, in which unit, for which section."""

from dataclasses import dataclass, field

from grader.labels import words as general

PLAIN = 0.9
"""A label that scores this could hardly mean anything else."""
SURE = 0.7
"""A label that scores this is taken at its word. A weaker one needs the numbers to agree."""
HINTED = 0.5
"""Below this a label says nothing."""


@dataclass
class Meaning:
    text: str = ""
    scores: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    """For each quantity, the unit in the label that suits it."""
    unit_texts: tuple[str, ...] = ()
    sections: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()
    best: float = 0.0
    bare_uncertainty: bool = False
    """It says "±" or "uncertainty", and not of what."""
    relative: bool = False
    scratch: bool = False

    def score(self, id: str) -> float:
        return self.scores.get(id, 0.0)

    @property
    def likeliest(self) -> str:
        return max(self.scores, key=self.score, default="")

    @property
    def is_mean(self) -> bool:
        return bool(self.words & general.MEAN)
