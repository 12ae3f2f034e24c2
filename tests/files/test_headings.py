"""Headings in other languages, and those that the user explains."""

import re
import shlex

import pytest

import precast_workers as precast
from precast_workers.files.headers.cast_headings import CAST_FIELDS, CastHeadings
from precast_workers.files.headers.languages import LANGUAGES
from precast_workers.files.headers.order_headings import OrderBookKind, OrderHeadings
from precast_workers.files.headers.vocabulary import split_names
from tests import support
from tests.files.books import HEADER, PAPER, PLANT, ROWS, STAGES, TIMES, changed, text, with_column, workbook

HEADERS = [
    "Pos.;Schalungstyp;Schalung;Bewehrung;Betonage;Härtezeit "
    "(Std.);Entschalen;Kosmetik;Fällig;Vertragsstrafe;Lagerkosten",
    "Bauteil-Nr.;Schalung;Zeit "
    "Einschalen;Einbauteile;Giessen;Aushaerten;Ausschalen;Nacharbeit;Termin;Verzugskosten (€/h);Lagerkosten",
    "N° pièce;Moule;Coffrage;Ferraillage;Temps de "
    "coulage;Étuvage;Décoffrage;Ragréage;Échéance;Pénalité de retard;Coût de stockage",
    "Merk;Mal;Bekisten;Wapening;Storten (uur);Verharden;Ontkisten;Afwerking;Leverdatum;Boete;Opslagkosten",
    "Marca;Molde;Encofrado;Armado;Hormigonado;Tiempo de curado;Desmoldeo;Acabado;Fecha de "
    "entrega;Multa por retraso;Coste de acopio",
]
SWEDISH = [
    "Littera",
    "Gjutbord",
    "Formning",
    "Ingjutningsgods",
    "Gjutning",
    "Härdning",
    "Avformning",
    "Lagning",
]


@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize("header", HEADERS)
def test_languages(desk, header, save):
    assert desk.read(save([header.split(";"), *ROWS])).components == PAPER.components


def test_every_clear_name_means_what_its_language_says():
    norms = precast.read(support.example_data("paper") | {"norms": {"wall": {}}}).norm_book()
    headings = OrderHeadings(OrderBookKind(STAGES, rule_columns=True, norms=norms))
    names = [
        (name, key) for own in LANGUAGES for key, texts in own.names.items() for name in split_names(texts)
    ]
    casts, of_casts = CastHeadings(OrderBookKind((), rule_columns=True)), {field.key for field in CAST_FIELDS}
    read_as = [(casts if key in of_casts else headings).meaning(name).field.key for name, key in names]
    assert read_as == [key for _, key in names]


@pytest.mark.parametrize(
    "heading", ["Lieferdatum", "Elementnummer", "Moule", "Afwerking", "Tipo", "Pos", "Nombre"]
)
def test_a_foreign_heading_beside_the_english_ones_stays_a_remark(desk, heading):
    assert desk.read(with_column(heading, "x" * 8)).components == PAPER.components


def test_words_mean_what_the_headers_language_says(desk):
    dutch = [[*HEADERS[3].split(";"), "Werk", "Klant", "Wapening (kg)"], [*ROWS[0], "Haven", "Bouw bv", 120]]
    assert desk.read(dutch).components[0].labels == {
        "project": "Haven",
        "Klant": "Bouw bv",
        "Wapening (kg)": "120",
    }
    french, spanish = (
        [[*HEADERS[at].split(";"), "Nombre"], [*ROWS[0], cell]] for at, cell in [(2, 2), (4, "Muro")]
    )
    assert (len(desk.read(french).components), len(desk.read(spanish).components)) == (2, 1)


def test_a_misspelt_foreign_heading_is_an_error(desk):
    header = HEADERS[3].replace("Leverdatum", "Leverdatun").split(";")
    assert "did you mean 'due'? If so, give --column \"Leverdatun=due\"" in desk.problem([header, *ROWS])


def test_stages_that_a_plant_names_in_its_language_have_their_other_names(desk):
    plant = "stages = [{name = 'Schalen'}, {name = 'Betonieren', kind = 'continuous'}]"
    assert desk.read("id,Einschalen,casting\na,1,2\n", plant=plant).components[0].hours == (1, 2)


def flags_in(problem):
    words = shlex.split(problem[problem.index("--column") :])
    return [word for word in words if word != "--column"]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_the_error_prints_the_flags_that_read_an_unknown_header(desk, separator):
    table = text([SWEDISH, *(row[:8] for row in ROWS)], separator)
    read = desk.read(table, columns=flags_in(desk.problem(table))).components
    assert [(c.id, c.hours) for c in read] == [(c.id, c.hours) for c in PAPER.components]


