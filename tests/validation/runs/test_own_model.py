"""A user's subclass of SwapStation in `simulate` and `validate`."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import simpy
from reference import near, network, station

import swapfill as sf

MD1 = sf.queue(rate=12, service=4)
MM1 = sf.queue(rate=12, service=sf.Exponential(mean=4))
SHORT = {"customers": 3000, "workers": 1}


class Same(sf.SwapStation):
    pass


class TaxisFirst(sf.SwapStation):
    def setup(self):
        self.bay = simpy.PriorityResource(self.env, 1)

    def visit(self, customer):
        customer.group = "taxi" if self.rng.random() < 0.5 else "private"
        with self.bay.request(priority=customer.group != "taxi") as turn:
            yield turn
            yield from super().visit(customer)


class LastComeFirst(sf.SwapStation):
    def setup(self):
        self.bays = simpy.PriorityResource(self.env, 1)

    def request_bay(self, customer):
        return self.bays.request(priority=-customer.number)


class OneBay(sf.SwapStation):
    def setup(self):
        self.bays = simpy.Resource(self.env, 1)


class ClosedAtNight(sf.SwapStation):
    def visit(self, customer):
        if self.env.now % 1440 < 360:
            customer.lost = True
        else:
            yield from super().visit(customer)


def test_priority_gives_cobhams_waits():
    result = sf.simulate(MD1, 10, model=TaxisFirst, customers=15_000, workers=1)
    private, taxi = result.network.groups
    assert near(taxi.mean_wait, 2.666667) and near(private.mean_wait, 13.333333) and taxi.mean_wait.half_width < 0.3
    assert near(result.network.mean_wait, 8) and near(result.network.utilisation.servers, 0.8)
    assert private.customers + taxi.customers == result.customers
    assert list(result.to_frame("groups").name) == ["private", "taxi"]
    stored = result.to_dict()["stations"][0]["groups"][0]
    assert {"name", "simulated", "ci_low", "ci_high", "customers", "mean_wait"} <= set(stored)


def test_last_come_first_served_has_the_same_mean_wait_and_another_law():
    waits = sf.simulate(MM1, model=LastComeFirst, customers=15_000, records=True, waits=False, workers=1).records.wait
    assert [(waits <= limit).mean() for limit in (5, 10, 40)] == pytest.approx([0.644992, 0.762263, 0.913577], abs=0.04)
    assert waits.mean() == pytest.approx(16, abs=6)


def test_a_subclass_that_changes_nothing_serves_the_same_customers_alike():
    given = station(spares=25, chargers=26, bays=3, removal=1, installation=sf.Exponential(mean=1), patience=6)
    own, standard = (sf.simulate(given, 10, records=True, **SHORT, **how).records for how in ({"model": Same}, {}))
    both = own.merge(standard, on=["replication", "customer"])
    assert len(both) > 300 and both.departure_x.equals(both.departure_y) and own.group.isna().all()


def test_nothing_that_assumes_the_standard_rules_is_used(monkeypatch):
    for name in ("fast.engine.departures", "fast.engine.needs", "running.capacity.load"):
        monkeypatch.setattr(f"swapfill.sim.{name}", pytest.fail)
    scenario = network(rates=(6, 9), budget=16, bays=1, charger_kw=50)
    result = sf.simulate(scenario, model=Same, windows=15, by_time=True, **SHORT)
    for row in (result.network, *result.stations):
        figures = (row, row.mean_wait, row.mean_queue, row.power.kwh_per_day, *row.windows, *row.by_time)
        assert row.load is None and row.proposition1 > 0 and all(figure.exact is None for figure in figures)
    assert result.options["model"] == "Same" and "spread by the paper's formula" in result.warnings[-1]
    with pytest.raises(sf.InputError, match=r"curve: .* sweep `spares`"):
        sf.simulate(scenario, model=Same, curve=True)


def test_overload_is_the_models_own():
    class ThreeServers(sf.SwapStation):
        def setup(self):
            self.bays = simpy.Resource(self.env, 3)

    rescued = sf.simulate(MM1.replace(rate=24), model=ThreeServers, **SHORT).network
    assert not rescued.overloaded and near(rescued.mean_wait, 0.782281)  # Erlang C
    jammed = sf.simulate(station(removal=3), 10, model=OneBay, **SHORT)
    assert jammed.network.overloaded and jammed.simulated is None and "kept growing" in jammed.warnings[0]


def test_a_slow_filling_is_waited_for_and_is_no_overload():
    given = sf.queue(rate=60, service=2, waiting_room=80)
    row = sf.simulate(given, model=Same, **SHORT).network
    assert near(row.lost, 0.5) and row.mean_queue.simulated > 78


def test_the_lost_are_counted_over_whole_days():
    row = sf.simulate(station(rate=20, spares=100), 10, model=ClosedAtNight, **SHORT).network
    assert (
        near(row.lost, 0.25) and row.lost.half_width < 0.06 and row.simulated + row.lost.simulated == pytest.approx(1)
    )


def test_a_networks_group_weighs_each_station_by_its_customers_of_that_group():
    class Vans(sf.SwapStation):
        def visit(self, customer):
            if self.rng.random() < (0.8 if self.station.spares else 0.1):
                customer.group = "van"
            yield from super().visit(customer)

    scenario = network(
        stations=[{"name": "a", "rate": 5, "spares": 50}, {"name": "b", "rate": 15, "spares": 0}], budget=None
    )
    result = sf.simulate(scenario, model=Vans, **SHORT)
    assert near(result.network.groups[0], 4 / 5.5) and abs(result.network.groups[0].simulated - 4 / 5.5) < 0.07
    with ThreadPoolExecutor(2) as executor:
        assert sf.simulate(scenario, model=Vans, customers=3000, executor=executor) == result


def test_validate_tests_the_formula_given_and_no_other():
    given = station(rate=10, spares=8)
    assert sf.validate(given, 8, model=Same, against=sf.fill_rate, tolerance=0.1, **SHORT).verdict == "agrees"
    assert sf.validate(given, 8, model=ClosedAtNight, against=sf.fill_rate, **SHORT).verdict == "disagrees"
    untested = sf.validate(given, 8, model=Same, **SHORT)
    assert (untested.verdict, untested.against, untested.network.tested) == ("inconclusive", "none", None)


FILE = """import swapfill as sf

