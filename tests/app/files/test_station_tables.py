import openpyxl
import pytest

from swapfill.files.scenarios import load_scenario
from swapfill.files.text import FileWarning
from swapfill.model import Exponential, Gamma, InputError, Lognormal

SHARED = 'window = 10\nrecharge = { kind = "normal", mean = 40, sd = 10 }\n'
TRACE = 'arrivals = { kind = "trace", file = "t.csv" }\n'
TWO = 'spares = 1\n[[stations]]\nname = "A"\n[[stations]]\nname = "B"\n'


@pytest.fixture
def load(tmp_path):
    def load(keys, table=None):
        if table is not None:
            (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        (tmp_path / "s.toml").write_text(SHARED + keys, encoding="utf-8")
        return load_scenario(tmp_path / "s.toml")

    return load


def test_a_table_gives_stations_and_empty_cells_take_the_shared_value(load):
    table = "Name;Rate;Spares;Chargers;Recharge mean\n007;1,5;3;NA;\nNA;;4;12;0,5 h\n".replace("0,5 h", "30 min")
    first, second = load('rate = 9\nstations = "t.csv"', table).stations
    assert (first.name, first.rate, first.spares, first.chargers, first.recharge.mean) == ("007", 1.5, 3, None, 40)
    assert (second.name, second.rate, second.chargers, second.recharge.mean) == ("NA", 9, 12, 30)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("rate", "30"), ("Rate (per day)", "720"), ("rate_per_min", "0.5"), ("Arrivals/h", "30"), ("rate", "720/day")],
)
def test_the_unit_of_a_rate_comes_from_its_header_or_cell(load, header, cell):
    assert load('spares = 1\nstations = "t.csv"', f"station,{header}\nQuay,{cell}\n").rate == pytest.approx(30)


def test_a_workbook_with_a_sheet_for_each_district(load, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for district, sizes in {"North": [5, 7, 9], "East": [4], "South": [6, 8]}.items():
        sheet = book.create_sheet(district)
        sheet.append(["ID", "District", "Station Name", "Total Units"])
        for number, size in enumerate(sizes, 1):
            sheet.append([number, district, f"{district} {number}", size])
        sheet.append([])
        sheet.append([None, None, None, sum(sizes)])
    book.save(tmp_path / "book.xlsx")
    keys = 'stations = { file = "book.xlsx", columns = { name = "Station Name", spares = "Total Units" } }'
    with pytest.warns(FileWarning, match="totals or footers"):
        assert [station.spares for station in load("rate = 6\n" + keys).stations] == [5, 7, 9, 4, 6, 8]
        with pytest.raises(InputError, match=r"`rate` is missing\. Give a common `rate`"):
            load(keys)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,rate,spares\nA,3,1\nB,-2,1\n", "line 3, column 'rate': must not be negative"),
        ("name,rate,spares\nA,3,1\nB,lots,1\n", "line 3, column 'rate': must be a rate"),
        ("name,rate,spares\nA,3,1.5\n", "line 2, column 'spares': must be a whole number"),
        ("name,rate,spares\nA,3,1\nA,4,1\n", "line 3.*also at line 2"),
        ("name,rate,spares\nA,3,1\n,4,1\nC,1,1\n", "line 3.*has no name"),
        ("name,rate,spares\nA,,1\nB,4,1\n", "line 2, column 'rate': has no value"),
        ("name,rate,rate\nA,3,1\n", "may both be the `rate`"),
        ("where,rate,spares\nA,3,1\n", "no column of station names"),
    ],
)
def test_a_fault_in_a_table_names_its_place(load, table, cause):
    with pytest.raises(InputError, match=rf"t\.csv.*{cause}"):
        load('stations = "t.csv"', table)


def test_a_misspelt_column_or_key_is_not_passed_over(load):
    with pytest.warns(FileWarning, match="'chargerz' is not used"):
        load('stations = "t.csv"', "name,rate,spares,chargerz\nA,3,1,4\n")
    with pytest.raises(InputError, match="did you mean 'spares'"):
        load('stations = { file = "t.csv", columns = { spare = "x" } }')


@pytest.mark.parametrize("table", ["12.5\n0\n3\n", "time\n0\n3\n12.5\n", "Zeit (s)\n0\n180\n750\n", "[0, 3, 12.5]"])
def test_a_trace_of_numbers(load, table):
    (station,) = load(TRACE + 'spares = 1\n[[stations]]\nname = "A"', table).stations
    assert station.arrivals.times == (0, 3, 12.5)


def test_one_trace_of_timestamps_feeds_each_station_from_the_first_midnight(load):
    table = "site,start\nB,2024-03-05 00:30\nA,2024-03-04 08:00\nC,2024-03-04 09:00\nA,2024-03-04 08:15\n"
    with pytest.warns(FileWarning, match="naming no station of the scenario: line 4"):
        stations = load(TRACE + TWO, table).stations
    assert [station.arrivals.times for station in stations] == [(480, 495), (1470,)]


