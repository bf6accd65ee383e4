"""Read headers by a rubric's vocabulary."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product

from grader.labels import words as general
from grader.labels.lexicon import OTHER_CASE, Lexicon, Phrase, Word, phrase
from grader.labels.meaning import PLAIN, SURE, Meaning
from grader.labels.section_names import SectionNames
from grader.labels.units import Split, splits
from grader.rubric.model import Quantity, Rubric
from grader.units import NONE, Dimension, any_unit, is_unit, unit_of

_OTHER_UNIT = 0.45
"""What is left of a name's score beside a unit that does not suit it."""
_DERIVATIVE = re.compile(r"\b[dδ]\s?\(?\w+\)?\s*/\s*[dδ]\s?[^\W\dm]|∂")
_STATED_FIGURE = re.compile(r"[^\W\d]{1,9}\s*=\s*\d[\d.,]*")
_STATED_SPREAD = re.compile(r"(?<=[^\W\d])\s*[(,]?\s*(?:±|\+/?-)\s*\d[\d.,]*\)?\s*$")
_OVER_ITSELF = re.compile(r"([^\W\d]\w{0,8}\u0307?)\W{0,3}/\s*\(?\1(?![\w\u0307]|\s\w)")


@dataclass
class _Entry:
    quantity: Quantity
    phrases: set[Phrase] = field(default_factory=set)
    explained: set[str] = field(default_factory=set)
    family: set[Phrase] = field(default_factory=set)
    vetoes: set[str] = field(default_factory=set)

    @cached_property
    def names_uncertainty(self) -> bool:
        """Whether it is itself called so, as a part of one is: "u A"."""
        markers = general.UNCERTAINTY | general.U
        return any(words[0] in markers and words != ("u",) for words in self.phrases)


