"""Normalises typed text: powers of ten, signs, case and accents."""

from __future__ import annotations

import re
import unicodedata

_SIGNS = str.maketrans("−–‐‑‒\u2019\u2044\u2215", "-----'//")  # noqa: RUF001
_RAISED = re.compile("[⁻⁺¯]?[⁰¹²³⁴-⁹]+")
_RAISED_DIGITS = str.maketrans("⁻¯⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "--+0123456789")
_TIMES = r"[x×*·⋅∙•\u0445]"
_POWER = r"(?:\^|\*\*) ?[({]? ?([-+]?) ?([0-9]{1,3})(?![0-9.,])(?: ?[)}])?"
# After a multiplication sign, 10-6 is a power of ten that has lost its superscript.
_FACTOR = re.compile(
    rf"(?<=[0-9.,]) ?(?:{_TIMES} ?| )10 ?{_POWER}|(?<=[0-9]) ?{_TIMES} ?10 ?(-) ?([0-9]{{1,2}})\b",
    re.IGNORECASE,
)
_BARE_POWER = re.compile(rf"(?<![0-9.,])10 ?{_POWER}")
_LOOSE_EXPONENT = re.compile(r"(?<=[0-9.]) ?(?:[eE] ?([-+]) ?|D([-+])(?=[0-9]{2}))(?=[0-9])")
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "đ": "d", "\u0131": "i"})


def cleaned(text: str) -> str:
    """Normalise signs and spaces, and write powers of ten in e-notation.

    >>> cleaned("5 × 10⁻⁶"), cleaned("10^-3 / yr"), cleaned("km⁻¹")
    ('5e-6', '1e-3 / yr', 'km^-1')
    """
    if not text.isascii():
        text = _RAISED.sub(lambda raised: f"^{raised[0].translate(_RAISED_DIGITS)}", text)
        # 1½ must not become 11/2.
        text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text)
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = " ".join(text.split())
    text = _FACTOR.sub(lambda power: "e" + "".join(filter(None, power.groups())), text)
    return _LOOSE_EXPONENT.sub(r"e\1\2", _BARE_POWER.sub(r"1e\1\2", text))


def folded(text: str) -> str:
    """Lower-case the text and strip its accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key_of(text: str) -> str:
    """A heading or a word without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", folded(text))


def words_of(text: str) -> list[str]:
    """Split a heading into folded words and numbers: ``FromBus2`` gives from, bus and 2."""
    return re.findall(r"[^\W\d_]+|\d+", folded(spaced(text)))


def spaced(text: str) -> str:
    """Replace underscores and camel-case boundaries with spaces."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)


def word_set(words: str) -> frozenset[str]:
    return frozenset(folded(words).split())
