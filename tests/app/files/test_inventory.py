import pandas as pd
import pytest

from swapfill.files.inventory import read_inventory
from swapfill.model import InputError
from swapfill.model.names import join_names

OWNED = {"Quay": {"spares": 12, "chargers": 8}, "Old Town": {"spares": 5, "chargers": 0}}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "have.csv").write_text(text, encoding="utf-8")
        return read_inventory(tmp_path / "have.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "name,spares,chargers\nQuay,12,8\nOld Town,5,0\n",
        "Stock on 1 May\n\nNo.;Site;Address;Batteries;No. of chargers\n1;Quay;1 High St;12;8\n2;Old Town;;5;0\n",
        "Location,Spare batteries,Batteries,Chargers installed\nQuay,12,40,8\nOld Town,5,30,0\nTotal,17,70,8\n",
        "Depot,Batteries on hand,Charging slots,Manager\nTOTAL,17,8,\nQuay,12,8,Kim\n,,,away\nOld Town,5,0,Lee\n",
        "Region,Where,Battery count,Chargers\nNorth,Quay,12,8\nNorth,Old Town,5,0\n,,17,8\n",
        "Station,Spares,Chargers,Service,Grid,Rate\nQuay,12,8,all day,North,high\nOld Town,5,0,days,South,low\n",
        "Station,Spares,Chargers,Installation,Tariff\nQuay,12,8,2021-05-01,Plan 2\nOld Town,5,0,2022-03-09,Plan 1\n",
        "Station,Spares,Chargers,Battery (kWh),Battery type\nQuay,12,8,75,LFP\nOld Town,5,0,100,NMC\n",
    ],
)
def test_a_sheet_as_people_keep_it(read, text):
    assert read(text).stations == OWNED


def test_a_frame_with_rules_power_bounds_and_blanks():
    sheet = read_inventory(
        pd.DataFrame(
            {
                "Site": ["Quay", "Mill"],
                "Batteries": [12, None],
                "Swap bays": ["Ample", 2],
                "Max batteries": [20, None],
                "Charger (kW)": [50, None],
                "Grid limit (MW)": ["17:00=0,1; 19:00=ample", None],
                "Removal sd (s)": [30, None],
            }
        )
    )
    quay = dict(sheet.stations["Quay"])
    assert str(quay.pop("grid_kw")) == "17:00=100; 19:00=ample"
    assert quay == {"spares": 12, "bays": None, "max_spares": 20, "charger_kw": 50, "removal.sd": 0.5}
    assert sheet.stations["Mill"] == {"bays": 2} and "blank owns no spares: row 2" in sheet.notes[0]


def test_the_names_of_the_log_pick_the_column(read):
    text = "Station ID,Station name,Spares\n7,Quay,3\n9,Mill,4\n"
    assert list(read(text).stations) == ["Quay", "Mill"]
    assert list(read(text, names=["7", "9"]).stations) == ["7", "9"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Site,Akkus\nQuay,3\n", "--have-column spares=HEADER"),
        ("Site,Spares\nQuay,3\nquay,4\n", "line 3.*also at line 2"),
        ("Site,Spares\nQuay,3\nMill,about 4\n", "line 3, column 'Spares'"),
        ("Site,Spares\nQuay,-3\n", "must not be negative"),
        ("Site,Spares,Grid (kW)\nQuay,3,17:00=0; 5pm=9\n", "line 2.*17:00 is given twice"),
        ("Site,Batteries,No. of batteries\nQuay,3,4\n", "--have-column spares=HEADER"),
    ],
)
def test_a_fault_names_its_place_or_its_fix(read, text, cause):
    with pytest.raises(InputError, match=rf"have\.csv.*{cause}"):
        read(text)


def test_columns_can_be_named(read):
    assert read("Ort,Akkus\nQuay,3\n", columns={"spares": "akkus"}).stations == {"Quay": {"spares": 3}}
    with pytest.raises(InputError, match="did you mean 'spares'"):
        read("Ort,Akkus\nQuay,3\n", columns={"spare": "akkus"})


def test_names_are_joined_across_spellings_and_near_ones_only_suggested():
    join = join_names(
        ["Old Town", "Quay", "Zürich", "Mill", "Hub 1"], ["OLDTOWN", "Ｑｕａｙ", "Zurich", "Airport", "hub  1"]
    )
    assert join.pairs == {"Old Town": "OLDTOWN", "Quay": "Ｑｕａｙ", "Hub 1": "hub  1"}
    assert join.notes("the log", "the sheet") == [
        "'Zürich', 'Mill' are in the log but not in the sheet.",
        "'Zurich', 'Airport' are in the sheet but not in the log.",
        "Is 'Zürich' in the log the same as 'Zurich' in the sheet? If so, spell them alike.",
    ]
