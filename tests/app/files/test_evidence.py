"""Files whose values show what their headers do not."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from made_logs import arrivals, log_of

import swapfill as sf
from swapfill.model.log import DAY_TICKS

HOURS = pd.date_range("2024-03-13", periods=96, freq="h")
TIMES = pd.Timestamp("2024-03-13") + pd.to_timedelta(
    np.sort(np.random.default_rng(0).integers(0, 5 * 86_400, 250)), "s"
)
COUNTS = np.random.default_rng(0).poisson(40, 96)


@pytest.fixture
def read(tmp_path):
    def write_and_read(columns, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "log.csv", index=False)
        return sf.read_log(tmp_path / "log.csv", **options)

    return write_and_read


@pytest.mark.parametrize(
    "rows",
    [
        np.sort(np.append(np.arange(96), np.arange(3, 96, 8))),
        np.flatnonzero((HOURS.hour > 6) & (HOURS.hour < 20)).repeat([1, 1, 1, 2] * 13),
        np.delete(np.arange(96).repeat(3), np.arange(0, 288, 11)),
    ],
    ids=["repeats", "opening hours", "several rows an hour"],
)
def test_times_on_a_grid_beside_a_number_are_not_single_arrivals(read, rows):
    table = {"when": HOURS[rows], "Menge": COUNTS[rows]}
    with pytest.raises(sf.InputError, match="--count"):
        read(table | {"Gäste": COUNTS[rows][::-1]})
    assert (len(read(table, count="Menge")), len(read(table, count="none"))) == (COUNTS[rows].sum(), len(rows))


@pytest.mark.parametrize("rate", [0.2, 1, 3, 30])
@pytest.mark.parametrize("step", ["1min", "15min", "1h"])
def test_single_arrivals_on_a_coarse_clock_are_not_taken_for_counts(read, rate, step):
    times = pd.to_datetime(log_of(arrivals(np.random.default_rng(0), rate, 30)).clock, unit="us").floor(step)
    assert len(read({"when": times, "kWh": 7})) == len(times)


def test_repeated_intervals_are_added_with_a_note(read):
    rows = np.sort(np.append(np.arange(96), [5, 20, 21]))
    table = {"time": HOURS[rows], "weather": np.resize(["rain", "mist"], 99), "count": COUNTS[rows]}
    assert f"{COUNTS[rows].sum():,} arrivals, and {COUNTS.sum():,} without them" in " ".join(read(table).notes)
    assert len(read(table, drop_duplicates=True)) == COUNTS.sum()


@pytest.mark.parametrize("form", ["%Y%m%d", "%d%m%Y", "%m%d%Y"])
def test_a_column_of_valid_dates_is_the_date(read, form):
    assert len(read({"dteday": TIMES.strftime(form), "time": TIMES.strftime("%H:%M:%S")}).days) == 5
    assert len(read({"x": HOURS.strftime(form), "hr": HOURS.hour, "cnt": COUNTS}).days) == 4


@pytest.mark.parametrize(
    "days", [TIMES.day - 12, TIMES.day + 45_351, TIMES.strftime("%y%m%d")], ids=["number", "serial", "short"]
)
def test_times_that_start_again_are_not_one_day(read, days):
    table = {"Betriebstag": days, "time": TIMES.strftime("%H:%M:%S")}
    with pytest.raises(sf.InputError, match=r"--time|--date-order"):
        read(table)
    assert len(read(table, time="Betriebstag,time", date_order="year-first").days) == 5


@pytest.mark.parametrize("minutes", [30, 400])
def test_a_duration_is_not_the_clock(read, minutes):
    lengths = pd.Timestamp(0) + pd.to_timedelta(np.random.default_rng(0).gamma(9, minutes / 9, 250).round(), "min")
    table = {"Date": TIMES.date, "Connection time": lengths.strftime("%H:%M:%S"), "Time": TIMES.strftime("%H:%M:%S")}
    assert read(table).columns["time"] == "Date,Time"
    if minutes < 100:
        with pytest.raises(sf.InputError, match="dates but no time of day"):
            read({key: table[key] for key in ("Date", "Connection time")})


@pytest.mark.parametrize("day", ["1900-01-01", "1899-12-30", "1904-01-01"])
def test_times_on_a_programs_day_zero_are_of_one_day(read, day):
    log = read({"submission": TIMES[:40].strftime(f"{day} %H:%M:%S")})
    assert (len(log), len(log.days), log.dated) == (40, 1, False)


@pytest.mark.parametrize("filler", [("", "#N/A"), ("#REF!", "#REF!"), ("", "North"), ("00/01/1900 00:00", "0")])
def test_formulas_filled_down_past_the_data(read, filler):
    rows = [*zip(TIMES[::5].strftime("%d/%m/%Y %H:%M"), ["North"] * 50, strict=True), *[filler] * 400]
    assert len(read(dict(zip(("Plug in", "Borough"), zip(*rows, strict=True), strict=True)))) == 50


@pytest.mark.parametrize("blank", [np.arange(96) % 3 == 0, (np.arange(96) > 30) & (np.arange(96) < 60), HOURS.hour < 8])
def test_a_blank_count_is_not_zero(read, blank):
    log = read({"time": HOURS, "North": np.where(blank, np.nan, 30), "South": 10}, count="North,South")
    assert log.columns == {"time": "time", "count": "North,South"}
    for study in (sf.fit, sf.forecast):
        assert {row.name: row.rate for row in study(log, workers=1).stations} == pytest.approx(
            {"North": 30, "South": 10}, rel=0.02
        )


def test_a_fault_in_a_wide_table_names_the_real_column(read):
    with pytest.raises(sf.InputError, match="line 2, column 'South'"):
        read({"time": HOURS, "North": 3, "South": -1}, count="North,South")


def test_counts_are_fitted_whatever_their_total(read, monkeypatch):
    table = {"time": HOURS, "count": 10 * COUNTS * (1 + (HOURS.hour > 11))}
    whole = sf.fit(read(table), workers=1)
    monkeypatch.setattr("swapfill.model.limits.SAMPLES", 20_000)
    by_counts = sf.fit(read(table), workers=1)
    assert by_counts.log.repeats is not None and by_counts.scenario == whole.scenario
    assert by_counts.log.to_dict() == whole.log.to_dict() and "only the latest stretch" in " ".join(by_counts.warnings)
    assert len(read({"time": HOURS, "count": 10**9})) == 96 * 10**9


def test_days_that_are_all_alike_are_said_to_vary_less(read):
    assert "vary less" in sf.fit(read({"time": HOURS, "count": 10}), workers=1).answer


def test_trial_swaps_do_not_speak_for_a_new_station():
    rng = np.random.default_rng(0)
    real = [arrivals(rng, 0.2, 60), arrivals(rng, 0.2, 60), 57 * DAY_TICKS + arrivals(rng, 1, 3)]
    trials = [day * DAY_TICKS + np.arange(8) * DAY_TICKS // 200 for day in (3, 11, 20, 42)]
    alone, beside = (sf.fit(log_of(*stations), workers=1).stations[2] for stations in (real, real + trials))
    assert (beside.spares, beside.day_cv) == (alone.spares, alone.day_cv)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp949", "강변·체육관 중앙역"),
        ("gb18030", "北京·朝阳 上海"),
        ("cp932", "渋谷 新宿駅"),
        *(("cp1250", names) for names in ("Łódź Wrocław", "Częstochowa", "Plzeň Přerov", "Győr Pécs", "Poreč Šibenik")),
        *(("cp1254", names) for names in ("Kadıköy Şişli", "İzmir", "Muğla")),
        *(("cp1252", names) for names in ("Genève Orléans", "Coruña Málaga", "Tromsø Næstved", "Forlì", "Zürich")),
    ],
)
def test_code_pages(tmp_path, page, names):
    rows = "".join(f"{time},{name}\n" for time, name in zip(TIMES, names.split(), strict=False))
    (tmp_path / "log.csv").write_bytes(f"time,station\n{rows}".encode(page))
    assert list(sf.read_log(tmp_path / "log.csv").names) == names.split()


def test_a_zip_that_holds_one_table(tmp_path):
    text = pd.DataFrame({"time": TIMES}).to_csv(index=False)
    with zipfile.ZipFile(path := tmp_path / "log.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("data/log.csv", "__MACOSX/data/._log.csv", "README.txt"):
            archive.writestr(name, text)
    assert len(sf.read_log(path)) == 250
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("more.csv", text[: text.index("2024-03-15")])
    with pytest.raises(sf.InputError, match=r"holds 2 files \('data/log.csv', 'more.csv'\)"):
        sf.read_log(path)
    assert len(sf.read_log(path, sheet="more.csv").days) == 2
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(sf.InputError, match="is damaged"):
        sf.read_log(path)


def test_parquet(tmp_path):
    frame = pd.DataFrame(
        {"start": TIMES.tz_localize("Europe/Paris"), "station": pd.Categorical(np.resize(["A", "B"], 250))}
    )
    frame.to_parquet(path := tmp_path / "log.parquet")
    assert sf.read_log(path).clock.tolist() == sf.read_log(frame).clock.tolist() and sf.read_log(path).names == (
        "A",
        "B",
    )
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(sf.InputError, match="damaged Parquet"):
        sf.read_log(path)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("Name,Address\nNorth side,\nQuay,1 High St\nDepot,2 Low St\n", "section headings"),
        ("Name,Bays\nNorth,\nQuay,1\nSouth,\nDepot,2\n", "section headings"),
        ("Name,Bays\nQuay,1\nSouth side:,\nDepot,2\n", "section headings"),
        ("Name,Bays\nQuay,1\nDepot,\n", "has only a name"),
    ],
)
def test_a_section_heading_is_no_station(tmp_path, rows, note):
    (tmp_path / "t.csv").write_text(rows)
    (tmp_path / "s.toml").write_text(
        'window=9\nrate=3\nspares=4\nrecharge={kind="exponential",mean=9}\nstations="t.csv"'
    )
    with pytest.warns(UserWarning, match=note):
        assert [station.name for station in sf.load_scenario(tmp_path / "s.toml").stations] == ["Quay", "Depot"]
