"""Tables of counts, however they are laid out."""

import numpy as np
import pandas as pd
import pytest

from swapfill.files.logs import read_log
from swapfill.model import InputError

TIMES = pd.date_range("2024-03-13", periods=72, freq="h")
COUNTS = np.array(TIMES.hour % 5)
HOURS = [3 * (hour % 5) for hour in range(24)]


def read(columns, **options):
    return read_log(pd.DataFrame(columns), **options)


@pytest.mark.parametrize(
    "times",
    [
        {"Date": TIMES.date, "Hour Ending": TIMES.hour + 1},
        {"Date": TIMES.date, "Hour Ending": [f"{hour + 1}:00" for hour in TIMES.hour]},
        {"interval_end": TIMES + pd.Timedelta(hours=1)},
        {"date": TIMES.date, "hod": TIMES.hour},
        {"date": TIMES.date, "hour": [f"{hour}-{hour + 1}" for hour in TIMES.hour]},
    ],
)
def test_each_count_falls_in_its_hour(times):
    log = read({**times, "swaps": COUNTS})
    assert (log.counts_by_hour.tolist(), len(log.days)) == (HOURS, 3)


def test_numbered_half_hours():
    log = read({"date": "2024-03-13", "period": range(1, 49), "count": np.repeat(HOURS, 2)})
    assert log.counts_by_hour.tolist() == [2 * count for count in HOURS]


def test_hours_under_an_unknown_header_are_found_and_pointed_out():
    log = read({"date": TIMES.date, "uur": TIMES.hour, "count": COUNTS})
    assert log.counts_by_hour.tolist() == HOURS and "'uur' was read as the hour" in log.notes[0]


def test_counts_without_their_zeros_are_not_taken_for_arrivals():
    columns = {"time": TIMES[COUNTS > 0], "ritten": COUNTS[COUNTS > 0]}
    assert read(columns).counts_by_hour.tolist() == HOURS
    assert "'ritten' was read as the number of arrivals" in read(columns).notes[0]


def test_two_columns_that_may_count_are_not_chosen_between():
    with pytest.raises(InputError, match="'vehicles' and 'swaps' may both count"):
        read({"time": TIMES, "vehicles": 7, "swaps": COUNTS})


@pytest.mark.parametrize("pool", [False, True])
@pytest.mark.parametrize(("times", "kept"), [(2, 2), (3, 5)])
def test_rows_named_total_are_skipped_only_if_they_are_one(pool, times, kept):
    columns = {"time": TIMES.repeat(3), "site": ["Total", "A", "B"] * 72, "n": np.outer(COUNTS, [times, 1, 1]).ravel()}
    assert len(read(columns, pool=pool)) == kept * COUNTS.sum()


@pytest.mark.parametrize(
    "label",
    [
        str,
        lambda hour: f"{hour:02}:00",
        lambda hour: f"H{hour + 1}",
        lambda hour: f"{hour}-{hour + 1}",
        lambda hour: f"{hour % 12 or 12}:00 {'AP'[hour // 12]}M",
    ],
)
@pytest.mark.parametrize("days", [["2024-03-13", "2024-03-14"], ["typical"]])
def test_a_column_for_each_hour(tmp_path, label, days):
    rows = [["Swaps by hour"], ["Site", "Date", *map(label, range(24)), "Total"]]
    rows += [[site, day, *HOURS, sum(HOURS)] for site in "AB" for day in days]
    (tmp_path / "log.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    log = read_log(tmp_path / "log.csv")
    assert (log.names, len(log.days)) == (("A", "B"), len(days))
    assert log.counts_by_hour.tolist() == [2 * len(days) * count for count in HOURS]


def test_every_sheet_with_a_column_for_each_hour_is_read(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        for name in "AB":
            pd.DataFrame([HOURS]).to_excel(book, sheet_name=name, index=False)
    assert "--station sheet" in " ".join(read_log(tmp_path / "log.xlsx").notes)
    log = read_log(tmp_path / "log.xlsx", station="sheet")
    assert (log.names, len(log)) == (("A", "B"), 2 * sum(HOURS))


def test_a_column_for_each_station():
    columns = {"time": TIMES, "North": COUNTS, "South": 2 * COUNTS, "rain": 4}
    with pytest.raises(InputError, match="--count A,B"):
        read(columns)
    log = read(columns, count="north, south")
    assert (log.names, np.bincount(log.station).tolist()) == (("North", "South"), [sum(HOURS), 2 * sum(HOURS)])
    assert read(columns, count="North,South", pool=True).counts_by_hour.tolist() == [3 * count for count in HOURS]


def test_a_column_of_counts_with_no_numbers_is_not_one_arrival_a_row():
    with pytest.raises(InputError, match="'swaps' is headed as the counts, but holds no numbers"):
        read({"time": TIMES, "swaps": ""})
    assert len(read({"time": TIMES, "swaps": ""}, count="none")) == len(TIMES)


def test_hours_may_be_headed_as_decimals():
    hours = {f"{hour}.0": COUNTS[hour::24] for hour in range(24)}
    assert len(read({"date": TIMES.date[::24], **hours})) == COUNTS.sum()


def test_a_column_of_words_that_is_named_as_the_counts_is_refused():
    with pytest.raises(InputError, match="column 'weather': no count in 72 of 72 rows"):
        read({"time": TIMES, "weather": "rain"}, count="weather")
