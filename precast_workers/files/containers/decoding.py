"""From bytes to text.

Statistical detectors guess badly on a table with three accented letters in it. So only two code pages are
recognised, each by what its text must look like, and any other has to be named.
"""

import codecs
import re

from precast_workers.files.options import ReadContext
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Choice, Message, Option, problem

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "gbk", "cp1250", "cp1251", "big5", "cp932", "cp949")
_WESTERN_SIGNS = set("€£¥§°±²³µ·×Øø¼½¾–—‘’‚“”„«»…•©®™ºª¿¡´\xa0")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,12}[^\x00-\x7f]{1,12}[A-Za-z]{0,12}")
_SAMPLE = 200_000


def decode(data: bytes, context: ReadContext) -> str:
    """The file's text, with plain line ends."""
    encoding = encoding_of(data, context)
    try:
        text = data.decode("gb18030" if encoding == "gbk" else encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{context.source}, line {line}: is not valid {encoding.removesuffix('-sig')} text; "
            "save the file again as UTF-8"
        ) from None
    context.facts["encoding"] = encoding.removesuffix("-sig")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{context.source}: is empty")
    return text


def encoding_of(data: bytes, context: ReadContext) -> str:
    return _unicode_encoding(data) or context.options.encoding or _code_page(data, context)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decoded(data, "utf-8") is not None else None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_page(data: bytes, context: ReadContext) -> str:
    if b"\x00" in data[:4096]:
        raise InputError(f"{context.source}: is not a JSON, TOML, CSV or xlsx file")
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())
    if len(sample) > _SAMPLE:
        sample = sample[:_SAMPLE].rpartition(b"\n")[0] or sample
    fitting = [name for name, fits in (("cp1252", _is_western), ("gbk", _is_chinese)) if fits(sample)]
    if len(fitting) == 1:
        check = f"if {_first_word(sample, fitting[0])!r} is not what it says, give "
        context.notify(problem(context.source, f"read as {fitting[0]}; ", check, Option("encoding")))
        return fitting[0]
    line = next(number for number, line in enumerate(data.splitlines(), 1) if _decoded(line, "utf-8") is None)
    words = {name: word for name in fitting or CODE_PAGES if (word := _first_word(sample, name))}
    readings = ", ".join(f"{name} for {word!r}" for name, word in words.items())
    raise InputError.at(
        Message(context.source, "" if context.facts.get("kind") == "workbook" else f", line {line}"),
        "is not UTF-8, and does not show which encoding it has; save it as UTF-8, or give ",
        Option("encoding"),
        f" ({readings})" if words else "",
        *(Choice(f"It says {word!r}", {"encoding": name}) for name, word in words.items()),
    )


def _first_word(sample: bytes, encoding: str) -> str | None:
    match = _FOREIGN_WORD.search(_decoded(sample, "gb18030" if encoding == "gbk" else encoding) or "")
    return match[0] if match else None


def _is_western(sample: bytes) -> bool:
    """Accented letters come alone or in pairs, among plain ones."""
    text = _decoded(sample, "cp1252")
    if text is None or re.search(r"[a-z][À-Þ]|[a-zA-Z][³¹¿¥£±][a-z]|[ÐÞðþ]|[ÂÃ][^\x00-\x7f]", text):
        return False
    for run in set(re.findall(r"[^\x00-\x7f\xa0]+", text)):
        letters = "".join(char for char in run if char not in _WESTERN_SIGNS or char in "Øø")
        if len(run) > 3 or (letters and not letters.isalpha()):
            return False
        if len(letters) > 1 and not (letters.islower() or letters.isupper() or letters[1:] == "ß"):
            return False
    return True


def _is_chinese(sample: bytes) -> bool:
    """Most characters are among the 3,755 everyday ones, or are Chinese punctuation."""
    text = _decoded(sample, "gb18030")
    if text is None:
        return False
    codes = [char.encode("gb18030") for char in set(text) if not char.isascii()]
    everyday = sum(
        (0xB0 <= code[0] <= 0xD7 or code[0] in b"\xa1\xa2\xa3") and code[1] >= 0xA1 for code in codes
    )
    # Hangul has the bytes of the first half of those characters, but Korean puts spaces between words.
    korean = _decoded(sample, "euc-kr") or ""
    if re.fullmatch(r"[\x00-\x7f가-힣]+", korean) and (
        len(codes) > 11 or re.search("[가-힣] [가-힣]", korean)
    ):
        return False
    return everyday >= 0.7 * len(codes)
