import codecs
import gzip
import json
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swapfill.files import text
from swapfill.files.tables import read_numbers, read_table
from swapfill.model import InputError

ROWS = [["name", "rate", "spares"], ["Zürich", "1.5", "3"], ["007", "20", "4"], ["NA", "0.25", "5"]]
NAMES = ["Zürich", "007", "NA"]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
RECORDS = [{"name": name, "rate": float(rate), "spares": int(spares)} for name, rate, spares in ROWS[1:]]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def assert_is_the_sample(table):
    assert table[table.require("name")].tolist() == NAMES
    assert read_numbers(table, table.require("rate")).tolist() == [1.5, 20, 0.25]


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN[:-1],
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "all quoted": "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in ROWS),
    "spaces": CLEAN.replace(",", " , "),
    "title": "Stations of the harbour\nExported 2024-03-01\n\n" + CLEAN,
    "padded title": "Stations,,\n,,\n" + CLEAN,
    "comment": "# made by a script\n" + CLEAN,
    "comment with commas": "# made by hand, by rote, by night, at 3\n" + CLEAN,
    "header as a comment": "# made by a script\n# " + CLEAN,
    "title with commas": "Station name, rate, spares by site, and more\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "total": CLEAN + "Total,21.75,12\n",
    "footer": CLEAN + "\nSource: the operator\n",
    "header again": CLEAN.replace("NA,", "name,rate,spares\nNA,"),
    "header case": CLEAN.replace("name,rate", " NAME ,Rate"),
    "index column": "".join(f"{n or ''}," + ",".join(row) + "\n" for n, row in enumerate(ROWS)),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "units row": CLEAN.replace("spares\n", "spares\n,1/h,pcs\n"),
    "forced text": CLEAN.replace("007", '="007"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "json": json.dumps(RECORDS),
    "json nested": json.dumps({"meta": {"page": 1}, "result": {"records": RECORDS}}),
    "json after a remark": f"// exported today\n{json.dumps(RECORDS)}",
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": pd.DataFrame(RECORDS).to_json(),
    "json split": pd.DataFrame(RECORDS).to_json(orient="split"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_table(read, form):
    assert_is_the_sample(read(FORMS[form]))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_sheets_are_joined_or_picked(tmp_path, suffix):
    path = tmp_path / f"book.{suffix}"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(RECORDS[:2]).to_excel(book, sheet_name="North", index=False, startrow=2, startcol=1)
        pd.DataFrame(RECORDS[2:]).to_excel(book, sheet_name="South", index=False)
        pd.DataFrame({"remarks": ["none yet"]}).to_excel(book, sheet_name="About", index=False)
    table = read_table(path)
    assert_is_the_sample(table)
    assert table.row(0) == "sheet 'North', row 4"
    assert "'About'" in table.notes[0]
    assert read_table(path, sheet="south")["name"].tolist() == ["NA"]
    with pytest.raises(InputError, match="no sheet 'East'; its sheets are 'North'"):
        read_table(path, sheet="East")


def test_typed_and_merged_cells_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["site", "start", "stay"])
    book.active.append(["Quay", datetime(2024, 3, 4, 8, 30), timedelta(hours=26, minutes=5)])
    book.active.append([None, datetime(2024, 3, 4, 9, 0), timedelta(minutes=5)])
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx")
    assert table.cells[0].tolist() == ["Quay", "2024-03-04T08:30:00", "26:05:00.000000"]
    assert table["site"].tolist() == ["Quay", "Quay"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb18030", ["宝安换电站", "福田中心站", "龙华民治站", "南山科技园"]),
        ("gb18030", ["北京", "东莞"]),
        ("cp950", ["高雄", "台中", "新竹"]),
        ("cp949", ["강남", "판교", "서울역"]),
        ("cp932", ["東京駅前", "しんじゅく", "品川ステーション"]),
        ("cp1251", ["Центральная", "Вокзал", "Северная станция"]),
        ("cp1252", ["Gare de l’Est", "Køge", "São João"]),
    ],
)
def test_a_code_page_is_guessed_and_said(read, encoding, names):
    table = read(("name,rate\n" + "".join(f"{name},3\n" for name in names)).encode(encoding))
    assert table["name"].tolist() == names
    assert encoding in table.notes[0]


def test_a_named_encoding_overrides_the_guess(read):
    table = read("name,rate\nPlzeň,3\n".encode("cp1250"), encoding="cp1250")
    assert (table["name"][0], table.notes) == ("Plzeň", ())


