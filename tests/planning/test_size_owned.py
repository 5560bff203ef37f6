import csv
import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import near, station

import swapfill as sf
from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.size.purchase import Holding, least_purchase
from swapfill.planning.size.search import cheapest, leaner
from swapfill.planning.size.space import AMPLE, Kit, Prices, Space

PRICES = {"battery_cost": 10_000, "charger_cost": 6_000, "bay_cost": 50_000}
RULES = {"recharge": sf.Deterministic(value=40), "removal": 2, "installation": 2, "swap_starts": "when-ready"}


def three_stations(spares_of_the_second=14, **shared):
    owned = {"A": (12, 10, 10, 2), "B": (6, spares_of_the_second, 8, 1), "C": (9, 9, 7, 1)}
    keys = ("name", "rate", "spares", "chargers", "bays")
    stations = [dict(zip(keys, (name, *own), strict=True)) for name, own in owned.items()]
    return sf.Scenario(window=10, stations=stations, **RULES | shared)


def counts(row):
    return row.spares, row.chargers, row.bays


def moved(result):
    return sum(move.spares for move in result.moves)


def assert_the_books_balance(result):
    net = Counter()
    for move in result.moves:
        assert move.spares > 0
        net[move.source] -= move.spares
        net[move.destination] += move.spares
    assert not {move.source for move in result.moves} & {move.destination for move in result.moves}
    for row in result.stations:
        assert min(counts(row.buy)) >= 0
        assert row.have.spares + row.buy.spares + net[row.name] == row.spares >= row.spares_needed
        assert row.chargers is None or row.have.chargers + row.buy.chargers == row.chargers
        assert row.bays is None or row.have.bays + row.buy.bays == row.bays
    assert not (result.network.buy.spares and result.network.spares > result.network.spares_needed)


def test_the_reference_network():
    result = sf.size(three_stations(), owned=True, **PRICES)
    assert [counts(row) for row in result.stations] == [(13, 12, 2), (8, 8, 2), (12, 8, 2)]
    assert (counts(result.network.buy), result.purchase_cost, moved(result)) == ((0, 3, 2), 118_000, 6)
    assert result.stations[0].before.exact == pytest.approx(sf.fill_rate(three_stations().stations[0], 10))
    assert_the_books_balance(result)


def test_spares_left_over_save_chargers_elsewhere():
    result = sf.size(three_stations(22), owned=True, **PRICES)
    assert [counts(row) for row in result.stations] == [(15, 10, 2), (10, 8, 2), (16, 7, 2)]
    assert (counts(result.network.buy), result.purchase_cost, moved(result)) == ((0, 0, 2), 100_000, 12)
    assert_the_books_balance(result)


def by_brute_force(have, designs, prices):
    """The least cost, and the fewest moves at that cost."""
    plans = []
    for choice in itertools.product(*designs):
        pairs = list(zip(choice, have, strict=True))
        lacking = sum(max(new[0] - old[0], 0) for new, old in pairs)
        to_spare = sum(max(old[0] - new[0], 0) for new, old in pairs)
        equipment = sum(prices[1] * (new[1] - old[1]) + prices[2] * (new[2] - old[2]) for new, old in pairs)
        plans.append((equipment + prices[0] * max(lacking - to_spare, 0), min(lacking, to_spare)))
    return min(plans)


DESIGNS = st.builds(Kit, st.integers(0, 14), st.integers(1, 8), st.integers(1, 4))


@given(
    st.lists(st.tuples(DESIGNS, st.lists(DESIGNS, min_size=1, max_size=5)), min_size=1, max_size=4),
    st.builds(Prices, *[st.integers(1, 6)] * 3),
)
def test_the_purchase_is_the_least_for_any_boundaries(network, prices):
    have, reachable, offers = [], [], []
    for own, corners in network:
        space = Space(station(rate=0.1), prices, own._replace(spares=0))

        def reaches(design, corners=corners):
            return any(corner.within(design) for corner in corners)

        have.append(own)
        reachable.append([corner.at_least(space.installed) for corner in corners])
        offers.append((space, reaches, cheapest(space, reaches, 0.9)[0]))
    free = max(sum(own.spares for own in have) - sum(best.spares for _, _, best in offers), 0)
    designs = [[best, *leaner(space, reaches, 0.9, best, free)] for space, reaches, best in offers]

    purchase = least_purchase(list(map(Holding, have, designs)), prices)
    found = sum(map(prices.of, purchase.buys)), sum(transfer.spares for transfer in purchase.transfers)
    assert found == by_brute_force(have, reachable, prices)


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 9), st.integers(0, 9) | st.just(AMPLE)), min_size=1))
def test_spares_stay_within_their_bounds_wherever_there_is_room(network):
    holdings = [Holding(Kit(own, 1, 1), [Kit(need, 1, 1)], need + room) for own, need, room in network]
    purchase = least_purchase(holdings, Prices(1, 0, 0))
    owned, needed = sum(own for own, _, _ in network), sum(need for _, need, _ in network)
    past_the_bounds = sum(max(end.spares - h.max_spares, 0) for end, h in zip(purchase.ends, holdings, strict=True))
    assert sum(end.spares for end in purchase.ends) == max(owned, needed)
    assert past_the_bounds == max(owned - sum(holding.max_spares for holding in holdings), 0)