class Vocabulary:
    def __init__(self, rubric: Rubric) -> None:
        quantities = [q for section in rubric.sections.values() for q in section.own.values()]
        self._entries: dict[str, _Entry] = {}
        for quantity in quantities:
            entry = self._entries.setdefault(quantity.id, _Entry(quantity))
            texts = list(quantity.keys.labels)
            if not texts and not quantity.is_uncertainty:
                texts = [text for w in (quantity.symbol, quantity.name) for text in (w.en, w.pl)]
            entry.phrases |= set(filter(None, map(phrase, texts)))
            entry.explained |= {w for text in (*texts, *quantity.keys.also) for w in phrase(text)}
            entry.vetoes |= {word for text in quantity.keys.unless for word in phrase(text)}
        for entry in self._entries.values():
            if like := self._entries.get(entry.quantity.keys.like):
                entry.family = like.phrases
                entry.explained |= {word for words in like.phrases for word in words}
        self.calculations = frozenset(s.id for s in rubric.worked if not s.is_series)
        """The sections that have no points."""
        self._sections = SectionNames(rubric)
        self._explained = {word for entry in self._entries.values() for word in entry.explained}
        vetoes = [tuple(entry.vetoes) for entry in self._entries.values()]
        self._lexicon = Lexicon(
            [tuple(self._explained), *vetoes, *(p for p, _ in self._sections.labels)],
            {word for words, _ in self._sections.labels for word in words} - self._explained,
        )
        self._by_word: dict[str, list[tuple[str, Phrase]]] = {}
        for id, entry in self._entries.items():
            for words in sorted(entry.phrases):
                self._by_word.setdefault(words[0], []).append((id, words))
        self._dimensions: dict[Dimension, set[str]] = {}
        for quantity in quantities:
            if not quantity.is_uncertainty:
                self._dimensions.setdefault(quantity.unit.dimension, set()).add(
                    quantity.keys.like or quantity.id
                )
        self._needs_pint = any(not is_unit(q.unit_text) for q in quantities if q.unit_text != "1")
        self.meaning = lru_cache(maxsize=8192)(self._meaning)

    def _meaning(self, *texts: str) -> Meaning:
        """`texts` is a stack of headers, the one next to the numbers first."""
        meaning = Meaning(" ".join(" ".join(text.split()) for text in reversed(texts[:2]))[:80])
        ways = [splits(_STATED_SPREAD.sub("", text)) for text in texts]
        meaning.unit_texts = tuple(split.unit for way in ways for split in way if split.unit)
        named = False
        for depth in range(1, len(texts) + 1):
            before = dict(meaning.scores)
            for parts in product(*ways[:depth]):
                self._add_reading(meaning, parts, settled=named)
            if named:
                _demote_outdone(meaning, before, outer=self.meaning(texts[depth - 1]))
            named = named or (
                max(meaning.scores.values(), default=0) >= SURE and bool(meaning.words)
            )
        if len(texts) > 1:
            self._demote_symbols(meaning, texts[0].strip(), outer=self.meaning(texts[1]))
        for text in texts if self._sections.has_figures and not meaning.sections else ():
            # The figures of "d = 10.2 mm" are no part of a quantity's name, but tell its section.
            for statement in _STATED_FIGURE.findall(text):
                self._without_sections(statement, meaning)
        if meaning.scratch or any(_DERIVATIVE.search(text) for text in texts[:1]):
            meaning.scores, meaning.scratch = {}, True
        if any(_OVER_ITSELF.search(text) for text in texts[:2]):
            meaning.relative = True
            spreads = {
                id: s
                for id, s in meaning.scores.items()
                if self._entries[id].quantity.is_uncertainty
            }
            meaning.scores = spreads or meaning.scores
        meaning.best = max(meaning.scores.values(), default=0.0)
        return meaning

    def _demote_symbols(self, meaning: Meaning, inner: str, outer: Meaning) -> None:
        """After "V", the cell "l" is its unit, and no length."""
        if not is_unit(inner):
            return
        unit = Split("", inner)
        suiting = {id for id in meaning.scores if self._suits(unit, self._entries[id].quantity)}
        if any(outer.score(id) >= PLAIN for id in suiting):
            for id in meaning.scores.keys() - suiting:
                meaning.scores[id] *= _OTHER_UNIT

    def of_values(self, meaning: Meaning) -> Meaning:
        """Over cells such as 0,12 ± 0,01, a label "Q ± u(Q)" names the values."""
        scores, units = dict(meaning.scores), dict(meaning.units)
        for id, score in meaning.scores.items():
            for base in self._entries[id].quantity.keys.uncertainty_of:
                scores[base], units[base] = max(score, scores.get(base, 0)), units.get(id, "")
                scores.pop(id, None)
        return replace(meaning, scores=scores, units=units)

    def _add_reading(self, meaning: Meaning, parts: tuple[Split, ...], settled: bool) -> None:
        if (
            sum(bool(part.unit) for part in parts) > 1
            and len({p.unit for p in parts if p.unit}) > 1
        ):
            parts = (
                tuple(part._replace(unit="") if index else part for index, part in enumerate(parts))
                if parts[0].unit
                else parts
            )
        unit = next((part for part in parts if part.unit), Split(""))
        cells = [self._without_sections(part.words, meaning, len(parts) > 1) for part in parts]
        found = [word for cell in reversed(cells) for word in cell]
        inner = next((cell for cell in cells if cell), [])
        if not settled:
            meaning.words |= {name for word in found for name in word}
        scores = self._scores(found, unit, inner)
        if inner and found is not inner and len(inner) < len(found) and not any(inner):
            scores = {id: 0.6 * score for id, score in scores.items()}
        if inner and not settled and len(inner) == len(found):
            meaning.scratch |= _is_scratch(inner) and max(scores.values(), default=0) < 0.95
            meaning.bare_uncertainty |= _is_bare(inner)
        if not settled or _is_bare(cells[-1]):
            meaning.relative |= unit.unit == "%" or _has(found, general.RELATIVE)
        for id, score in scores.items():
            fitting = unit.unit if self._suits(unit, self._entries[id].quantity) else ""
            if score > meaning.score(id) or (score == meaning.score(id) and fitting):
                meaning.scores[id] = score
                meaning.units[id] = fitting or meaning.units.get(id, "")
            elif fitting and score > 0.5 and not meaning.units.get(id):
                meaning.units[id] = fitting

    def _without_sections(self, text: str, meaning: Meaning, is_part: bool = False) -> list[Word]:
        words = self._lexicon.words(text)
        sections, rest = self._sections.split(words, text, is_part)
        # Alone, "lam" is a quantity; in "Re lam" it is a section.
        markers = general.U | general.UNCERTAINTY | general.MAYBE_UNCERTAINTY | {"d"}
        is_alone = all(_has([word], markers) for word in rest)
        named = [word for word in words if word not in rest]
        has_an_index = len(words) == 2 and words[0] in named and all(len(n) == 1 for n in words[1])
        is_alone = is_alone or (has_an_index and " " not in text.strip())
        if (
            is_alone
            and len(named) == 1
            and any(
                named[0][name] > OTHER_CASE
                and (name,) in (p for _, p in self._by_word.get(name, ()))
                and len(name) > 2
                for name in named[0]
            )
        ):
            return words
        meaning.sections |= sections
        return rest

    def _scores(self, found: list[Word], unit: Split, inner: list[Word]) -> dict[str, float]:
        scores = self._plain_scores(found, unit, of_uncertainty=False)
        marker, strength = _uncertainty_marker(found)
        if marker is None:
            return scores
        rest = [
            w
            for i, w in enumerate(found)
            if i != marker and not _has([w], general.RELATIVE | general.UNCERTAINTY)
        ]
        if strength == 1 and len(rest) > 1:
            rest = [w for i, w in enumerate(rest) if not ("u" in w and i < len(rest) - 1)]
        bases = self._plain_scores(rest, unit, of_uncertainty=True) if any(rest) else {}
        spreads = {
            id: strength
            * max(bases.get(base, 0) for base in (id, *entry.quantity.keys.uncertainty_of))
            for id, entry in self._entries.items()
            if entry.quantity.is_uncertainty and not _has(found, entry.vetoes)
        }
        if strength == 1 and max(spreads.values(), default=0) >= 0.45:
            scores = {id: s for id, s in scores.items() if self._entries[id].names_uncertainty}
        return scores | {
            id: max(score, scores.get(id, 0)) for id, score in spreads.items() if score
        }

    def _plain_scores(
        self, found: list[Word], unit: Split, of_uncertainty: bool
    ) -> dict[str, float]:
        fits: dict[str, float] = {}
        claimed: set[int] = set()
        for word in found:
            for name in word:
                for id, words in self._by_word.get(name, ()):
                    if fit := _fit(words, found):
                        fits[id] = max(fit, fits.get(id, 0))
                        if fit > OTHER_CASE:
                            claimed |= {i for i, w in enumerate(found) if w.keys() & set(words)}
        scores = {}
        for id, entry in self._entries.items():
            fit, quantity = fits.get(id, 0), entry.quantity
            suits = bool(unit.unit) and self._suits(unit, quantity)
            by_unit = suits and quantity.unit.dimension != NONE and not quantity.is_uncertainty
            by_unit = by_unit and unit.unit != "%"
            by_family = not fit and bool(entry.family) and entry.quantity.keys.like in fits
            if not (fit or by_unit or by_family) or _has(found, entry.vetoes):
                continue
            share = self._share_explained(found, entry, claimed)
            if by_family:
                score = 0.45 * share
            elif not fit:
                is_telling = self._dimensions[quantity.unit.dimension] == {
                    entry.quantity.keys.like or id
                }
                score = 0.8 * share if share > 0.5 else 0.3 if claimed else 0.55 + 0.2 * is_telling
                score *= 0.9 if entry.family else 1
            elif by_unit:
                score = max(fit, 0.95) * share**0.5
            else:
                score = fit * share
            relative = unit.unit == "%" and of_uncertainty
            is_unsuitable = unit.unit and not (suits or unit.foreign or relative)
            scores[id] = score * _OTHER_UNIT if is_unsuitable else score
        return scores

    def _share_explained(self, found: list[Word], entry: _Entry, claimed: set[int]) -> float:
        covered = [word for word in found if word.keys() & entry.explained]
        only_letters = all(len(name) == 1 for word in covered for name in word)
        own, other = float(len(covered)), 0.0
        for index, word in enumerate(found):
            if word.keys() & entry.explained:
                own += 0.5 * (index == 0)
            elif word.keys() & general.NEUTRAL:
                continue
            elif any(name[0].isdigit() for name in word):
                other += 0.2
            elif index in claimed or word.keys() & (
                general.MAYBE_UNCERTAINTY | general.UNCERTAINTY
            ):
                other += 1.5 if index == 0 else 1
            else:
                other += 0.35 if only_letters or word.keys() & self._explained else 0.15
        return own / (own + other) if own else 0.0

    def _suits(self, split: Split, quantity: Quantity) -> bool:
        if split.foreign:
            unit = any_unit(split.unit) if self._needs_pint else None
            return unit is not None and unit.dimension == quantity.unit.dimension
        if split.unit == "%" and quantity.is_uncertainty:
            return True
        return unit_of(split.unit, quantity.unit.dimension) is not None


