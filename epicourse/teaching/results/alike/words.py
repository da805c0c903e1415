"""Whether two texts have the same words, though some were changed or moved.

Texts are compared by their phrases, each of three words. A phrase counts for nothing if the lesson
has it, or if much of the class has. Numbers and formulas are left out: right ones must agree.
"""

import difflib
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

Phrase = tuple[str, str, str]

#: Two texts are alike if shared phrases hold this many words, and this share of the shorter one.
FEWEST_WORDS, SHARE = 20, 0.55
_LONGEST = 20_000  # characters; the rest of a text is not compared
_REMEMBERED = 8  # texts for each phrase, which keeps the work in proportion to the class
_NO_WORDS = r"\$\$[^$]{1,500}\$\$|\$[^$\n]{1,200}\$|!\[picture\]\(\S+\)|\[A picture \([^\]\n]+\]"
_WORD = re.compile(rf"{_NO_WORDS}|(?P<word>[^\W\d_]{{2,}})")


class Text:
    def __init__(self, text: str) -> None:
        self.text = text
        found = [match for match in _WORD.finditer(text[:_LONGEST]) if match["word"]]
        self.spans = [match.span() for match in found]
        self.words = [match[0].casefold() for match in found]
        self.phrases = _phrases(self.words)

    def places(self, phrases: set[Phrase]) -> set[int]:
        """Which of its words lie in one of these phrases."""
        starts = [k for k, phrase in enumerate(self.phrases) if phrase in phrases]
        return {k + step for k in starts for step in range(3)}

    def beside(self, other: "Text") -> Markup:
        """As HTML, with the phrases that the other has too marked."""
        shared, page, done = self.places({*other.phrases}), Markup(), 0
        for k in sorted(shared):
            start, end = self.spans[k]
            gap = self.text[done:start]
            if k - 1 in shared:
                page += Markup("<mark>{}</mark>").format(gap + self.text[start:end])
            else:
                page += Markup("{}<mark>{}</mark>").format(gap, self.text[start:end])
            done = end
        return Markup(str(page).replace("</mark><mark>", "")) + self.text[done:]


@dataclass(frozen=True)
class Given:
    """What anyone might write."""

    words: set[str]
    phrases: set[Phrase]

    @classmethod
    def by(cls, lesson: str) -> "Given":
        words = [match[0].casefold() for match in _WORD.finditer(lesson) if match["word"]]
        return cls({*words}, {*_phrases(words)})


def are_alike(one: Text, other: Text, given: Given, run: int) -> bool:
    """`run` words in a row are enough by themselves, if three of them are not the lesson's."""
    shared = ({*one.phrases} & {*other.phrases}) - given.phrases
    for text in (one, other):
        same = len(text.places(shared))
        if same >= FEWEST_WORDS:
            own = len(text.places({*text.phrases} - given.phrases))
            if same >= SHARE * own:
                return True
    places = one.places(shared)
    if len(places) < run:
        return False
    longest = difflib.SequenceMatcher(None, one.words, other.words).find_longest_match()
    in_a_row = [one.words[k] for k in range(longest.a, longest.a + longest.size) if k in places]
    return len(in_a_row) >= run and len({*in_a_row} - given.words) >= 3


def pairs(texts: Sequence[Text], given: Given, run: int) -> Iterator[tuple[int, int]]:
    """Each text, by its place, with the earlier ones that it is most like."""
    holders = Counter(p for words in {tuple(t.words) for t in texts} for p in {*_phrases(words)})
    many = max(12, len(texts) // 20)
    usual = given.phrases | {phrase for phrase, count in holders.items() if count > many}
    given = Given(given.words, usual)
    seen_in: dict[Phrase, deque[int]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))
    for k, text in enumerate(texts):
        candidates = Counter[int]()
        for phrase in dict.fromkeys(text.phrases):
            if phrase not in usual:
                candidates.update(seen_in[phrase])
                seen_in[phrase].append(k)
        for earlier, _ in candidates.most_common(3):
            if are_alike(texts[earlier], text, given, run):
                yield earlier, k


def _phrases(words: Sequence[str]) -> list[Phrase]:
    return list(zip(words, words[1:], words[2:]))
