"""How a table's pieces get their loads."""

from tests.casts.reading_support import TRUCK, desk, plates

__all__ = ["desk"]


def test_a_load_is_of_one_project_storey_and_date(desk):
    rows = plates(["project", "floor"], *(["P" + own, *own] for own in ("A1", "A2", "B1")), ["Q", "A", "1"])
    later = ["R", "A", "1", "pallet", 6, 2, "2027-03-18"]
    assert desk.loads([*rows, later]) == {
        "A 1 2027-03-17": ["PA1", "Q"],
        "A 2 2027-03-17": ["PA2"],
        "B 1 2027-03-17": ["PB1"],
        "A 1 2027-03-18": ["R"],
    }


def test_trucks_are_filled_in_the_order_of_the_rows(desk):
    rows = plates(["weight (kg)"], ["A", 3300], ["B", 6700], ["C", 6000], ["D", 5000], ["E", 4000])
    assert desk.loads(rows, plant=TRUCK) == {
        "2027-03-17 #1": ["A", "B"],
        "2027-03-17 #2": ["C"],
        "2027-03-17 #3": ["D", "E"],
    }
    assert desk.warnings == []


def test_trucks_are_filled_in_erection_order(desk):
    rows = plates(["weight (t)", "erection order"], ["A", 5, 10], ["B", 5, ""], ["C", 5, 9], ["D", 5, 1])
    assert desk.loads(rows, plant=TRUCK) == {"2027-03-17 #2": ["A", "B"], "2027-03-17 #1": ["C", "D"]}


def test_lifting_a_hold_changes_no_load(desk):
    def loads(status):
        rows = plates(["weight (t)", "status"], ["A", 5, status], ["B", 5, ""], ["C", 5, ""])
        return [piece.load for piece in desk.read(rows, plant=TRUCK).components]

    assert loads("hold") == loads("open") == ["2027-03-17 #1", "2027-03-17 #1", "2027-03-17 #2"]


def test_sites_have_loads_of_their_own(desk):
    rows = plates(["site"], ["A", "north"], ["B", "south"])
    assert desk.loads(rows) == {"2027-03-17": ["A"], "2027-03-17 #2": ["B"]}


def test_a_piece_too_heavy_travels_alone(desk):
    rows = plates(["weight (t)"], ["A", 1], ["B", 11], ["C", 1])
    assert list(desk.loads(rows, plant=TRUCK).values()) == [["A"], ["B"], ["C"]]
    assert desk.warned("the weight of B is more than the truck's 10 t")


def test_a_truck_needs_weights(desk):
    desk.read(plates([], ["A"]), plant=TRUCK)
    assert desk.warned("gives no weight for A")


def test_named_loads_stay(desk):
    rows = plates(["load", "weight (t)"], ["A", "L1", 6], ["B", "L1", 6], ["C", "", 1])
    assert desk.loads(rows, plant=TRUCK) == {"L1": ["A", "B"], "C": ["C"]}
    assert desk.warned("the load 'L1' weighs more than the truck's")
    assert desk.told("there is no load in row 4, which means a load by itself")


def test_each_project_may_count_its_loads_from_one(desk):
    rows = plates(["project", "load", "erection"], ["A", "Quay", 1, ""], ["B", "School", 1, ""])
    assert desk.loads(rows) == {"Quay/1": ["A"], "School/1": ["B"]}
    assert desk.warned("several projects have the load '1'")
    rows[1][3] = rows[2][3] = "both"
    assert desk.loads(rows) == {"1": ["A", "B"]}


def test_pieces_that_no_one_plant_can_make_travel_apart(desk):
    halls = """
start = "2027-03-01T07:00"
plants = [{ name = "north", carriers.table = {} }, { name = "south", carriers.bed = {} }]
"""
    book = "id,carrier,due\nW1,table,2027-03-17\nS1,bed,2027-03-17\nW2,table,2027-03-17\n"
    assert sorted(desk.loads(book, plant=halls).values()) == [["S1"], ["W1", "W2"]]
    both = halls.replace("carriers.bed", "carriers.table = {}, carriers.bed")
    assert list(desk.loads(book, plant=both).values()) == [["W1", "S1", "W2"]]


def test_doubts_that_would_make_a_plan_unworkable_are_warnings(desk):
    halls = """
format = 3
start = "2027-03-01T07:00"
plants = [{ name = "north", moulds.stair = 1, daily_limits.hours = 8 }, { name = "south" }]
"""
    book = (
        "id,mould,due,uses labour,status,cast on,age days\n"
        "T1,stair,2027-03-17,4,,,4\nT2,stair,2027-03-17,4,in stock,2027-02-26,4\n"
    )
    desk.read(book, plant=halls)
    assert desk.warned("no plant has a daily limit of 'labour', so it is not counted; the limits are 'hours'")
    assert desk.warned("lists no moulds, unlike another plant")
    assert desk.warned("T2: in stock, and so free to travel at once")
    desk.read("id,mould,due,Betoniertermin\nT1,stair,2027-03-17,2027-03-03\n")
    assert desk.warned("Betoniertermin")
