"""An order book's headings in German, French, Dutch and Spanish. Accents and case do not matter.

Keys are those of a component, and the stages go by their place on the usual line.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Language(NamedTuple):
    names: Mapping[str | int, str]
    #: They count only in a header that shows the language, and only where no column has a clear name.
    vague: Mapping[str | int, str]
    #: How a stage's name becomes that of its time.
    times: str
    #: The word that is both the mould and the work of setting it up.
    formwork: str
    #: Names that count in every header, but are vague in this language, or mean something else.
    weaker: str = ""
    false_friends: str = ""


GERMAN = Language(
    {
        "id": "elementnummer, element-nr, bauteilnummer, bauteil-nr, bauteil-id, fertigteilnummer, "
        "fertigteil-nr, teilenummer, teile-nr",
        0: "einschalen, einschalung, schalen, schalungsbau, schalungsaufbau, schalungsmontage, formenbau, "
        "formaufbau, schalung aufbauen, schalung montieren, schalung vorbereiten, formmontage",
        1: "einbauteile, einbauteile einlegen, einbauteile setzen, bewehren, armieren, "
        "bewehrung und einbauteile",
        2: "betonieren, betonage, betonierung, betoneinbau, gießen, betonierzeit",
        3: "aushärten, aushärtung, erhärten, erhärtung, härten, härtung, abbinden, aushärtezeit, härtezeit",
        4: "ausschalen, ausschalung, entschalen, entschalung, entformen, ausschalzeit",
        5: "nacharbeit, nacharbeiten, nachbearbeitung, endbearbeitung, betonkosmetik, kosmetik",
        "mould": "schalungstyp, schalungsart, schalungsnummer, schalungs-nr, schalform, formtyp, formentyp",
        "due": "lieferdatum, fälligkeit, fälligkeitsdatum, fällig am, fällig, auslieferdatum, "
        "auslieferungsdatum, ausliefertermin, lieferung am, liefern bis, soll-liefertermin, "
        "lieferwoche, liefer-kw",
        "late_cost": "verzugskosten, verspätungskosten, vertragsstrafe, konventionalstrafe, verzugsstrafe, "
        "pönale",
        "early_cost": "lagerkosten, lagerungskosten, lagerhaltungskosten",
        "release": "frühester start, frühester beginn, frühestens ab, freigabedatum, freigabe ab, "
        "produktionsfreigabe",
        "quantity": "stück, stückzahl, stk, stck, anzahl elemente, anzahl teile",
        "plant": "fertigungswerk, lieferwerk, produktionswerk",
        "site": "lieferort, baustellenname",
        "family": "produktfamilie, rüstfamilie, rüstgruppe",
        "carrier": "träger, schalungsträger, unterlage, fertigungsunterlage, tisch oder bahn",
        "length": "länge, elementlänge",
        "width": "breite, elementbreite",
        "weight": "gewicht, masse, elementgewicht, stückgewicht, einzelgewicht",
        "turn": "drehbar, drehen, drehung erlaubt",
        "cure_days": "aushärtetage, härtetage, liegetage, abbindetage",
        "age_days": "reifetage, lagertage, mindestalter, mindestlagertage",
        "priority": "priorität",
        "load": "ladung, lkw, fuhre, ladungs-nr, ladungsnummer, lkw-nr, lkw-ladung",
        "erection": "montageabschnitt",
        "storage_cost": "lagerkosten, lagerungskosten, lagerhaltungskosten",
        "cast_on": "betonieren am, gießen am, fester betoniertag",
        "cast_at": "betonieren auf, gießen auf",
        "cast_with": "betonieren mit, gießen mit",
        "type": "typ, elementtyp, bauteiltyp, fertigteiltyp, elementart, bauteilart, produkttyp",
    },
    {
        "id": "fertigteil, kennzeichen, kennung, marke, positionsnummer, pos-nr, position, pos, bezeichnung, "
        "nummer, artikelnummer",
        0: "vorbereitung, rüsten, montage",
        1: "bewehrung, armierung, einbau, einlegen",
        3: "nachbehandlung, trocknen, trocknung, reifen",
        5: "oberflächenbearbeitung, ausbessern, reparatur, fertigstellung",
        "mould": "typ",
        "due": "wunschtermin, endtermin, lieferung, auslieferung, kw lieferung, solltermin, abruftermin",
        "quantity": "bestellmenge, anz",
        "type": "art, produkt, produktgruppe",
    },
    "zeit {}, dauer {}, {}zeit, {}szeit, {}sdauer",
    "schalung",
    weaker="menge",
)
FRENCH = Language(
    {
        "id": "repère, repère élément, repère pièce, numéro d'élément, n° d'élément, n° élément, "
        "numéro de pièce, n° de pièce, n° pièce, identifiant",
        0: "montage du moule, montage moule, montage des moules, préparation du moule, préparation moule, "
        "assemblage du moule, montage du coffrage",
        1: "pose des inserts, pose inserts, ferraillage, pose des armatures, incorporations, "
        "pièces incorporées, ferraillage et inserts",
        2: "coulage, bétonnage, coulée, coulage du béton, coulage béton",
        3: "durcissement, étuvage, séchage, maturation, cure du béton",
        4: "démoulage, décoffrage",
        5: "finition, finitions, ragréage, retouches",
        "mould": "moule, type de moule, type moule, n° de moule, n° moule, type de coffrage",
        "due": "date de livraison, date livraison, échéance, date d'échéance, date limite, "
        "livraison prévue, livraison le, date de livraison prévue, date de livraison souhaitée, "
        "semaine de livraison",
        "late_cost": "pénalité de retard, pénalités de retard, pénalité retard, coût de retard, "
        "coût du retard, coût retard",
        "early_cost": "coût de stockage, coût stockage, frais de stockage",
        "release": "début au plus tôt, date au plus tôt, au plus tôt, pas avant, disponible à partir du",
        "quantity": "quantité, qté, nombre de pièces, nb de pièces, nb pièces, nombre d'éléments",
        "plant": "usine, site de production",
        "site": "chantier, lieu de livraison, site de livraison",
        "family": "famille, famille de produits",
        "carrier": "support, support de coulage, banc ou table",
        "length": "longueur",
        "width": "largeur",
        "weight": "poids, poids unitaire",
        "turn": "pivotable, pivoter, rotation permise",
        "cure_days": "jours de cure, jours de durcissement, jours de séchage",
        "age_days": "jours de maturation, jours de vieillissement, âge minimal",
        "priority": "priorité",
        "load": "chargement, camion, n° de chargement, n° camion",
        "erection": "phase de montage, phase de pose",
        "storage_cost": "coût de stockage, coût stockage, frais de stockage",
        "cast_on": "couler le, à couler le",
        "cast_at": "couler sur, à couler sur",
        "cast_with": "couler avec, à couler avec",
        "type": "type d'élément, type élément, type de pièce, type de produit",
    },
    {
        "id": "marque, référence, réf, désignation, numéro",
        0: "montage, assemblage, préparation, moulage",
        1: "armatures, armature",
        3: "prise",
        5: "réparation",
        "due": "livraison, délai de livraison, délai, semaine livraison",
        "late_cost": "pénalité, pénalités",
        "early_cost": "stockage",
        "quantity": "nombre, nbre, nb",
        "type": "produit",
    },
    "temps {}, temps de {}, temps d'{}, durée {}, durée de {}, durée d'{}, durée du {}",
    "coffrage",
)
DUTCH = Language(
    {
        "id": "elementnummer, elementnr, elementmerk, elementcode, merknummer, merknr, onderdeelnummer",
        0: "bekisten, mal opbouwen, malopbouw, mal stellen, mal maken, mal ombouwen, malmontage, "
        "opbouw mal, mal voorbereiden, bekisting stellen, bekisting plaatsen",
        1: "instortdelen, instortvoorzieningen, instortdelen plaatsen, inbouwdelen, wapenen, vlechten, "
        "wapening en instortdelen",
        2: "storten, beton storten, betonstorten, betonneren, gieten, storttijd",
        3: "uitharden, uitharding, verharden, verharding, uithardtijd",
        4: "ontkisten, ontkisting, ontmallen, ontvormen, ontkisttijd",
        5: "afwerken, nabewerken, nabewerking, afwerking, afwerktijd",
        "mould": "mal, maltype, type mal, malnummer, malnr, malcode, bekistingstype",
        "due": "leverdatum, leveringsdatum, afleverdatum, datum levering, levertermijn, "
        "gewenste leverdatum, uiterste leverdatum, leverweek",
        "late_cost": "boete, boete te laat, vertragingskosten, vertragingsboete, kosten te laat",
        "early_cost": "opslagkosten, voorraadkosten, kosten te vroeg",
        "release": "vroegste start, vroegste startdatum, vrijgavedatum, niet voor, beschikbaar vanaf",
        "quantity": "aantal, stuks, aantal stuks, aantal elementen",
        "plant": "fabriek, productielocatie",
        "site": "bouwplaats, bouwlocatie, werf, afleverlocatie",
        "family": "productfamilie",
        "carrier": "drager, tafel of baan",
        "length": "lengte",
        "width": "breedte",
        "weight": "stukgewicht",
        "turn": "draaibaar, draaien, mag draaien",
        "cure_days": "uitharddagen, verhardingsdagen, dagen uitharden",
        "age_days": "rijpingsdagen, rijpdagen, minimale leeftijd",
        "priority": "prioriteit",
        "load": "vracht, lading, vrachtnummer, vrachtnr, vrachtwagen",
        "erection": "montagefase",
        "storage_cost": "opslagkosten, voorraadkosten",
        "cast_on": "storten op, vaste stortdag",
        "cast_at": "stortplaats, stortplek",
        "cast_with": "storten met",
        "type": "elementtype, elementsoort, soort element, type element, producttype, productsoort",
    },
    {
        "id": "merk, merkteken, kenmerk, onderdeel, positie, pos, nummer, artikelnummer",
        0: "voorbereiding, voorbereiden, opbouw, ombouw, montage",
        1: "wapening, inbouw",
        3: "nabehandeling, drogen",
        2: "stort",
        4: "lossen",
        5: "reparatie, herstel",
        "mould": "vorm",
        "due": "levering, opleverdatum, vervaldatum, einddatum, week levering",
        "quantity": "hoeveelheid",
        "type": "soort, productgroep",
    },
    "tijd {}, duur {}, uren {}, {}stijd",
    "bekisting",
    false_friends="werk",
)
SPANISH = Language(
    {
        "id": "número de pieza, nº de pieza, nº pieza, código de pieza, código pieza, id pieza, "
        "número de elemento, nº de elemento, nº elemento, marca de pieza, identificador",
        0: "montaje del molde, montaje de molde, montaje de moldes, montaje molde, preparación del molde, "
        "preparación de molde, preparación molde, armado del molde, armado de molde, encofrar",
        1: "insertos, colocación de insertos, embebidos, piezas embebidas, elementos embebidos, ferrallado, "
        "colocación de armadura, armado e insertos",
        2: "hormigonado, vertido, colado, vaciado, vertido de hormigón",
        3: "curado, fraguado, endurecimiento",
        4: "desmoldeo, desmolde, desmoldado, desencofrado, descimbrado",
        5: "acabado, acabados, repaso, repasos, terminación",
        "mould": "molde, tipo de molde, tipo molde, tipo de encofrado",
        "due": "fecha de entrega, fecha entrega, fecha límite, fecha de vencimiento, vencimiento, "
        "entrega prevista, fecha de entrega prevista, semana de entrega",
        "late_cost": "penalización por retraso, coste de retraso, coste por retraso, costo de retraso, "
        "costo por retraso, multa por retraso",
        "early_cost": "coste de almacenamiento, costo de almacenamiento, coste de almacenaje, "
        "costo de almacenaje, coste de acopio",
        "release": "inicio más temprano, fecha de liberación, no antes de, disponible desde",
        "quantity": "cantidad, unidades, uds, número de piezas, nº de piezas, nº piezas",
        "plant": "fábrica, planta de producción",
        "site": "obra, lugar de entrega",
        "family": "familia, familia de producto",
        "carrier": "soporte, mesa o pista",
        "length": "longitud, largo",
        "width": "ancho, anchura",
        "weight": "peso, peso unitario",
        "turn": "girable, girar, giro permitido",
        "cure_days": "días de curado, días de fraguado",
        "age_days": "días de maduración, días de acopio, edad mínima",
        "priority": "prioridad",
        "load": "carga, camión, nº de carga, nº camión",
        "erection": "fase de montaje",
        "storage_cost": "coste de almacenamiento, costo de almacenamiento, coste de acopio",
        "cast_on": "hormigonar el",
        "cast_at": "hormigonar en",
        "cast_with": "hormigonar con",
        "type": "tipo, tipo de pieza, tipo de elemento, tipo de producto, tipología",
    },
    {
        "id": "marca, pieza, elemento, código, referencia, ref, posición, pos, nombre, número",
        0: "montaje, preparación, moldeo",
        1: "armado, armadura, ferralla",
        5: "reparación",
        "mould": "tipo",
        "due": "entrega, plazo de entrega, plazo, semana entrega",
        "late_cost": "penalización, multa",
        "quantity": "piezas, cant",
        "type": "producto",
    },
    "tiempo {}, tiempo de {}, duración {}, duración de {}, duración del {}, horas {}, horas de {}",
    "encofrado",
)
LANGUAGES = (GERMAN, FRENCH, DUTCH, SPANISH)
