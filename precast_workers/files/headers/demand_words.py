"""The words that say how much of a row is still wanted: in a quantity's heading, and in a status column."""

import re
from functools import lru_cache
from typing import NamedTuple

from precast_workers.files.headers.vocabulary import match_key, spellings, words
from precast_workers.model.orders.order import DELIVERED, MADE, OPEN, ORDERED, TO_DELIVER, TO_MAKE, Status

STATUS, ROW_ID = "status", "row id"


def _keys(names: str) -> list[str]:
    return [match_key(name) for name in spellings(names)]


def _any_of(names: str) -> str:
    return "|".join(map(re.escape, sorted(_keys(names), key=len, reverse=True)))


_COUNT = _any_of(
    "qty, quantity, quantities, count, pieces, pcs, units, number, no, nos, menge, anzahl, anz, stück, stk, "
    "stückzahl, quantité, qté, nombre, nb, aantal, stuks, hoeveelheid, cantidad, cant, unidades, uds, "
    "piezas, 数量, 件数, 量, 数"
)
_FILLER = _any_of("of, still, already, so far, to date, noch, bereits, déjà, nog, reeds, ya, order")
_QUALIFIERS = {
    ORDERED: "ordered, order, total, required, bestellt, bestellte, bestell, auftrags, gesamt, soll, "
    "commandé, commandée, totale, besteld, bestelde, bestel, totaal, pedida, pedidas, pedido, 订单, 订货, "
    "需求, 总",
    OPEN: "open, remaining, outstanding, left, balance, pending, backlog, offen, offene, rest, ouverte, "
    "restante, restant, reste, reliquat, solde, openstaand, openstaande, resterend, resterende, restantes, "
    "pendiente, pendientes, 剩余, 未完成, 未结, 未清",
    TO_MAKE: "to make, to produce, to be made, to be produced, left to make, remaining to produce, "
    "zu fertigen, zu fertigende, zu produzieren, à produire, à fabriquer, reste à produire, "
    "reste à fabriquer, te maken, te produceren, a fabricar, a producir, por fabricar, por producir, "
    "pendiente de fabricar, 待生产, 未生产",
    TO_DELIVER: "to deliver, to ship, to be delivered, undelivered, unshipped, not delivered, zu liefern, "
    "zu liefernde, à livrer, reste à livrer, te leveren, a entregar, por entregar, pendiente de entrega, "
    "pendiente de entregar, 未交, 未交货, 未发货, 待发货, 待交货",
    MADE: "made, produced, manufactured, cast, finished, done, completed, complete, gefertigt, gefertigte, "
    "produziert, produzierte, fertig, produite, produites, fabriqué, fabriquée, fabriquées, geproduceerd, "
    "geproduceerde, gemaakt, gereed, fabricada, fabricadas, fabricado, producida, producidas, 已生产, "
    "已完成, 完成",
    DELIVERED: "delivered, shipped, dispatched, despatched, geliefert, gelieferte, ausgeliefert, "
    "ausgelieferte, livré, livrée, livrés, livrées, expédiée, geleverd, geleverde, afgeleverd, entregada, "
    "entregadas, entregado, entregados, enviada, servida, 已交, 已交货, 已交付, 已发, 已发货",
    "stock": "in stock, stock, on hand, auf lager, lager, lagerbestand, bestand, en stock, op voorraad, "
    "voorraad, en almacén, existencias, 库存",
}
_QUANTITIES = {
    meaning: re.compile(
        rf"(?:{_FILLER})?({_COUNT})?(?:{_FILLER})?(?:{_any_of(names)})(?:{_FILLER})?({_COUNT})?(?:pcs|stk|件)?"
    )
    for meaning, names in _QUALIFIERS.items()
}
#: What a heading can be given as, beside the columns of a component.
MEANINGS = (ORDERED, OPEN, TO_MAKE, TO_DELIVER, MADE, DELIVERED, STATUS, ROW_ID)


class QuantityName(NamedTuple):
    meaning: str
    #: "Qty delivered" is, and "delivered" may as well head dates.
    is_clear: bool


@lru_cache(maxsize=4096)
def quantity_named(heading: str) -> QuantityName | None:
    """Of a heading that says which quantity it is."""
    key = match_key(heading[:80])
    for meaning, pattern in _QUANTITIES.items():
        # An order number is no quantity, and in German "Stock" is a storey.
        if (match := pattern.fullmatch(key)) and not re.fullmatch(
            "(?:order|bestel+)(?:no|number)?|stock", key
        ):
            return QuantityName(meaning, any(match.groups()))
    return None


