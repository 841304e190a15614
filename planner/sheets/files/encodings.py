"""Finds the encoding of a text file, and decodes it."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from string import ascii_lowercase

from planner.common.problems import Cure, Problem, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ALPHABETS = {
    page: [ascii_lowercase + letters for letters in languages.split()]
    for page, languages in {
        "cp1252": "äöüßé àâæçéèêëîïôœùûüÿ áéíñóúü áàâãçéêíóôõúü àèéìòóù åæøéóáðíúýþö åäöéšžõü àçéèíïòóúüë",
        "cp1251": "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґў абвгдђежзијклљмнњопрстћуфхцчџшѓќѕ",
        "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    }.items()
}
_MARKS_IN_WORDS = "’‘“”„–—«»…°®™·×€№"
_DIGITS = bytes.maketrans(b"0123456789", b" " * 10)
# The ranges in which each East Asian code keeps its punctuation and its most used characters.
_EVERYDAY_SIGNS = {
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
    "euc_jp": rb"[\xa1-\xa5\xb0-\xcf].",
}
_ENCODING = Cure("encoding", "ENCODING", example=True)
_NOT_A_TABLE = "The file is not a spreadsheet or a table of text. Save the inventory as .xlsx or .csv."


def _marked_encoding(content: bytes) -> str | None:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    top = content[:4000]
    even, odd = (sum(byte in (0, 4) for byte in top[side::2]) for side in (0, 1))  # Latin and Cyrillic high bytes
    if marked is None and max(even, odd) > len(top) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return marked


def _usual_page(content: bytes) -> str:
    """Choose cp1251 or cp1252. Cyrillic words are runs of high bytes, and Western accents stand singly."""
    top = b" ".join(re.findall(rb"[A-Za-z]?[\xc0-\xff\xaa\xaf\xb2\xb3\xba\xbf]+[A-Za-z]?", content[:2_000_000]))
    runs = len(re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z\x80-\xff])", top))
    return "cp1251" if runs and runs >= len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", top)) else "cp1252"


def _spells(text: str, alphabets: Iterable[str]) -> bool:
    """Tell whether the words beyond ASCII are those of one language, with capitals only where words have them."""
    words = re.findall(rf"[^\W\d_]+(?:[^\w\s\x00-\x7f{_MARKS_IN_WORDS}][^\W\d_]*)*|[£¥¦©¬±][^\W\d_]+", text)
    words = [word for word in words if not word.isascii() and not set(word) & set("µº²³ª")]
    shapely = [
        word.lower() for word in words if word.isupper() or word[1:].islower() or re.fullmatch(".[A-ZА-Я]+.", word)
    ]
    best = max(sum(set(word) <= set(letters) for word in shapely) for letters in alphabets)
    return best >= 0.9 * len(words)


def _code_page(content: bytes) -> str:
    """Guess the code page.

    cp1252 or cp1251 wins if it spells one language, as the detector often errs on a few names.
    """
    sample = b" ".join(
        dict.fromkeys(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", content[:200_000].translate(_DIGITS)))
    )
    usual = _usual_page(content)
    if _spells(text := sample.decode(usual, "replace"), _ALPHABETS[usual]) and "\ufffd" not in text:
        return usual
    fitting = []
    for page in ("cp1250", "iso8859_2", *_EVERYDAY_SIGNS):
        with suppress(UnicodeError):
            text = sample.decode(page)
            signs = [sign.encode(page) for sign in text if not sign.isascii()]
            everyday = sum(bool(re.fullmatch(_EVERYDAY_SIGNS.get(page, b""), sign, re.DOTALL)) for sign in signs)
            if everyday >= 0.9 * len(signs) if page in _EVERYDAY_SIGNS else _spells(text, _ALPHABETS["cp1250"]):
                fitting.append(page)
    if "cp949" in fitting:  # Hangul is also Chinese in GBK, but Chinese is hardly ever all Hangul
        fitting = [page for page in fitting if page not in ("gb18030", "euc_jp", "cp950")]
    if not fitting:
        return usual
    from charset_normalizer import from_bytes

    best = from_bytes((sample + b" ") * (1 + 200 // len(sample)), cp_isolation=fitting, threshold=0.6).best()
    return best.encoding if best and best.encoding in fitting else fitting[0]


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[Problem]]:
    """Return a file's text, with a warning if its encoding had to be guessed."""
    known = encoding or _marked_encoding(content)
    problems = []
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError:
        if known:
            message = f"The file is not valid {known}, or is cut short. Name its encoding with {_ENCODING}."
            raise refusal(message, _ENCODING) from None
        damaged = content.decode("utf-8", "replace")
        sound, lost = len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)), damaged.count("\ufffd")
        page = "utf-8" if sound > 2 * lost else _code_page(content)  # a stray byte does not change the encoding
        text = content.decode(page, "replace")
        sign = "\ufffd" if "\ufffd" in text else r"[^\x00-\x7f]"
        around = text[max(odd.start() - 20, 0) : odd.end() + 20] if (odd := re.search(sign, text)) else ""
        example = next(iter(re.findall(rf"\w*{sign}+\w*", around)), "")
        message = (
            f"The file is not valid UTF-8 and was read as {page}, which gives '{example}'. "
            f"If that looks wrong, name the encoding with {_ENCODING}."
        )
        problems.append(Problem("warning", message, name, cures=(_ENCODING,)))
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    top = text[:4000]
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", top)) > max(len(top) / 20, 8):
        raise refusal(_NOT_A_TABLE)
    return text, problems
