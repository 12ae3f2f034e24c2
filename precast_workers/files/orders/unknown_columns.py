"""What to tell a user about the columns that were not recognised, with the choices that would settle them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import islice

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.moments import looks_like_a_week
from precast_workers.files.cells.numbers import NumberParser
from precast_workers.files.containers.grid import HEADER_ROWS, Cell, Grid
from precast_workers.files.headers.column_meaning import before_aside, names_a_week, unit_in
from precast_workers.files.headers.given_columns import TEXT
from precast_workers.files.headers.label_columns import is_known_label
from precast_workers.files.headers.vocabulary import PHYSICAL_UNITS, Field, match_key, split_names, words
from precast_workers.files.options import AmbiguousCell
from precast_workers.model.messages.message import Message, Option, read_as, some_of

_SAMPLE = 200
_DELIVERY = re.compile(
    r"\bdue\b|deadline|deliver|ship|dispatch|requir|need|promis|on site|ready by|forecast|erect|liefer|"
    r"termin|fallig|versand|montage|lever|livr|echeance|delai|entreg|plazo|vencim|consegn|dostaw|"
    r"交[货付期]|发货|到货|需求"
)
_DUE = re.compile(r"\bdue\b|deadline")
#: Headings of dates that are no due dates. A stem begins a word, as "cast" does not in "forecast".
_OTHER_DATES = re.compile(
    r"\b(?:order|creat|chang|modif|updat|print|export|draw|approv|revis|cast|pour|start|begin|invoic|check|"
    r"inspect|receiv|enter|book|sign|issu|releas|ander|geander|coul|commande|pedido|hormig)|"
    r"bestel|auftrag|erstell|freigab|pruf|beton|stort|teken|wijzig|下单|订单|创建|浇筑"
)
#: Beside these, such a stem says nothing, as in "order complete" and "site start".
_AHEAD = re.compile(r"\b(?:site|ready|complet|finish|end\b|target|want|expect|fertig|wunsch|gereed|klaar)")
_RELEASE = re.compile(
    r"releas|not before|earliest|drawing.*(?:due|expected|ready)|freigab|fruhest|vrijga|vroegst|libera|"
    r"plus tot|bon pour|图纸.*(?:下发|发布|到)|最早"
)
_COUNTS = frozenset(
    split_names(
        "qty, anz, nb, nbre, cant, quant, quantity, quantities, count, pieces, pcs, units, nos, off, "
        "amount, anzahl, menge, stuck, "
        "stueck, stuckzahl, stk, aantal, stuks, hoeveelheid, quantite, qte, nombre, cantidad, unidades, "
        "piezas, antal, antall, kpl, ilosc, szt, pocet, ks, quantita, pezzi, quantidade, qtd, adet, "
        "количество, bestellmenge, restmenge, sollmenge, auftragsmenge, gesamtmenge, liefermenge, "
        "bestelaantal, 订单数量, 订货数量, 需求数量, 生产数量, 总数量, 块数, 个数, 总数"
    )
)
#: What may stand beside such a word. "Anchor count" counts something else.
_BESIDE_COUNTS = frozenset(
    split_names(
        "no, number, of, to, order, ordered, open, total, required, remaining, outstanding, planned, make, "
        "produce, piece, element, elements, panel, panels, component, components, item, items, parts, offen, "
        "offene, bestellt, bestellte, gesamt, soll, besteld, totaal, te, maken, produceren, commandee, "
        "restante, totale, a, produire, de, pedida, pendiente"
    )
)
_THINGS = frozenset(split_names("elements, panels, components, items, parts"))
#: In a heading, "to" is more often the English word than tonnes.
_SIZE_UNITS = PHYSICAL_UNITS - {"to"}


class UnknownColumns:
    def __init__(
        self, grid: Grid, headings: Mapping[int, str], rows: Sequence[int], start: datetime | None
    ) -> None:
        self._headings, self._start = headings, start
        self._cells = {
            index: list(
                islice((cell for row in rows if (cell := grid.cell(row, index)) not in ("", "-")), _SAMPLE)
            )
            for index in headings
        }

    def like_due_dates(
        self, *, by_heading_only: bool = False, whenever: bool = False, rather_than: str = ""
    ) -> Iterator[tuple[int, str]]:
        """Each such column, and what to tell about it. `rather_than` heads the dates that are read so far.

        With `whenever`, dates count even if they lie before the start, or there is none: it may be wrong.
        """
        for index, heading in self._headings.items():
            spelt, cells = " ".join(words(heading)), self._cells[index]
            days = self.days(index)
            by_week = names_a_week(heading) and self._are_numbers(index)
            if _DELIVERY.search(spelt) or (names_a_week(heading) and len(words(heading)) < 3):
                alike = bool(days) or by_week or _most(list(map(looks_like_a_week, cells)))
                alike |= bool(_DUE.search(spelt)) and self._are_numbers(index)
            else:
                ahead = self._start and _most([day is None or day >= self._start.date() for day in days])
                is_other = _OTHER_DATES.search(spelt) and not _AHEAD.search(spelt)
                alike = bool(ahead or (days and whenever)) and not (by_heading_only or is_other)
            meaning = "due week" if by_week else "due"
            if alike and rather_than:
                cause = f"{heading!r} may be the due dates, rather than {rather_than!r}; say which is, with "
                yield (
                    index,
                    Message(cause, read_as({heading: meaning}), " or ", read_as({rather_than: "due"})),
                )
            elif alike:
                yield index, _either(heading, "due dates", meaning)

    def like_releases(self) -> Iterator[tuple[int, str]]:
        """Dates that are all past would hold nothing up."""
        for index, heading in self._headings.items():
            days = self.days(index) if _RELEASE.search(" ".join(words(heading))) else ()
            if self._start and any(day is None or day > self._start.date() for day in days):
                yield index, _either(heading, "release dates", "release")

    def like_quantities(self) -> Iterator[tuple[int, str]]:
        for index, heading in self._headings.items():
            parts = set(words(before_aside(heading)))
            named = bool(parts & _COUNTS or (parts & _THINGS and parts & {"no", "number", "total"}))
            named = named and parts <= _COUNTS | _BESIDE_COUNTS
            if (named or match_key(heading) in _COUNTS) and not _SIZE_UNITS.intersection(words(heading)):
                numbers = self._numbers(index)
                if (
                    self._are_numbers(index)
                    and set(numbers) != {1}
                    and all(n % 1 == 0 and n < 1e3 for n in numbers)
                ):
                    yield index, _either(heading, "a quantity", "quantity")

    def guesses(self, missing: Sequence[Field]) -> str:
        """The meanings of the missing columns, as far as the cells suggest any."""
        if not self._headings:
            return ""
        free = [index for index in self._headings if self._cells[index]]
        pairs = []
        if any(own.key == "id" for own in missing) and free:
            distinct = (
                i for i in free if len(set(self._cells[i])) == len(self._cells[i]) and not self.days(i)
            )
            free.remove(first := next(distinct, free[0]))
            pairs.append((first, "id"))
        if any(own.key == "type" for own in missing):
            pairs += [(i, "type") for i in free if not (self._are_numbers(i) or self.days(i))][:1]
        pairs += self._as_stages(free, [own.names[0] for own in missing if isinstance(own.key, int)])
        unknown = f". Unknown headings: {some_of(map(repr, self._headings.values()), 20)}"
        if not pairs:
            return Message(unknown, ". Say what they mean with ", Option("columns", "HEADING=MEANING"))
        guess = read_as({self._headings[index]: name for index, name in pairs})
        return Message(unknown, ". Say what they mean; a guess, to be checked: ", guess)

    def _as_stages(self, free: Sequence[int], stages: Sequence[str]) -> list[tuple[int, str]]:
        """Only the order tells the stages apart, so one column too many or too few would shift them all."""
        counts = dict(self.like_quantities())
        # After the first word, since "T1" is not in tonnes.
        ends = {i: words(self._headings[i])[1:] for i in free if self._are_numbers(i) and i not in counts}
        timed = [i for i, end in ends.items() if unit_in(end)]
        sizes = {i for i, end in ends.items() if _SIZE_UNITS.intersection(end)}
        possible = [i for i in ends if i in timed or not (i in sizes or is_known_label(self._headings[i]))]
        times = timed if len(timed) == len(stages) else possible
        return list(zip(times, stages, strict=True)) if len(times) == len(stages) else []

    def days(self, index: int) -> list[date | None]:
        """Empty unless it is a column of dates. None stands for one that can be read in two ways."""
        cells = self._cells[index]
        parser, days = DateParser(cells, None, self._start), list[date | None]()
        for cell in cells:
            try:
                if day := parser.read(cell):
                    days.append(date.fromordinal(day.toordinal()))
            except AmbiguousCell:
                days.append(None)
            except ValueError:
                pass
        return days if 2 * len(days) > len(cells) else []

    def _numbers(self, index: int) -> list[float]:
        numbers, parser = [], NumberParser("point")
        for cell in self._cells[index]:
            with suppress(ValueError):
                numbers.append(parser.hours(float(cell) if isinstance(cell, float) else cell, None))
        return numbers

    def _are_numbers(self, index: int) -> bool:
        return 2 * len(self._numbers(index)) > len(self._cells[index])


def speaks_of_delivery(heading: str) -> bool:
    return bool(_DELIVERY.search(" ".join(words(heading))))


def likeliest_header(grid: Grid) -> tuple[dict[int, str], range]:
    """Where no heading is known: the texts of the row with most of them, and the rows below."""

    def texts(cells: list[Cell]) -> dict[int, str]:
        words_only = (
            (i, cell) for i, cell in enumerate(cells) if isinstance(cell, str) and cell[:1].isalpha()
        )
        return {index: " ".join(cell.split())[:80] for index, cell in words_only}

    rows = list(islice((row for row, cells in enumerate(grid.rows) if any(cells)), HEADER_ROWS))
    best = max(rows, key=lambda row: len(texts(grid.rows[row])), default=None)
    if best is None or 2 * len(texts(grid.rows[best])) <= sum(cell != "" for cell in grid.rows[best]):
        return {}, range(0)
    return texts(grid.rows[best]), range(best + 1, min(best + 1 + _SAMPLE, len(grid.rows)))


def _most(facts: list[bool]) -> bool:
    return 2 * sum(facts) > len(facts)


def _either(heading: str, what: str, meaning: str) -> str:
    cause = f"{heading!r} looks like {what}, but is not a known heading; to read it so, give "
    return Message(cause, read_as({heading: meaning}), ", or else ", read_as({heading: TEXT}))