def with_figures(headings, stages=SWEDISH[2:]):
    """Columns of numbers between the mould and the times."""
    figures = [1.5 + at for at in range(len(headings))]
    return [[*SWEDISH[:2], *headings, *stages], *([*r[:2], *figures, *r[2 : 2 + len(stages)]] for r in ROWS)]


@pytest.mark.parametrize(
    "table",
    [
        with_figures(["Yta (m²)", "Volym m3", "Vikt, t"]),
        with_figures(["Gewicht", "storey"]),
        with_figures(["Våning", "Pris"], [f"{stage} (h)" for stage in SWEDISH[2:]]),
        with_figures(["area"], [f"T{stage}" for stage in range(1, 7)]),
    ],
)
def test_the_guess_takes_no_other_figure_for_a_time(desk, table):
    read = desk.read(table, columns=flags_in(desk.problem(table))).components
    assert [c.hours for c in read] == [c.hours for c in PAPER.components]


@pytest.mark.parametrize(
    "table",
    [
        with_figures(["Våning"]),
        with_figures([], SWEDISH[3:]),
        with_figures(["area", "volume", "weight", "length", "width", "height"], []),
    ],
)
def test_stages_are_not_guessed_unless_as_many_columns_could_be_times(desk, table):
    assert flags_in(desk.problem(table)) == ["Littera=id"]
    assert flags_in(desk.problem(table, columns="Littera=id")) == ["HEADING=MEANING"]


@pytest.mark.parametrize("heading", ["`touch x` $HOME", 'a "b" `c` it\'s', "Tid=1!"])
def test_a_heading_stays_text_in_the_printed_flag(desk, heading):
    table = [[*HEADER[:4], heading, *HEADER[5:]], *ROWS]
    problem = desk.problem(table)
    assert not re.search(r'--column "[^"]*[$`!]', problem)
    assert desk.read(table, columns=flags_in(problem)).components == PAPER.components


def test_a_given_column_keeps_its_unit_and_beats_a_known_one(desk):
    minutes = changed([TIMES[2]], lambda hours: round(hours * 60))
    for heading, told in [("Gjutning (min)", "gjutning=casting"), ("Gjutning", "Gjutning=casting (min)")]:
        table = [[*HEADER[:4], heading, *HEADER[5:], "pouring"], *([*row, "crew 1"] for row in minutes)]
        assert desk.read(table, columns=told).components == PAPER.components
    assert "unknown unit 'dni'" in desk.problem(
        [[*HEADER[:8], "Czas (dni)"], ROWS[0][:9]], columns="Czas=due"
    )


def test_wrong_flags(desk):
    table = [HEADER, *ROWS]
    assert "--column due=deu: 'deu' is no column; did you mean 'due'?" in desk.problem(
        table, columns="due=deu"
    )
    assert "must be a heading and its meaning" in desk.problem(table, columns="due")
    assert "is given twice" in desk.problem(table, columns=["a=due", "a=id"])
    assert "plant.toml: columns, x: 'y' is no column" in desk.problem(table, plant="columns = {x = 'y'}")
    desk.read(table, columns="Deu=due")
    assert desk.told("has no heading 'Deu' for --column")


def test_a_plant_file_or_a_sheet_keeps_the_columns(desk):
    table = [[*HEADER[:8], "Leverans", *HEADER[9:]], *ROWS]
    assert desk.read(table, plant="columns = {Leverans = 'due'}\n" + PLANT).components == PAPER.components
    sheets = {"Orders": table, "Columns": [["heading", "read as"], ["Leverans", "due"]]}
    assert desk.read(workbook(sheets)).components == PAPER.components


def test_a_sheet_of_orders_may_be_called_columns(desk):
    assert (
        desk.read(workbook({"Columns": [HEADER, *ROWS], "Norms": [["DIN 1045"]]})).components
        == PAPER.components
    )


def test_the_flag_stays_with_the_plan(desk, tmp_path):
    header = [*HEADER[:8], "Leverans", *HEADER[9:]]
    book, rush = desk.save([header, *ROWS]), desk.save([header, ["R", *ROWS[0][1:]]], "rush.csv")
    quick = "--algorithm", "neh", "--workers", 1
    support.precast("solve", book, "--column", "Leverans=due", *quick, "--out", tmp_path / "a")
    support.precast(
        "reschedule", tmp_path / "a/result.json", "--at", 1, "--add", rush, *quick, "--out", tmp_path
    )
    assert precast.read_result(tmp_path / "result.json").instance.by_id["R"].due == ROWS[0][8]
