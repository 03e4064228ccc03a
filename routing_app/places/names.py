"""Finds the names that have every typed word: whole, shortened, begun or with a typo."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from routing_app.places.words import is_common, standard, words_of

# How well a typed word fits a word of a name. Only their order matters much.
_SAME, _OTHER_FORM, _BEGUN, _TYPO = 1.0, 0.99, 0.8, 0.7
# What a name loses for each word that was not typed. More favours short names over good spelling.
_LEFT_OUT, _COMMON_LEFT_OUT, _MOST_LEFT_OUT = 0.04, 0.01, 0.12
# The letters from which a word may have one typo, and two. Fewer find more, and more by chance.
_ONE_TYPO, _TWO_TYPOS = 4, 10


class Match(NamedTuple):
    at: int  # The name's place in the list.
    score: float
    spelled: bool  # No word had to be completed or corrected.
    whole: bool  # Only words such as "street" were left out.

    @property
    def misread(self) -> bool:
        return not (self.spelled and self.whole)


class NameIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self._words = [[word for word in words_of(name) if word != "&"] for name in names]
        self._holders: dict[str, set[int]] = defaultdict(set)
        for at, words in enumerate(self._words):
            for word in words:
                self._holders[word].add(at)
        self._vocabulary = sorted(self._holders)
        self._lettered = [word for word in self._vocabulary if word.isalpha()]
        self._forms = defaultdict(list)
        for word in self._vocabulary:
            self._forms[standard(word)].append(word)
        self._fits = lru_cache(256)(self._words_like)

    def find(self, typed: Sequence[str]) -> list[Match]:
        """Best first. The words may come in any order."""
        fits = [self._fits(word) for word in typed if word != "&"]
        if not fits or not all(fits):
            return []
        holders = (set().union(*(self._holders[word] for word in fit)) for fit in fits)
        fits.sort(key=len)  # So that a vague word does not take the only fit of another.
        matches = (self._match(at, fits) for at in sorted(set.intersection(*holders)))
        return sorted(filter(None, matches), key=lambda match: -match.score)

    def _match(self, at: int, fits: list[dict[str, float]]) -> Match | None:
        left, scores = list(self._words[at]), []
        for fit in fits:
            score, word = max(((fit[word], word) for word in left if word in fit), default=(0, ""))
            if not score:
                return None
            left.remove(word)
            scores.append(score)
        common = sum(map(is_common, left))
        lost = min(common * _COMMON_LEFT_OUT + (len(left) - common) * _LEFT_OUT, _MOST_LEFT_OUT)
        score = (min(scores) + sum(scores) / len(scores)) / 2 - lost
        whole = not left or (common == len(left) and not all(map(is_common, self._words[at])))
        return Match(at, score, min(scores) >= _OTHER_FORM, whole)

    def _words_like(self, typed: str) -> dict[str, float]:
        fit = {}
        # A number that is one digit out is another place, not a typo.
        if len(typed) >= _ONE_TYPO and typed.isalpha():
            typos = 1 if len(typed) < _TWO_TYPOS else 2
            near = process.extract(
                typed, self._lettered, scorer=OSA.distance, score_cutoff=typos, limit=None
            )
            fit = {word: _TYPO for word, _, _ in near}
        later = islice(self._vocabulary, bisect_left(self._vocabulary, typed), None)
        fit |= dict.fromkeys(takewhile(lambda word: word.startswith(typed), later), _BEGUN)
        fit |= dict.fromkeys(self._forms.get(standard(typed), ()), _OTHER_FORM)
        return fit | ({typed: _SAME} if typed in self._holders else {})
