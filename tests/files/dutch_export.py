"""A synthetic export of a Dutch order system: subtotals, no stage times, and twenty spare columns."""

from datetime import date, timedelta
from random import Random

from tests.support import ROOT

PLANT = ROOT / "config" / "plants" / "norms.toml"
PROJECTS = ["Havenkade", "Basisschool Noord", "Parkeergarage Oost", "Zorgcentrum", "Kantoor A12"]
#: The letter of its marks, and its least and largest area.
TYPES = {"wand": ("W", 6, 18), "vloer": ("V", 8, 20), "balkon": ("B", 4, 9), "trap": ("T", 3, 6)}
SPARE = (
    "Klant, Ordernummer, Verdieping, Tekening, Revisie, Status, Lengte (mm), Breedte (mm), Dikte (mm), "
    "Gewicht (kg), Sterkteklasse, Milieuklasse, Kleur, Afwerking, Wapening (kg), Aantal ankers, Orderdatum, "
    "Leveradres, Vracht, Opmerking"
)
HEADER = [
    "Project",
    "Merk",
    "Type",
    "Aantal",
    "Oppervlakte (m²)",
    "Volume (m³)",
    "Leverdatum",
    *SPARE.split(", "),
]


def dutch_export(rows_per_project=60):
    """The rows, and how many pieces they order. Every project numbers its marks from 1."""
    random, rows, pieces = Random(7), [["Orderoverzicht prefab"], [], HEADER], []
    for number, project in enumerate(PROJECTS):
        own, counts = [], dict.fromkeys(TYPES, 0)
        for row in range(rows_per_project):
            kind = random.choices(list(TYPES), (5, 3, 1, 1))[0]
            letter, least, most = TYPES[kind]
            counts[kind] += 1
            area, storey = round(random.uniform(least, most), 1), row * 4 // rows_per_project
            due = date(2027, 3, 12) + timedelta(weeks=number + storey)
            spare = [
                f"Klant {number + 1}",
                270_100 + number,
                storey,
                f"T-{number + 1}{storey}{row:02}",
                random.choice("AB"),
            ]
            spare += [
                "vrijgegeven",
                round(area * 380),
                2630,
                200,
                round(area * 480),
                "C35/45",
                "XC3",
                "grijs",
            ]
            spare += [
                random.choice(["glad", "gerold"]),
                round(area * 9),
                random.choice([2, 4]),
                date(2027, 1, 11),
            ]
            spare += [f"Kade {number + 1}", row // 6 + 1, "" if row % 9 else "sparing; zie tekening"]
            quantity = 1 + (row % 15 == 0)
            own.append(
                [
                    project,
                    f"{letter}{counts[kind]:02}",
                    kind,
                    quantity,
                    area,
                    round(area * 0.2, 2),
                    due,
                    *spare,
                ]
            )
        rows += [*own, _total(f"Totaal {project}", own)]
        pieces += own
    return [*rows, _total("Eindtotaal", pieces)], sum(row[3] for row in pieces)


def _total(label, rows):
    return [label, "", "", *(round(sum(row[at] for row in rows), 2) for at in (3, 4, 5))]


def as_dutch_csv(rows):
    def cell(value):
        if isinstance(value, date):
            return f"{value:%d-%m-%Y}"
        return (
            f"{value:g}".replace(".", ",")
            if isinstance(value, float)
            else f'"{value}"'
            if ";" in str(value)
            else str(value)
        )

    return "".join(";".join(map(cell, row)) + "\r\n" for row in rows).encode("cp1252")
