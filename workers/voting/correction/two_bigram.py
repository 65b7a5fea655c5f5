"""Two-bigram correction of text (Habeeb, Yusof and Ahmad 2014), to the letter."""

from collections.abc import Sequence

from warraq.common.arabic import BREAK
from warraq.common.document import Alternative
from warraq.common.stages import Verdict
from warraq.workers.voting.baselines.simple import MOST_ALTERNATIVES
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.words import advanced, following, parse, respell

_FARTHEST = 3


def correct(texts: Sequence[str], lexicon: Lexicon) -> list[Verdict]:
    """A verdict for each word. Confidences are shares of the candidates' scores, and are not calibrated."""
    tokens = [parse(text).tokens for text in texts]
    history: tuple[str, ...] = (BREAK,)
    verdicts = []
    for index, text in enumerate(texts):
        previous = BREAK if tokens[index][:1] == (BREAK,) else history[-1]
        after = BREAK if tokens[index][-1:] == (BREAK,) else following(tokens, index + 1)[0]
        verdicts.append(_judge(text, previous, after, lexicon))
        history = advanced(history, parse(verdicts[-1].text).tokens)
    return verdicts


def score(previous: str, word: str, after: str, lexicon: Lexicon) -> float:
    """The mean of f(p w)/f(p) and f(w n)/f(n), or the one that was seen, or 0. A break is no neighbour."""
    count = lexicon.model.count
    sides = (previous, count(previous, word)), (after, count(word, after))
    ratios = [seen / count(neighbour) for neighbour, seen in sides if seen and neighbour != BREAK]
    return sum(ratios) / len(ratios) if ratios else 0.0


def _judge(text: str, previous: str, after: str, lexicon: Lexicon) -> Verdict:
    parts = parse(text)
    if not lexicon.covers(parts.key) or lexicon.is_listed(parts.key):
        return Verdict(text, 1.0, "unopposed")
    known = lexicon.count(parts.key) > 0
    if known and score(previous, parts.key, after, lexicon):
        return Verdict(text, 1.0, "unopposed")

    for distance in range(1, 2 if known else _FARTHEST + 1):
        near = [word for word, edits in lexicon.near(parts.key, distance) if edits and lexicon.covers(word)]
        scores = {word: score(previous, word, after, lexicon) for word in near}
        # Those with a score are the followers of the one neighbour and the predecessors of the other.
        in_context = sorted(filter(scores.__getitem__, near), key=lambda word: -scores[word])
        words = in_context if known else in_context or near
        if not words:
            continue
        total = sum(scores.values())
        ranked = [
            Alternative(
                parts.around(respell(parts.core, lexicon.spelling(word))),
                round(scores[word] / total if total else 1 / len(words), 4),
            )
            for word in words[: MOST_ALTERNATIVES + 1]
        ]
        if known:
            return Verdict(text, 0.5, "kept", tuple(ranked[:MOST_ALTERNATIVES]), ("suspect",))
        reason = "context-word" if in_context else "near-word"
        return Verdict(ranked[0].text, ranked[0].confidence, reason, tuple(ranked[1:]), ("corrected",))
    return Verdict(text, 1.0, "unopposed") if known else Verdict(text, 0.0, "kept", flags=("unknown",))
