"""Which sections a label names: by a word, an abbreviation or a number."""

import re

from grader.labels import words as general
from grader.labels.lexicon import OTHER_CASE, Word, phrase
from grader.rubric.model import Rubric


class SectionNames:
    def __init__(self, rubric: Rubric) -> None:
        self.labels = [
            (words, section.id)
            for section in rubric.sections.values()
            for text in section.keys.labels or (section.keys.name.en, section.keys.name.pl)
            if (words := phrase(text))
        ]
        self._first_words = {words[0] for words, _ in self.labels}
        self.has_figures = any(words[0][0].isdigit() for words, _ in self.labels)
        self._own_words = {
            section.id: general.NEUTRAL.union(
                *(phrase(text) for q in section.own.values() for text in q.keys.labels)
            )
            for section in rubric.sections.values()
        }

    def split(self, found: list[Word], text: str, is_part: bool) -> tuple[set[str], list[Word]]:
        """The sections that the words of `text` name, and the words that are left.

        `is_part` says that it is one of a stack of headers.
        """
        sections: set[str] = set()
        by_figure: set[str] = set()
        spent: set[int] = set()
        if all(self._first_words.isdisjoint(word) for word in found):
            return sections, found
        for words, section in self.labels:
            # The unit "m3" is not the label "M 3", nor is task 1a the label "1A".
            least = OTHER_CASE if len(words) < 3 else 0
            for start in range(len(found) - len(words) + 1):
                if (
                    words[0] in found[start]
                    and all(found[start + i].get(w, 0) > least for i, w in enumerate(words))
                    and (
                        len(words) > 1
                        or self._stands_alone(words[0], section, found, start, text, is_part)
                    )
                ):
                    # In "h 3" the number tells the section, and the h still names the quantity.
                    kept = next((i for i, w in enumerate(words) if w[0].isdigit()), 0)
                    span = set(range(start + kept, start + len(words)))
                    if not span <= spent:
                        is_figure = any(word[0].isdigit() for word in words)
                        (by_figure if is_figure else sections).add(section)
                    spent |= span
        return sections or by_figure, [
            word for index, word in enumerate(found) if index not in spent
        ]

    def _stands_alone(
        self, name: str, section: str, found: list[Word], at: int, text: str, is_part: bool
    ) -> bool:
        """A whole number tells a section in "Re 16" and not in "team 16"; so does NR, not nr."""
        before = found[at - 1] if at else {}
        if name.isdigit():
            return len(found) == 1 or not self._own_words[section].isdisjoint(before)
        if name in general.INDEX:
            only_numbers_points = all(word.keys() & general.INDEX for word in found) and not is_part
            is_subscript = re.search(rf"(?i)[^\W\d]_?{name}(?![^\W\d])(?!\.?\s*\d)", text)
            return not only_numbers_points and bool(
                name.upper() in "".join(general.tokens(text)) or is_subscript
            )
        return True
