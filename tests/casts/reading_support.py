"""A small works, and a desk at which its books are read."""

from datetime import date

import pytest

from tests.files.books import Desk

DUE = date(2027, 3, 17)
PLANT = """
start = "2027-03-01T07:00"
[[plants]]
calendar.workdays = ["mon", "tue", "wed", "thu", "fri"]
moulds = { stair = 1 }
carriers.pallet = { count = 4, length = 12.5, width = 3 }
carriers.table = { count = 2, length = 12, width = 4 }
"""
TRUCK = "truck.weight = 10\n" + PLANT
NORMS = """
[norms]
plate = { carrier = "pallet", family = ["grade", "thickness"], age_days = 2 }
stair = { mould = "stair", cure_days = 2 }
"""


class CastDesk(Desk):
    def read(self, content, name=None, plant=PLANT, **options):
        return super().read(content, name, plant, **options)

    def piece(self, *args, **kwargs):
        return self.read(*args, **kwargs).components[0]

    def loads(self, *args, **kwargs):
        return {load.name: [piece.id for piece in load.pieces] for load in self.read(*args, **kwargs).loads}

    def warned(self, words):
        return any(words in notice for notice in self.warnings)


@pytest.fixture
def desk(tmp_path):
    return CastDesk(tmp_path)


def plates(headings, *rows):
    """Each row begins with its mark, and is a plate that is due."""
    return [
        ["mark", *headings, "carrier", "length", "width", "due"],
        *([*row, "pallet", 6, 2.4, DUE] for row in rows),
    ]