_STATUSES: dict[Status, str] = {
    "open": "open, new, confirmed, firm, ordered, accepted, released, approved, planned, unplanned, "
    "scheduled, active, ok, to do, to make, not started, started, in production, in progress, wip, "
    "ready for production, ready to cast, released for production, approved for production, "
    "partly delivered, partially delivered, partially shipped, backorder, rush, urgent, offen, neu, "
    "bestätigt, bestellt, beauftragt, freigegeben, geplant, aktiv, in produktion, in fertigung, in arbeit, "
    "teilgeliefert, ouvert, ouverte, nouveau, nouvelle, confirmé, confirmée, commandé, commandée, validé, "
    "validée, planifié, planifiée, en cours, en production, à produire, à fabriquer, nieuw, bevestigd, "
    "besteld, vrijgegeven, goedgekeurd, gepland, actief, in productie, deels geleverd, abierto, abierta, "
    "nuevo, nueva, confirmado, confirmada, aprobado, aprobada, liberado, liberada, planificado, "
    "planificada, en curso, en producción, en fabricación, 正常, 新建, 已确认, 已下达, 已批准, 已排产, "
    "待生产, 未生产, 生产中, 进行中, 未完成",
    "hold": "hold, on hold, held, blocked, suspended, paused, stopped, frozen, not released, not approved, "
    "awaiting approval, awaiting drawing, gesperrt, angehalten, gestoppt, zurückgestellt, pausiert, "
    "nicht freigegeben, en attente, bloqué, bloquée, suspendu, suspendue, geblokkeerd, in de wacht, "
    "aangehouden, opgeschort, gepauzeerd, niet vrijgegeven, en espera, bloqueado, bloqueada, retenido, "
    "retenida, suspendido, suspendida, 暂停, 已暂停, 挂起, 冻结, 暂缓, 搁置",
    "stock": "stock, in stock, from stock, ex stock, in yard, in the yard, stored, made, produced, "
    "manufactured, lager, auf lager, im lager, ab lager, gefertigt, produziert, en stock, stocké, stockée, "
    "fabriqué, fabriquée, voorraad, op voorraad, uit voorraad, geproduceerd, en almacén, en acopio, "
    "fabricado, fabricada, producido, producida, 库存, 在库, 已入库, 已生产",
    "closed": "closed, done, finished, complete, completed, delivered, shipped, dispatched, despatched, "
    "erected, installed, invoiced, geschlossen, abgeschlossen, erledigt, fertig, geliefert, ausgeliefert, "
    "montiert, abgerechnet, fakturiert, fermé, fermée, clos, close, clôturé, clôturée, soldé, soldée, "
    "terminé, terminée, livré, livrée, expédié, expédiée, posé, posée, facturé, facturée, gesloten, "
    "afgesloten, afgerond, gereed, geleverd, afgeleverd, gemonteerd, gefactureerd, cerrado, cerrada, "
    "terminado, terminada, finalizado, finalizada, completado, completada, entregado, entregada, enviado, "
    "enviada, montado, montada, facturado, facturada, 关闭, 已关闭, 完成, 已完成, 已发货, 已交货, 已交付, "
    "已安装",
    "cancelled": "cancelled, canceled, cancel, void, voided, deleted, withdrawn, obsolete, superseded, "
    "storniert, storno, gelöscht, entfällt, entfallen, annulliert, annulé, annulée, supprimé, supprimée, "
    "geannuleerd, vervallen, verwijderd, cancelado, cancelada, anulado, anulada, eliminado, eliminada, 取消, "
    "已取消, 作废, 已作废, 已删除",
}
_STATUS_WORDS = {key: status for status, names in _STATUSES.items() for key in _keys(names)}
_STATUS_HEADINGS = re.compile(
    "(?:{0})?(?:{1})(?:de|du|dela|del|van)?(?:{0})?".format(
        _any_of(
            "order, line, order line, row, item, piece, element, component, production, delivery, auftrags, "
            "positions, produktions, fertigungs, liefer, commande, ligne, pièce, productie, regel, pedido, "
            "línea, pieza, producción, 订单, 生产, 构件"
        ),
        _any_of("status, statut, état, estado, estatus, situación, zustand, toestand, 状态"),
    )
)
_ROW_IDS = frozenset(
    _keys(
        "guid, uuid, uid, global id, ifc guid, ifc global id, tekla guid, object id, unique id, unique no, "
        "row id, line id, order line, order line id, order line no, serial, serial no, serial number, "
        "call-off, call-off id, call-off no, call-off number, abruf-id, abruf-nr, abrufnummer, "
        "seriennummer, eindeutige id, identifiant unique, n° de série, numéro de série, unieke id, "
        "serienummer, afroepnummer, orderregel, id único, número de serie, 唯一编号, 唯一标识, 唯一码"
    )
)
_FLAGS = dict.fromkeys(
    _keys("yes, y, x, true, 1, ja, j, oui, sí, wahr, vrai, waar, 是"), True
) | dict.fromkeys(_keys("no, n, false, 0, nein, non, nee, falsch, faux, onwaar, 否"), False)


def status_named(text: str) -> Status | None:
    """A code beside the word does not matter, as in "40 - Cancelled"."""
    return _STATUS_WORDS.get("".join(word for word in words(text[:80]) if not word.isdecimal()))


def names_a_status(heading: str) -> bool:
    return bool(_STATUS_HEADINGS.fullmatch(match_key(heading[:80])))


def names_a_row_id(heading: str) -> bool:
    return match_key(heading[:80]) in _ROW_IDS


def as_flag(text: str) -> bool | None:
    return True if text in ("✓", "✔", "√") else _FLAGS.get(match_key(text[:20]))
