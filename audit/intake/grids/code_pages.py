"""Which code page a text that is not UTF-8 was written in."""

from __future__ import annotations

import re
from collections.abc import Iterable

from audit.errors import InputError, Place
from audit.intake.grids.grid import Remarks
from audit.intake.vocabulary import terms
from audit.questions import Answer, Question

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1257", "cp850", "mac_roman")
# Signs inside a word, a capital after a small letter, or a run of accents: a wrong code page.
_GARBLED = re.compile(
    r"[^\W\d_][¡-©«-³µ-¹»-¿×÷‚„†‡ˆ‰‹›˜™]+[^\W\d_]|[a-z][À-ÞŠŽŒŸƒ]|[À-ÿ]{4}|\d[À-ß]\d|\ufffd"
)
_OTHER_ALPHABETS = {
    **dict.fromkeys(("cp1251", "koi8_u", "cp866"), "Cyrillic"),
    **dict.fromkeys(("cp1253", "iso8859_7", "cp737"), "Greek"),
}
_COMMON_LETTERS = frozenset("аоеинрстлвкіαάοόιίεέτσςνηήρκλ")
_RARE_LETTERS = frozenset("бйфщэъюжшхцыьєґђѓљњћќџѕζξψβφθχ")
# What no Greek or Slavic word does. A long Greek word in small letters has one accent.
_MISSPELT = re.compile(
    r"[^\w\x00-\x7f\xa0«»–—’№]|[а-џά-ώ][Ѐ-ЯΆ-Ϋ]|ς\w|σ\b|\b[α-ω]{5,}\b|\b[Α-Ω][α-ω]{4,}\b"
    r"|[άέήίόύώ]\w*[άέήίόύώ]|[Α-Ω]{2}[ά-ώ]|[А-Я]{2}[а-я]|\b[ϊϋΰΐЬьЫы]"
    r"|(?i:[аеиоуыэюя][ьыъ]|\b[бвгджзйклмнпстфхцчшщ]{3,}\b|\bй[^оеа\W]|[бвгджзклмнпрстфхцчшщ]й"
    r"|[бвгджзйклмнпрфхцчшщ]{4}|[βγδζθκλμνξπρστφχψ]{4}"
    r"|\b[βγδζθκλμνξπρστφχψ]{3,}\b|\w{3}[βγδζθκλμξπρτφχψ]\b)"
)
_CLEAR_LEAD = 3


def code_page(place: Place, lines: Iterable[bytes], remarks: Remarks) -> str:
    """Guessed once for a file, from the first lines that are not UTF-8."""
    if not remarks.encoding:
        sample = b"\n".join(list(dict.fromkeys(line[:500] for line in lines))[:100])
        remarks.encoding = _of_another_alphabet(place, sample) or _least_garbled(sample)
    remarks.by_topic["encoding"] = (
        f"Not UTF-8, so read as {remarks.encoding}. If names look wrong, name the code page, "
        "as in --encoding cp1250."
    )
    return remarks.encoding


def _of_another_alphabet(place: Place, sample: bytes) -> str | None:
    """Greek and Cyrillic words have no ASCII letters, and either reads as letters of the other."""
    found = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", sample))
    accented = [word for word in found if not word.isascii() and len(set(word)) > 2]
    words = [word for word in accented if min(word) > 127]
    if len(words) <= len(accented) / 2:
        return None
    # Where two pages give the same text, the more usual one stands for both.
    texts = {b" ".join(words).decode(page, "replace"): page for page in reversed(_OTHER_ALPHABETS)}
    scores = {page: _likeness(text) for text, page in texts.items()}
    best, second, *_ = sorted(
        filter(scores.__contains__, _OTHER_ALPHABETS), key=lambda p: -scores[p]
    )
    if scores[best] < -_CLEAR_LEAD:
        return None
    if scores[best] - scores[second] >= _CLEAR_LEAD or best == _least_garbled(sample):
        return best
    answers = tuple(
        Answer(f"If it is {_OTHER_ALPHABETS[page]} ({page})", (("encoding", page),))
        for page in (best, second)
    )
    problem = "The file is not UTF-8, and has too few words to tell its code page."
    question = Question(place, problem, answers, "Or save it again as CSV UTF-8.")
    raise InputError(question.fault, questions=[question])


def _likeness(text: str) -> int:
    letters = sum((each in _COMMON_LETTERS) - (each in _RARE_LETTERS) for each in text.lower())
    return letters - 4 * len(_MISSPELT.findall(text)) + 4 * len(terms(text).meanings)


def _least_garbled(sample: bytes) -> str:
    """The page that garbles least and spells most known words; failing that, a detector's pick."""

    def badness(page: str) -> tuple[int, int]:
        text = sample.decode(page, "replace")
        return len(_GARBLED.findall(text)), -len(terms(text).meanings)

    best = min(_CODE_PAGES, key=badness)
    if not badness(best)[0]:
        return best
    from charset_normalizer import from_bytes

    detected = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return detected.encoding if detected else best