def fewest_spares(built, window, target):
    """At each count of chargers and bays from what it has, by trying every number."""
    for chargers, bays in itertools.product(range(built.chargers, 7), range(built.bays, 4)):
        if built.on_charge >= chargers:
            continue
        for spares in range(16):
            if sf.fill_rate(built.replace(spares=spares, chargers=chargers, bays=bays), window) >= target:
                yield spares, chargers, bays
                break


@pytest.mark.parametrize("seed", range(4))
def test_small_networks_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    mean, target = rng.uniform(12, 25), rng.choice([0.8, 0.9, 0.97])
    rules = RULES | {"recharge": sf.Deterministic(value=mean), "swap_starts": ["on-arrival", "when-ready"][seed % 2]}
    have = [tuple(rng.integers((0, 1, 1), (12, 4, 3)).tolist()) for _ in range(3)]
    stations = [
        station(name=str(number), rate=rng.uniform(2, 6), spares=own[0], chargers=own[1], bays=own[2], **rules)
        for number, own in enumerate(have)
    ]
    window, prices = 4 + mean * rng.uniform(0.2, 0.8), rng.choice([1, 3, 10], 3).tolist()
    scenario = sf.Scenario(window=window, stations=stations)
    result = sf.size(scenario, target=target, owned=True, **dict(zip(PRICES, prices, strict=True)))
    designs = [list(fewest_spares(built, window, target)) for built in stations]
    assert (result.purchase_cost, moved(result)) == by_brute_force(have, designs, prices)
    assert_the_books_balance(result)


def test_simulated_designs_do_what_they_say():
    scenario = three_stations(22, recharge=sf.Gamma(mean=40, sd=15), patience=12)
    result = sf.size(scenario, target=0.9, owned=True, customers=40_000, workers=1, **PRICES)
    assert_the_books_balance(result)
    after, before = (sf.simulate(own, customers=150_000, seed=1, workers=1) for own in (result.sized, scenario))
    for row, with_plan, without in zip(result.stations, after.stations, before.stations, strict=True):
        assert row.exact is None and row.ci_high >= 0.9
        assert near(with_plan, row.fill_rate, row.ci_high - row.ci_low)
        assert near(without, row.before.fill_rate, row.before.ci_high - row.before.ci_low)


def test_with_no_price_the_spares_alone_are_planned():
    result = sf.size(three_stations(4).with_stations(chargers=None, bays=None), owned=True)
    assert [row.spares for row in result.stations] == [13, 8, 11]
    assert (counts(result.network.buy), result.purchase_cost, result.moves) == ((9, 0, 0), 0, ())


def test_spares_without_a_price_move_but_are_not_bought():
    prices = {"charger_cost": 6_000, "bay_cost": 50_000}
    assert sf.size(three_stations(22), owned=True, **prices).purchase_cost == 100_000
    with pytest.raises(sf.InputError, match=r"own 23 spares, and 95% takes 32 .* give a battery cost"):
        sf.size(three_stations(4), owned=True, **prices)


def test_a_closed_station_gives_up_its_spares_first_and_buys_nothing():
    stations = [{"name": "open", "rate": 12, "spares": 5, "chargers": 14}, {"name": "shut", "rate": 0, "spares": 9}]
    stations.append({"name": "full", "rate": 12, "spares": 20, "chargers": 14})
    result = sf.size(sf.Scenario(window=10, stations=stations, **RULES), owned=True, battery_cost=1, charger_cost=1)
    assert [(move.source, move.spares) for move in result.moves] == [("shut", 8)]
    assert result.purchase_cost == 0 and result.network.chargers == 28


@pytest.mark.parametrize("item", ["chargers", "bays"])
def test_a_priced_item_that_is_ample_gets_a_question(item):
    with pytest.raises(sf.InputError, match=f"How many {item} are there at 3 stations"):
        sf.size(three_stations().with_stations(**{item: None}), owned=True, **PRICES)


def test_the_command_writes_what_to_buy_and_move(cli):
    Path("three.toml").write_text(scenario_toml(three_stations()))
    prices = ("--battery-cost", 10_000, "--charger-cost", 6_000, "--bay-cost", 50_000)
    done = cli("size", "three.toml", "--owned", *prices, "--out", "out")
    assert done.stdout.startswith("Buy 3 chargers and 2 bays for 118,000, and move 6 spares.")
    buy, moves = (list(csv.DictReader(Path(f"out/{name}.csv").read_text().splitlines())) for name in ("buy", "moves"))
    assert sum(float(row["cost"]) for row in buy) == 118_000
    assert moves == [{"from": "B", "to": "A", "spares": "3"}, {"from": "B", "to": "C", "spares": "3"}]

    again = cli("size", "out/sized.toml", "--owned", *prices, "--out", "again")
    assert again.stdout.startswith("Nothing needs to be bought or moved.")
    assert Path("again/moves.csv").read_text().strip() == "from,to,spares"