def test_the_columns_and_date_order_of_a_trace_can_be_named(load):
    table = "d,t,where\n03/04/2024,08:00,A\n04/04/2024,01:00,B\n"
    keys = 'arrivals = { file = "t.csv", columns = { time = "d,t", station = "where" }%s }\n' + TWO
    with pytest.raises(InputError, match="`date_order` as day-first"):
        load(keys % "", table)
    assert [s.arrivals.times for s in load(keys % ', date_order = "day-first"').stations] == [(480,), (1500,)]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time,station\n1,A\nsoon,B\n3,B\n", "line 3.*no timestamp"),
        ("time,station\n1,A\n-2,B\n3,B\n", "line 3.*from 0 up"),
        ("time,station\n1,A\n2,A\n", "no row for station 'B'"),
    ],
)
def test_a_trace_skips_nothing(load, table, cause):
    with pytest.raises(InputError, match=cause):
        load(TRACE + TWO, table)


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("Arrivals (per 15 min)", 0.25),
        ("Swaps per 30min", 0.5),
        ("Arrivals (24h)", 24),
        ("Rate (per 8 h shift)", 8),
        ("Rate (weekday)", 24),
        ("Swaps per day (7-day mean)", 24),
        ("Swaps per hour (weekday)", 1),
        ("Swaps/wk", 168),
        ("Echanges par jour", 24),
        ("日均换电次数", 24),
        ("swaps_per_yr", 8760),
    ],
)
def test_a_rate_counts_over_the_period_in_its_header(load, header, hours):
    keys = f'spares = 1\nstations = {{ file = "t.csv", columns = {{ rate = "{header}" }} }}'
    assert load(keys, f"name,{header}\nA,240\n").stations[0].rate == pytest.approx(240 / hours)


def test_a_rate_with_no_period_and_an_unused_recharge_time_are_pointed_out(load):
    with pytest.warns(FileWarning, match="'Swaps in 2023' was read as per hour"):
        load('spares = 1\nstations = { file = "t.csv", columns = { rate = "2" } }', "name,Swaps in 2023\nA,240\n")
    with pytest.warns(FileWarning, match="'Charging time' is not used. If it is `recharge_mean`"):
        load('spares = 1\nstations = "t.csv"', "name,rate,Charging time\nA,2,90\n")


def test_totals_are_left_out_wherever_they_stand(load):
    table = "name,rate,spares\nAll stations,9,6\nA,2,1\nB,3,2\nSubtotal,5,3\nC,4,3\nSubtotal,4,3\n"
    with pytest.warns(FileWarning):
        assert [station.name for station in load('stations = "t.csv"', table).stations] == ["A", "B", "C"]
    assert len(load('stations = "t.csv"', "name,rate,spares\nTotal Lyon,4,1\nA,2,1\nB,3,2\n").stations) == 3


def test_a_recharge_time_of_two_parts_needs_its_form(load):
    with pytest.raises(InputError, match="'0:40' may be h:mm or m:ss"):
        load('stations = "t.csv"', "name,rate,spares,recharge mean\nA,2,1,0:40\n")
    table = "name,rate,spares,recharge mean (hh:mm)\nA,2,1,0:40\n"
    assert load('stations = "t.csv"', table).stations[0].recharge.mean == 40


def test_power_in_cells_and_under_units(load):
    table = (
        "name,rate,Charger power (W),Grid kW,Tariff (€/MWh)\n"
        "A,2,7400,17:00=0; 19:00=ample,-20\nB,2,50 kW,1.2 MW,7:00=300; 11pm=100\nC,2,50000,120,\n"
    )
    a, b, c = load('spares = 1\nstations = "t.csv"', table).stations
    assert (a.charger_kw, str(a.grid_kw), a.tariff) == (7.4, "17:00=0; 19:00=ample", -0.02)
    assert (b.charger_kw, b.grid_kw, str(b.tariff)) == (50, 1200, "07:00=0.3; 23:00=0.1")
    assert (c.charger_kw, c.grid_kw, c.tariff) == (50, 120, None)


def test_a_grid_connection_is_only_a_remark_where_no_charger_has_a_power(load):
    with pytest.warns(FileWarning, match="'Grid connection' is not used"):
        assert load('stations = "t.csv"', "name,rate,spares,Grid connection\nA,2,1,250\n").stations[0].grid_kw is None


def test_swap_times_that_vary(load):
    table = "name,rate,Removal (s),Removal sd,Installation mean\nA,2,90,0.5,3\nB,2,60,,\nC,2,,0.2,\nD,2,60,0,\n"
    shared = 'spares = 1\nremoval = 2\ninstallation = { kind = "lognormal", mean = 2, sd = 1 }\nstations = "t.csv"'
    a, b, c, d = load(shared, table).stations
    assert (a.removal, a.installation) == (Gamma(mean=1.5, sd=0.5), Lognormal(mean=3, sd=1))
    assert (b.removal, c.removal, d.removal) == (1, Gamma(mean=2, sd=0.2), 1)


def test_a_law_in_a_cell(load):
    table = 'name;rate;installation\nA;2;{ kind = "exponential", mean = 2 }\n'
    assert load('spares = 1\nstations = "t.csv"', table).stations[0].installation == Exponential(mean=2)


def test_a_table_of_textbook_queues(tmp_path):
    (tmp_path / "t.csv").write_text(
        "name,rate,servers,service time (s),service kind\nA,20,2,90,exponential\nB,9,1,60,\n"
    )
    (tmp_path / "s.toml").write_text('stations = "t.csv"')
    a, b = load_scenario(tmp_path / "s.toml").stations
    assert a.is_queue and (a.servers, a.service, b.service) == (2, Exponential(mean=1.5), 1)