def test_blank_and_repeated_headers_get_names(read):
    assert read("time,,time\n1,2,3\n4,5,6\n").headers == ("time", "column 2", "time #2")


def test_lines_are_counted_through_a_long_file(read):
    table = read('name,rate\n"a\nb",1\n' + ("c" * 100 + ",2\n") * 14_998)
    assert table.lines.tolist() == [2, *range(4, 15_002)] and set(table["rate"]) == {"1", "2"}


def test_lines_are_counted_past_blank_rows_and_quoted_breaks(read):
    assert read('Title\n\nname,rate\n"a\nb",1\n\nc,2\nd,3\n').lines.tolist() == [4, 7, 8]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2"], [1234.5, 2]),
        (["1,234.5", "2"], [1234.5, 2]),
        (["1 234,5", "１２"], [1234.5, 12]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1E+03", "NA", "inf"], [1000, np.nan, np.nan]),
    ],
)
def test_numbers_of_any_locale(read, cells, values):
    table = read("name;n\n" + "".join(f"a;{cell}\n" for cell in cells))
    np.testing.assert_equal(read_numbers(table, "n"), values)


def test_text_in_a_workbook_follows_the_marks_of_its_other_columns():
    table = read_table(pd.DataFrame({"rate": ["1.200,5", "3"], "text": ["1.000", "7"], "typed": [1.234, 7]}))
    assert read_numbers(table, "text").tolist() == [1000, 7]
    with pytest.raises(InputError, match="decimal mark or a thousands mark"):
        read_numbers(table, "typed")


@pytest.mark.parametrize("first", ["１２．５", "inf", "n/a", "#DIV/0!", "about 12"])
def test_an_odd_first_value_is_not_taken_for_the_header(read, first):
    table = read(f"x\n{first}\n14\n15\n")
    left_out = "Rows of nothing but spreadsheet errors were left out: 1." in table.notes
    assert (table.headers, len(table) + left_out) == (("x",), 3)


def test_a_no_break_space_is_a_space(read):
    assert set(read("name,rate\nOld Town,1\nOld\xa0Town,2\n")["name"]) == {"Old Town"}


def test_a_mark_that_may_be_decimal_or_thousands_is_refused(read):
    with pytest.raises(InputError, match=r"line 2, column 'n': '1,234' may have a decimal mark or"):
        read_numbers(read("name;n\na;1,234\nb;7\n"), "n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("name,rate\n", "no rows of data"),
        (bytes(range(256)) * 9, "binary file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x1f\x8b cut short", "damaged gzip"),
        (b"PAR1....", "Parquet"),
        ("<html><table>", "HTML"),
        ('[{"name": "a"},\n{"name": }]', "line 2: is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('name,rate\n"a,1\nb,2\n', "line 2: a quote"),
        ("name,rate\na,1,5\nb,2,5\n", "line 2: has more fields"),
        ("é,ü,ö,ä\n1,2,3,4\n".encode() + b"\xff", "line 3: is not valid utf-8"),
        ("a," * 1001 + "\n" + "1," * 1001, "limit of 1,000 columns"),
        ("1\n" * 5_000_002, "limit of 5,000,000 rows"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv.*{cause}"):
        read(content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        read_table(tmp_path / "huge.csv")


def test_a_sheet_that_claims_a_vast_area_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "vast.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", '<dimension ref="A1:XFD1048576"/>')
    with pytest.raises(InputError, match="more than the limit"):
        read_table(tmp_path / "vast.xlsx")


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


@settings(max_examples=60, deadline=None)
@given(
    names=st.lists(st.from_regex(r"[a-c7é站][ a-c7,;|\"'é站=<]{0,8}[a-c7]", fullmatch=True), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_names_survive_any_separator_and_encoding(tmp_path_factory, names, separator, encoding):
    path = tmp_path_factory.getbasetemp() / "names.csv"
    pd.DataFrame({"name": names, "rate": 2.5}).to_csv(path, sep=separator, encoding=encoding, index=False)
    assert read_table(path)["name"].tolist() == names


def test_a_last_row_with_only_a_cell_past_the_header_is_no_crash(read):
    table = read("name,rate\nQuay,1\nMill,2\nHub,3\n,,7\n")
    assert table["name"][:3].tolist() == ["Quay", "Mill", "Hub"] and table.overfull.tolist() == [False] * 3 + [True]


def test_a_row_of_too_many_fields_is_refused_before_the_rest_is_read(read):
    with pytest.raises(InputError, match="limit of 1,000 columns"):
        read(CLEAN + "1," * 2_000 + '\n"never closed\nand so on\n')