class Mine(sf.SwapStation):
    def visit(self, customer):
        customer.group = "odd" if customer.number % 2 else "even"
        if customer.number == {fails}:
            {fault}
        yield from super().visit(customer)

def half(station, window):
    return 0.5
"""


def test_what_a_model_prints_leaves_the_json_whole(cli_json):
    Path("mine.py").write_text(FILE.format(fails=3, fault="print('hello')"))
    found = cli_json("simulate", "small", "--model", "mine.py:Mine", "--customers", 100, "--no-waits", "--workers", 1)
    assert [group["name"] for group in found["network"]["groups"]] == ["even", "odd"]


def test_the_commands_show_the_groups_and_the_formula_by_name(cli):
    Path("mine.py").write_text(FILE.format(fails=-1, fault="pass"))
    asked = ("small", "--model", "mine.py:Mine", "--customers", 2000, "--workers", 1)
    shown = cli("simulate", *asked, "--records", "r.csv").stdout
    assert "odd" in shown and "For reference only" in shown and "with Mine" in " ".join(shown.split())
    assert Path("r.csv").read_text("utf-8-sig").splitlines()[0].endswith("outcome,removal,installation,group")
    assert cli("validate", *asked, "--formula", "mine.py:half", "--out", "o").exit_code == 1
    page = Path("o/report.html").read_text("utf-8")
    assert "Your formula half" in page and "50.0000%" in page


@pytest.mark.parametrize(
    ("fault", "said"), [("1 / 0", "ZeroDivisionError"), ("yield self.env.event()", "a visit never ends")]
)
def test_a_fault_in_the_model_names_its_line(cli, fault, said):
    Path("mine.py").write_text(FILE.format(fails="customer.number // 3 * 3", fault=fault))
    done = cli("simulate", "small", "--model", "mine.py:Mine", "--workers", 1)
    assert done.exit_code == 2 and "mine.py, line 7" in done.stderr and said in done.stderr


@pytest.mark.parametrize("given", [MM1, MM1.replace(arrivals=sf.Trace(times=[0, 1, 2]))], ids=["stream", "trace"])
def test_a_near_miss_of_a_customers_field_is_noted_and_other_attributes_are_not(given):
    class Mistyped(sf.SwapStation):
        def visit(self, customer):
            customer.gruop = "taxi"
            customer.cost = customer.slot = customer.arrived = customer.battery_age = customer._group = 0
            if customer.number == 2:
                customer.lsot = True
            yield from super().visit(customer)

    line = Mistyped.visit.__code__.co_firstlineno + 1
    notes = [note for note in sf.simulate(given, model=Mistyped, customers=100, workers=1).warnings if "mean `" in note]
    assert len(notes) == 2 and notes[1].endswith("Did you mean `customer.lost`?")
    assert notes[0].endswith(f"line {line}: `customer.gruop` is not read by swapfill. Did you mean `customer.group`?")


@pytest.mark.parametrize("model", [object, "Same", station()])
def test_what_is_no_model_is_refused(model):
    with pytest.raises(sf.InputError, match="model: must be a subclass"):
        sf.simulate(MM1, model=model)
