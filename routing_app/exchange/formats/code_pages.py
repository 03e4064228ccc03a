"""Guesses the Windows code page of text that is not UTF-8.

A box list has few accented words, too few for detectors that count letter frequencies. So each
code page is tried in turn, to see whether it spells every word in one language's alphabet.
"""

import re

_WESTERN = "cp1252"
_SAMPLE_WORDS = 500
# Bytes from "@" on can be the second half of a Japanese character.
_WORD = re.compile(rb"[@-\xff]+")
_PUNCTUATION = str.maketrans(dict.fromkeys("@[\\]^_`{|}~\xa0\u3000°ºª–—‘’“”„«»´·…€№", " "))
# Each language's letters beyond a to z. The first that fits wins.
_LATIN_ALPHABETS = {
    _WESTERN: (
        "àâçéèêëîïôœùûüÿäöß",
        "áéíóúñüàèòïç",
        "áàâãçéêíóôõú",
        "àèéìòù",
        "åäæéøöüšž",
        "áðéíóúýþæö",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľĺôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâîûİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_OTHER_ALPHABETS = {
    "cp1251": "[а-яёіїєґў]+",
    "cp1253": "[ά-ώ]+",
    "euc_kr": "[가-힣]+",
    "gb2312": "[一-鿿]+",
    "cp932": "[々-ー一-鿿]+",
}


def guess_code_page(data: bytes) -> str:
    """Western European, unless another code page explains the text and that one does not."""
    found = (match[0] for match in _WORD.finditer(data[:1_000_000]) if not match[0].isascii())
    sample = b" ".join(list(dict.fromkeys(found))[:_SAMPLE_WORDS])
    for code_page, alphabets in _LATIN_ALPHABETS.items():
        words = _words(sample, code_page)
        if any(all(_is_latin(word, letters) for word in words) for letters in alphabets):
            return code_page
    for code_page, pattern in _OTHER_ALPHABETS.items():
        if all(_is_written_in(word, pattern) for word in _words(sample, code_page)):
            return code_page
    return _WESTERN


def _words(sample: bytes, code_page: str) -> list[str]:
    text = sample.decode(code_page, errors="replace").translate(_PUNCTUATION)
    return [word for word in text.split() if not word.isascii()]


def _is_latin(word: str, letters: str) -> bool:
    accented = [letter for letter in word if not letter.isascii()]
    has_plain_letters = len(accented) < len(word) or len(word) < 3
    return has_plain_letters and all(a in letters or a.lower() in letters for a in accented)


def _is_written_in(word: str, pattern: str) -> bool:
    sound_case = word.isupper() or word[1:] == word[1:].lower()
    return sound_case and re.fullmatch(pattern, word.lower()) is not None
