"""The words of one rubric, and which of them a student's word may be."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import takewhile

from grader.labels.words import DELTA, GENERAL, MEAN, STOP, UNCERTAINTY, fold, tokens

Phrase = tuple[str, ...]
Word = dict[str, float]
"""The known words that one typed word may stand for, each with how well it fits, up to 1."""

OTHER_CASE = 0.7
_LONGEST_SYMBOL = 3


def phrase(text: str) -> Phrase:
    return tuple(_canonical(token) for token in tokens(text))


def _canonical(token: str) -> str:
    return token if len(token) == 1 else fold(token)


class Lexicon:
    def __init__(self, phrases: Iterable[Phrase], places: Iterable[str] = ()) -> None:
        """`places` are the words that name a section, and no quantity."""
        self._places = frozenset(places)
        self.known = {word for words in phrases for word in words} | GENERAL
        self._long = sorted(word for word in self.known if len(word) >= 4)
        self._seen: dict[str, list[Word]] = {}

    def words(self, text: str) -> list[Word]:
        typed = tokens(text)
        found: list[Word] = []
        for index, token in enumerate(typed):
            if token in STOP and 0 < index < len(typed) - 1 and typed[index - 1] != "u":
                continue
            if token not in self._seen:
                self._seen[token] = self._read(token)
            found += self._seen[token]
        return found

    def _read(self, token: str) -> list[Word]:
        if token[0].isdigit():
            return [self._exact(token)]
        if exact := self._exact(token):
            is_stem = len(token) > 5 and fold(token) not in GENERAL
            return [self._inflected(fold(token)) | exact if is_stem else exact]
        if fold(token[:-1]) in UNCERTAINTY and (symbol := self._exact(token[-1])):
            return [self._exact(token[:-1]), symbol]
        if inflected := self._inflected(fold(token)):
            return [inflected]
        if glued := self._glued(token):
            return glued
        guess = self._misspelt(fold(token)) or self._skeleton(fold(token))
        return [guess] if guess else self._indexed(token)

    def _exact(self, token: str) -> Word:
        if len(token) > 1:
            return {fold(token): 1.0} if fold(token) in self.known else {}
        cases = {token.swapcase(): OTHER_CASE, token: 1.0}
        return {letter: fit for letter, fit in cases.items() if letter in self.known}

    def _inflected(self, token: str) -> Word:
        """Polish changes a word's last letters, and everybody abbreviates."""
        if len(token) < 3:
            return {}
        found = {}
        for word in self._long:
            if word[:3] == token[:3] and word not in MEAN | {token}:
                shared = sum(takewhile(bool, map(str.__eq__, word, token)))
                ending = shared >= max(4, len(word) - 2) and len(token) - shared <= (
                    4 if shared > 4 else 2
                )
                if ending or shared == len(token):
                    found[word] = 0.97 if ending else 0.9
        best = max(found.values(), default=0)
        return {word: fit for word, fit in found.items() if fit == best}

    def _glued(self, token: str) -> list[Word]:
        """Cut uRe, dP, udh or Vlam into known parts."""
        if len(token) > 20:
            return []
        for cut in range(len(token) - 1, 0, -1):
            head, tail = token[:cut], token[cut:]
            is_delta = head in ("d", "D") or fold(head) == DELTA
            first = {DELTA: 1.0} if is_delta else self._exact(head)
            if not first or (fold(head) in STOP and len(head) > 1):
                continue
            if rest := self._exact(tail) or self._inflected(fold(tail)):
                if len(head) == 1 and is_delta and not rest.keys().isdisjoint(self._places):
                    first = self._exact(head.upper()) or first  # the D of a section, and no change
                return [first, rest]
            if (is_delta or head == "u") and (parts := self._glued(tail)):
                return [first, *parts]
        return []

    def _indexed(self, token: str) -> list[Word]:
        """A symbol with an index of the student's own: Dr, Qt, vr."""
        head, tail = token[:-1], token[-1]
        symbol = self._exact(head) if len(head) <= _LONGEST_SYMBOL else {}
        if not symbol or fold(head) in GENERAL or not tail.islower() or tail in "aeiouy":
            return [{}]
        return [{name: OTHER_CASE * fit for name, fit in symbol.items()}, {}]

    def _skeleton(self, token: str) -> Word:
        """A word with its vowels left out: lgth, pwr."""
        if not 3 <= len(token) <= 8 or not token.isalpha() or set(token[1:]) & set("aeiou"):
            return {}

        def fits(word: str) -> bool:
            letters = iter(word)
            return word[0] == token[0] and all(letter in letters for letter in token)

        found = [word for word in self._long if len(word) <= 2 * len(token) and fits(word)]
        return dict.fromkeys(found, 0.8 if len(found) == 1 else 0.6)

    def _misspelt(self, token: str) -> Word:
        if not 5 <= len(token) <= 20:
            return {}
        matcher, best, least = SequenceMatcher(b=token), {}, 0.79
        for word in self._long:
            if len(word) >= 5 and abs(len(word) - len(token)) <= 3 and word[0] == token[0]:
                matcher.set_seq1(word)
                if matcher.quick_ratio() > least and (ratio := matcher.ratio()) > least:
                    best, least = {word: 0.93}, ratio
        return best
