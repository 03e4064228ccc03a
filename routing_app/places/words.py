"""Text as words that compare equal however they are written: "S.W. Third Av" and its long form."""

import re
import unicodedata

# The words of a group stand for each other. One short form may serve several languages or meanings.
_COMMON = """
    n north nord norte | s south sud sul sur | e east | w west | ne northeast | nw northwest
    se southeast | sw southwest | st street str strasse straat | av ave avenue avenida avda avinguda
    rd road | ln lane laan | dr drive | bd blvd bvd boulevard bulevar | ct court | cl close
    cres cr crescent | ter terr tce terrace | pl place platz plaza plein plac pza piazza | sq square
    hwy highway | pkwy pky parkway | fwy freeway | expy expressway | cir circle | trl trail | wy way
    aly alley | r rua rue | tv trav travessa | pc pca pr praca | lg lgo largo | estr estrada
    al alameda allee aleja | c calle carrer | ctra carretera | pso paseo | v via | vle viale
    cso corso | ch chem chemin | imp impasse | rte route | ul ulica ulice | nam namesti | ул улица
    пр проспект | пер переулок | de | da | do | das | dos | del | di | du | des | la | le | the | of
"""
# These have short forms too, but a name without them is another name.
_TELLING = """
    st saint sankt sint | ste sainte | s sao | sta santa | sto santo | dr doctor doutor doktor
    prof professor | eng engenheiro | gen general | gdns gardens | gr grove | pk park | pde parade
    mt mount | ft fort | hts heights | br bridge | stn station | fg fbg faubourg | jr junior
"""
_ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"),
    *("tenth", "eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth"),
    *("seventeenth", "eighteenth", "nineteenth", "twentieth"),
)
_STANDARD = {
    word: group.split()[0]
    for group in re.split(r"[|\n]", _COMMON + _TELLING)
    for word in group.split()
} | {word: str(number) for number, word in enumerate(_ORDINALS, 1)}
_COMMON_WORDS = frozenset(_COMMON.split())
_ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th|er|eme)")
# Letters that Unicode does not divide into a plain letter and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("'’`´", "")
    | dict.fromkeys("&+@", " & ")
)
_COMPASS = re.compile(r"\b(?:(north|south)[ -](east|west)|([ns])(?:\. ?| )([ew]))\b")
# Some write "Hauptstraße" and others "Haupt Str.".
_JOINED_STREET = re.compile(r"(?<=\w{3})(?=(?:str|stra|stras|strass|strasse|straa|straat)\b)")
_WORD = re.compile(r"[^\W_]+|&")


def words_of(text: str) -> tuple[str, ...]:
    """In lower case, with no accents or punctuation."""
    text = text.casefold().translate(_PLAIN)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(one for one in letters if not unicodedata.category(one).startswith("M"))
    text = _COMPASS.sub(lambda both: "".join(both.groups("")), text)
    return tuple(_WORD.findall(_JOINED_STREET.sub(" ", text) if "str" in text else text))


def standard(word: str) -> str:
    """The one form of a word that has several."""
    if ordinal := _ORDINAL.fullmatch(word):
        return ordinal[1]
    return _STANDARD.get(word, word)


def is_common(word: str) -> bool:
    """Whether it is a word such as "street" or "north", which people leave out of a name."""
    return word in _COMMON_WORDS