@lru_cache(maxsize=32)
def vocabulary(rubric: Rubric) -> Vocabulary:
    return Vocabulary(rubric)


def _fit(words: Phrase, found: list[Word]) -> float:
    return min(max(word.get(name, 0) for word in found) for name in words)


def _has(found: list[Word], names: frozenset[str] | set[str]) -> bool:
    return any(not names.isdisjoint(word) for word in found)


def _is_scratch(found: list[Word]) -> bool:
    return _has(found[:1], general.SCRATCH) or _has(found, {general.SQUARED})


def _is_bare(found: list[Word]) -> bool:
    markers = general.UNCERTAINTY | general.U
    filler = (
        markers | general.NEUTRAL | general.RELATIVE | general.INDEX | {general.DELTA, "sqrt", "3"}
    )
    return _has(found, markers) and all(word.keys() & filler or not word for word in found)


def _uncertainty_marker(found: list[Word]) -> tuple[int | None, float]:
    """Which word makes this the label of an uncertainty, and how surely."""
    for index, word in enumerate(found):
        followed = index + 1 < len(found) and not _has(
            [found[index + 1]], general.NEUTRAL - general.STOP
        )
        doubled = general.DELTA in word and followed and general.DELTA in found[index + 1]
        if word.keys() & general.UNCERTAINTY or (followed and word.keys() & general.U) or doubled:
            return index, 1.0
    for index, word in enumerate(found):
        if word.keys() & general.MAYBE_UNCERTAINTY:
            return index, 0.78
    return None, 0.0


def _demote_outdone(meaning: Meaning, before: dict[str, float], outer: Meaning) -> None:
    """Under a group header "Uncertainties", a column headed "t" is more likely u(t) than t."""
    gained = [
        id for id, score in meaning.scores.items() if score >= 0.9 and before.get(id, 0) < SURE
    ]
    for id, score in before.items():
        if gained and id not in gained and meaning.scores[id] == score:
            meaning.scores[id] = score * (0.6 if outer.bare_uncertainty else 0.93)
