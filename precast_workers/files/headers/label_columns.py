"""The columns that planning does not need: which of them mean something, and their cells as text."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from precast_workers.files.containers.grid import BrokenCell, Cell
from precast_workers.files.headers.column_meaning import before_aside
from precast_workers.files.headers.vocabulary import match_key, spellings, words
from precast_workers.model.orders.component import PROJECT

#: The likeliest name comes first.
_NAMES = {
    PROJECT: "project, project name, projekt, projektname, bauvorhaben, bv, projet, nom du projet, affaire, "
    "projectnaam, proyecto, nombre del proyecto, 项目, 项目名称, 工程名称, 工程, project no, project number, "
    "project id, project code, projektnummer, projekt-nr, projectnummer, projectnr, projectcode, n° projet, "
    "n° affaire, n° de projet, nº proyecto, 项目编号, job name, job, job no, job number, contract, objekt, "
    "werk, werknummer, auftrag, auftragsnummer, auftrags-nr",
    "storey": "storey, story, floor, level, geschoss, etage, stockwerk, ebene, niveau, verdieping, bouwlaag, "
    "planta, nivel, piso, 楼层, 层",
    "erection order": "erection order, erection sequence, erection seq, erection no, montagereihenfolge, "
    "montagefolge, ordre de montage, ordre de pose, montagevolgorde, orden de montaje, 吊装顺序, 安装顺序",
    "grade": "grade, concrete grade, concrete class, strength class, betongüte, güte, festigkeitsklasse, "
    "classe de béton, classe béton, betonkwaliteit, sterkteklasse, tipo de hormigón, 强度等级, "
    "混凝土强度等级",
    "drawing": "drawing, drawing no, drawing number, dwg, zeichnung, zeichnungsnummer, zeichnungs-nr, plan, "
    "plannummer, plan-nr, n° plan, n° de plan, tekening, tekeningnummer, tekeningnr, plano, "
    "nº plano, 图号, 图纸",
    "area": "area, surface, fläche, oberfläche, superficie, oppervlakte, oppervlak, opp, 面积, m2, qm, sqm",
    "volume": "volume, concrete, concrete volume, volumen, betonvolumen, betonmenge, kubatur, beton, "
    "volume béton, volume de béton, inhoud, betonvolume, volumen de hormigón, hormigón, 体积, 方量, "
    "混凝土方量, 混凝土用量, m3, cbm",
    "length": "length, länge, longueur, lengte, longitud, largo, 长度, 长",
    "width": "width, breite, largeur, breedte, ancho, anchura, 宽度, 宽",
    "height": "height, höhe, hauteur, hoogte, altura, alto, 高度, 高",
    "thickness": "thickness, dicke, stärke, épaisseur, dikte, espesor, 厚度",
    "weight": "weight, gewicht, masse, poids, peso, 重量",
    "unit": "unit, units, uom, unit of measure, einheit, me, mengeneinheit, unité, eenheid, unidad, ud, 单位",
}
_QUOTED = re.compile(r'="([^"]+)"')
#: How a formula may begin. Apostrophes before it count too, so that a guard can be told from them.
_FORMULA = r"""'*+(?:(?:"|[^\S\t\r\n])*+[=＝]|"*+[-+@－＋＠])"""
_FORMULA_FIRST = re.compile(rf"{_FORMULA}|'*+[\t\r\n]")
#: A spreadsheet that expects another separator begins a cell here, whatever the quotation marks say.
_FORMULA_WITHIN = re.compile(rf"(?<=[;\t\r\n])(?={_FORMULA})")
_GUARD_WITHIN = re.compile(rf"(?<=[;\t\r\n])'(?={_FORMULA})")
_UNIT = re.compile(r"(?: [ie]n)? (?:[cdm]?m(?: [23])?|qm|cbm|kg|t|l|ft(?: [23])?)$")
_KEYS = {meaning: [match_key(name) for name in spellings(names)] for meaning, names in _NAMES.items()}


def headings_for(meaning: str, headings: Iterable[str]) -> list[str]:
    """Those that name `meaning` best. It is a key of `_NAMES`, one of their names, or any other heading."""
    own = _bare_key(meaning)
    keys = [own, *next((keys for keys in _KEYS.values() if own in keys), ())]
    ranks = {heading: keys.index(key) for heading in headings if (key := _bare_key(heading)) in keys}
    if exact := [heading for heading in ranks if match_key(heading) == match_key(meaning)]:
        return exact
    return [heading for heading, rank in ranks.items() if rank == min(ranks.values())]


def is_known_label(heading: str) -> bool:
    own = _bare_key(heading)
    return any(own in keys for keys in _KEYS.values())


def _bare_key(heading: str) -> str:
    """Without a unit, unless that is all it has."""
    return _UNIT.sub("", " ".join(words(before_aside(heading)))).replace(" ", "") or match_key(heading)


def guarded(text: str) -> str:
    """For a CSV file: no part of it can become a formula. A text with a guard within also begins with one."""
    within, count = _FORMULA_WITHIN.subn("'", text)
    return "'" + within if count or _FORMULA_FIRST.match(text) else text


def unguarded(text: str) -> str | None:
    """What ="007" or '=A stand for. Exports keep text from being taken for a number or a formula so."""
    if not text.startswith("'"):
        return quoted[1] if (quoted := _QUOTED.fullmatch(text)) else None
    plain = _GUARD_WITHIN.sub("", text[1:])
    return plain if _FORMULA_FIRST.match(plain) or guarded(plain) == text else None


def label_text(cell: Cell) -> str:
    """As the cell would be typed."""
    if isinstance(cell, str):
        return unguarded(cell) or cell
    if isinstance(cell, BrokenCell):
        return ""
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, date):
        return cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else cell.isoformat()
    return str(cell).upper() if isinstance(cell, bool) else getattr(cell, "padded", "") or f"{cell:.15g}"
