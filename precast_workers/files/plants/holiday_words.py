"""What the remarks and the flags on a Holidays sheet say about a day."""

import re
from typing import Literal

from precast_workers.files.cells.numbers import fold_text
from precast_workers.files.containers.grid import Cell
from precast_workers.files.headers.label_columns import label_text
from precast_workers.files.headers.vocabulary import split_names, words

_WORKED = re.compile(
    r"^(?:班|work|open|on)$|补班|上班|工作日|make ?up|(?<!non )(?<!no )work(?:ing)? ?day|\bworked\b|"
    r"(?<!kein )arbeitstag|(?:vor|nach)arbeit|(?<!non )(?:travaille|\bouvre\b)|rattrapage|werkdag|inhaaldag|"
    r"(?<!no )laborable|recuperacion"
)
_NOT = re.compile(r"\b(?:not|non|no|kein|nicht|geen|pas)\b|[不非]")
_PART_OF_A_DAY = re.compile(
    r"\bhalf\b|\bhalbe?r?\b|halbtag|\bdemi|\bhalve\b|\bmedi[oa] (?:dia|jornada)|mediodia|半天|noon|morning|"
    r"mittag|\bmidi\b|\bmatin|middag|ochtend|\btarde\b|[上下]午|\bearly\b|\b\d\d? (?:am|pm|uhr|uur)\b"
)
_PART_IN_FIGURES = re.compile(r"\d:\d\d|\dh\d\d|1⁄2|^(?:0[.,]5|1/2|50 ?%)$")
_YES, _NO = (
    split_names("yes, y, true, x, 1, ja, j, wahr, oui, vrai, waar, si, verdadero, 是, ✓, ✔, √, ☑, ☒, ✅"),
    split_names("no, n, false, 0, nein, falsch, non, faux, nee, onwaar, falso, 否, ☐"),
)
# What the heading of a column of flags may say.
_SAYS_WORK = re.compile(
    r"work(?!s)|open|offen|offnet|arbeit|travail|ouv|werk(?:en|t|dag|$)|labor|abiert|trabaj|班"
)
_SAYS_CLOSED = re.compile(
    r"off(?!ic|iz|en|net)|clos|frei|geschlossen|ferm|chom|vrij|gesloten|cerrad|(?<!调)休|停工"
)
_SAYS_HOLIDAY = re.compile(r"holiday|festiv|假")
_SAYS_PART = re.compile(r"half|halb|partial|\bpart\b|partiel|parcial|teil(?:weise|tag)|^[ap] ?m$|1 2|半")
_SAYS_WHOLE = re.compile(
    r"(?:full|whole|all|entire) ?day|ganz(?:er? )?tag|journee (?:entiere|complete)|toute la journee|"
    r"(?:hele|volledige) dag|todo el dia|(?:dia|jornada) complet|全天"
)
#: Flags that do not bear on the hours.
_SAYS_ASIDE = re.compile(
    r"paid|bezahlt|\bpaye|betaald|pagad|retribuid|带薪|recurr|repeat|annu[ae]l|yearly|jahrlich|wiederk|"
    r"jaarlijks|anual|每年|\bfi(?:xed?|jo)\b|beweglich|public|bank|statutory|legal|off?i[cz]i[ae]l|na[tc]iona|"
    r"federal|gesetzlich|bundesweit|wettelijk|法定|feiertag|\bferie\b|feestdag"
)
_SAYS_HOURS = re.compile(r"hours|\bhrs\b|stunden|\bstd\b|heures|\buren\b|horas|小时|工时")
_SHARE = re.compile(r"0?[.,]\d*[1-9]\d*|[13][/⁄][24]|[1-9]\d? ?%")
#: Fewer hours than these are not a whole day's.
_SHORTEST_DAY = 7
_Meaning = Literal["working", "closed", "holiday", "part", "whole", "aside", "paid or public"]


def says_worked(remark: str) -> bool:
    spelt = " ".join(words(remark))
    return bool(_WORKED.search(spelt) and not _NOT.search(spelt))


def says_part_of_a_day(remark: str) -> bool:
    return bool(_PART_OF_A_DAY.search(" ".join(words(remark))) or _PART_IN_FIGURES.search(remark))


def flag_of(cell: Cell) -> bool | None:
    text = fold_text(label_text(cell)).rstrip("\ufe0f")
    spelt = " ".join(words(text)) or text
    return True if spelt in _YES else False if spelt in _NO else None


def is_blank(cell: Cell) -> bool:
    return cell in ("", "-", "–", "—", "/")


def flag_meaning(heading: str) -> _Meaning | None:
    """What a yes under this heading says of a day."""
    spelt = " ".join(words(heading))
    work, closed = _SAYS_WORK.search(spelt), _SAYS_CLOSED.search(spelt)
    off = closed or _SAYS_HOLIDAY.search(spelt)
    if _SAYS_PART.search(spelt) or _PART_OF_A_DAY.search(spelt):
        return "part"
    if _SAYS_ASIDE.search(spelt) and not work:
        # A day that is no public holiday may be the works' own, or one that is made up.
        return "paid or public" if off else "aside"
    if _NOT.search(spelt) or spelt.startswith(("non", "nicht", "niet")):
        return "closed" if work and not off else None
    if work and not off:
        return "working"
    if _SAYS_WHOLE.search(spelt):
        return "whole"
    return "closed" if closed else "holiday" if off else None


def marks_part(cell: Cell, meaning: _Meaning | None, heading: str) -> bool:
    flag, text = flag_of(cell), fold_text(label_text(cell))
    number = float(text.replace(",", ".")) if re.fullmatch(r"\d+(?:[.,]\d+)?", text) else 0
    if _SHARE.fullmatch(text) and meaning != "aside":
        return True
    if meaning == "part":
        return bool(flag or number or re.fullmatch(r"[apvn]\.?m\.?", text))
    if meaning == "whole":
        return flag is False
    return 0 < number < _SHORTEST_DAY and bool(_SAYS_HOURS.search(" ".join(words(heading))))
