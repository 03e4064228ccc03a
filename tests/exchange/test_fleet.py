"""The fleet reader."""

import pytest

from routing_app.exchange import Remark, preview_fleet, read_fleet
from routing_app.planning import Depot, InputError, Van
from routing_app.roads import Bounds
from tests.exchange.samples import xlsx

DEPOT = Depot("Main", 45.5, -122.6)


@pytest.mark.parametrize(
    "data",
    [
        b"name,speed_factor,cost_per_km,fixed_cost,required\nBike,0.5,0.25,1200.5,yes\nVan,,,,",
        "Fuhrpark\n\nFahrzeug;Speed;Cost/km;Fixkosten;Required\n"
        "Bike;50%;0,25 €;1.200,50;WAHR\nVan;1;0;0;FALSCH".encode("cp1252"),
        xlsx(
            {"A1": "Van", "B1": "Speed", "C1": "Cost per km (€)", "D1": "Fixed", "E1": "Required"}
            | {"A2": "Bike", "B2": 0.5, "C2": 0.25, "D2": 1200.5, "E2": True, "A3": "Van"}
        ),
    ],
    ids=["plain", "german", "xlsx"],
)
def test_every_form_gives_the_same_vans(data):
    """Local number forms are understood, and blank cells take the defaults."""
    bike = Van("Bike", DEPOT, 0.5, cost_per_km=0.25, fixed_cost=1200.5, required=True)
    assert read_fleet(data, "f", DEPOT) == [bike, Van("Van", DEPOT)]


def test_depots():
    """A depot is placed once and then named; one never placed falls back, with a warning."""
    data = b"van,depot,depot lat,depot lon\nA,East,45.6,-122.5\nB,East,,\nC,,,\nD,West,,"
    preview = preview_fleet(data, "f", DEPOT)
    east = Depot("East", 45.6, -122.5)
    assert [van.depot for van in preview.accept()] == [east, east, DEPOT, DEPOT]
    cause = 'the depot "West" has no position, so "Main" is used'
    assert preview.warnings == [Remark(5, cause, Remark.Kind.UNPLACED_DEPOT, ("West",))]


def test_a_depot_may_be_placed_in_a_later_row():
    """Sorting the table does not move a van to another depot."""
    vans = read_fleet(b"van,depot,lat,lon\nA,East,,\nB,East,45.6,-122.5", "f", DEPOT)
    assert {van.depot for van in vans} == {Depot("East", 45.6, -122.5)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed\n1", 'the header row names no "name" or "van"'),
        ("name\n", "there are no vans"),
        ("name,fixed\nA,1\nA,2", 'row 3: the name "A" is repeated: row 2'),
        ("name,speed\n,1", "row 2: the van has no name"),
        ("name,speed\nA,50", "row 2: Van 'A': the speed factor must be from"),
        ("name,required\nA,maybe", 'row 2: always goes out: "maybe" is neither yes nor no'),
        ('name,fixed\nA,"1,200"', 'row 2: fixed cost: "1,200" could mean 1200 or 1.2. '),
        ("name;fixed\nA;1.200", 'row 2: fixed cost: "1.200" could mean 1200 or 1.2. '),
        ("name,fixed\nA,1\nTotal,1", "row 3: this looks like a row of totals"),
        ("name,lat,lon\nA,45.5,", "row 2: the depot needs both"),
        ("name,lat,lon\nA,50,-122.5", "row 2: the depot at 50, -122.5 is about 445 km off"),
        ("name,depot,lat,lon\nA,X,45.1,-122\nB,X,45.2,-122", 'row 3: the depot "X" has another'),
    ],
)
def test_bad_tables_name_file_row_and_cause(text, message):
    """Each fault gets its own explanation."""
    with pytest.raises(InputError) as caught:
        preview_fleet(text.encode(), "vans.csv", DEPOT, bounds=Bounds(45, -123, 46, -122)).accept()
    assert f"vans.csv: {message}" in str(caught.value)
