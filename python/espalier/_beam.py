"""A beam search in which the user's model chooses among an input's candidates."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Optional

from ._errors import Error, LimitError

#: Takes prefixes, all of one length, and for each the words that can follow it, with None for the end.
#: Returns, in the same shape, what each adds to the score: as a rule its log-probability. -inf forbids it.
Scorer = Callable[[list[list[str]], list[list[Optional[str]]]], Sequence[Sequence[float]]]

NextWords = Callable[[list[list[str]]], Sequence[Mapping[Optional[str], float]]]

# This ends a search among infinitely many candidates whose scorer never lets one finish.
LONGEST = 10_000


class Hypothesis(NamedTuple):
    words: list[str]
    #: The candidate's best score under the parser, plus scorer_score.
    score: float
    scorer_score: float


class Beam(NamedTuple):
    best: list[Hypothesis]
    #: Whether nothing was dropped on the way, so that these are surely the best.
    exact: bool


def search(next_words: NextWords, scorer: Scorer, width: int, prefix: list[str], word_estimate: float) -> Beam:
    """The scores of next_words have word_estimate added for each word, which is paid back as words are scored."""
    if width < 1:
        raise Error(f"the width of a beam must be at least 1, not {width}")
    # The score of an open hypothesis is an estimate: it has the best that the parser can still give.
    beam = [Hypothesis(prefix, 0.0, 0.0)]
    finished: list[Hypothesis] = []
    exact = True
    only_falls = True
    while beam:
        if len(beam[0].words) > LONGEST:
            raise LimitError(f"the beam has passed the limit of {LONGEST} words")
        longer: list[Hypothesis] = []
        for old, word, best, added in _steps(beam, next_words, scorer):
            only_falls = only_falls and added <= 0
            scored = old.scorer_score + added
            words = old.words if word is None else [*old.words, word]
            found = Hypothesis(words, best + scored - word_estimate * len(words), scored)
            (finished if word is None else longer).append(found)
        finished = _best(finished, width)
        beam = _best(longer, width)
        if beam and only_falls and len(finished) == width and beam[0].score <= finished[-1].score:
            beam = []
        exact = exact and len(beam) == len(longer)
    return Beam(finished, exact)


def _best(hypotheses: list[Hypothesis], width: int) -> list[Hypothesis]:
    return sorted(hypotheses, key=lambda hypothesis: -hypothesis.score)[:width]


def _steps(
    beam: list[Hypothesis], next_words: NextWords, scorer: Scorer
) -> list[tuple[Hypothesis, Optional[str], float, float]]:
    """Returns each way to go on, with the parser's best score and what the scorer adds."""
    prefixes = [list(hypothesis.words) for hypothesis in beam]
    ways = next_words(prefixes)
    if not any(ways):
        return []
    scores = scorer(prefixes, [list(way) for way in ways])
    if [len(row) for row in scores] != [len(way) for way in ways]:
        raise Error("the scorer must return a row for each prefix, with a score for each of its next words")
    steps = []
    for hypothesis, way, row in zip(beam, ways, scores):
        for (word, best), added in zip(way.items(), map(float, row)):
            if math.isnan(added) or added == math.inf:
                raise Error(f"the scorer returned {added} for {word!r} after {hypothesis.words}")
            if added != -math.inf:
                steps.append((hypothesis, word, best, added))
    return steps
