import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecosweep.errors import InputError
from ecosweep.limits import LIMITS
from ecosweep.reading.form import Form
from ecosweep.reading.series import read_series

HEADER = "year,hare,lynx\n"
BODY = "1900,30.5,4.25\n1901,1247.2,6.1\n1902,,9.8\n1903,77.4,-35.2\n"
CLEAN = HEADER + BODY
YEARS = [1900, 1901, 1902, 1903]
HARE, LYNX = [30.5, 1247.2, np.nan, 77.4], [4.25, 6.1, 9.8, -35.2]
SPACED = CLEAN.replace(",,", ",NA,").replace(",", "  ")


def numbered(heading, first=0):
    rows = [f"{first + index},{line}\n" for index, line in enumerate(BODY.splitlines())]
    return heading + HEADER + "".join(rows)


@pytest.fixture
def read(tmp_path):
    def read(content, time_column=None, columns=(), **form):
        path = tmp_path / "my counts.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(path, time_column, columns, Form(**form))

    return read


def assert_clean(series, names=("hare", "lynx")):
    assert series.times.tolist() == YEARS
    assert tuple(series.columns) == names
    np.testing.assert_array_equal(list(series.columns.values()), [HARE, LYNX])


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": ("Zählungen\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "spaces": SPACED,
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": SPACED.replace(".", ","),
    "grouped by points": CLEAN.replace(",", ";").replace(".", ",").replace("1247", "1.247"),
    "grouped by commas": CLEAN.replace("1247.2", '"1,247.2"'),
    "grouped by spaces": CLEAN.replace(",", "\t").replace("1247", "1\u00a0247"),
    "padded": CLEAN.replace(",", " , "),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "comments": "# one, two, three\n" + CLEAN.replace("6.1\n", "6.1  # wet, cold\n% 1,2,3\n"),
    "commented header": "# made by a script\n# " + SPACED,
    "title": "Pelts, in thousands, by year sold,,\nExported,2024-01-31\n2024\n\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "units": HEADER + "year,thousands,thousands\n" + BODY,
    "units in brackets": HEADER + ",(1000s),[n/km²]\n" + BODY,
    "pandas index": numbered(","),
    "named index": numbered("Unnamed: 0,"),
    "row names of R": numbered("", first=1),
    "margin": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "footnotes": CLEAN + "Total,1355.1,-15.05\nSource: a ledger\n",
    "header again": CLEAN.replace("1902", HEADER + "1902"),
    "unicode minus": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("30.5", "3.05E+01"),
    "time last": "hare,lynx,Year\n" + "".join(f"{x[5:]},{x[:4]}\n" for x in BODY.splitlines()),
    "remarks": CLEAN.replace("lynx", "lynx,note").replace("6.1", '6.1,"wet,\n""cold"""'),
    "dates": HEADER + "".join(f"{x[:4]}-01-01{x[4:]}\n" for x in BODY.splitlines()),
    **{
        mark: CLEAN.replace(",,", f",{mark},") for mark in ("NA", "N/A", "NaN", "#N/A", "-", "null")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_reads_the_same_however_it_was_saved(read, form):
    assert_clean(read(FORMS[form]))


def test_columns_without_a_header_go_by_number(read):
    assert_clean(read(BODY), ("column_2", "column_3"))
    assert_clean(read(BODY, 1, {"hare": 2, "lynx": 3}))


def test_names_match_in_any_case_and_without_their_units(read):
    content = " YEAR , Lynx (pelts), HARE \n" + "".join(
        f"{year},{lynx},{hare}\n" for year, lynx, hare in zip(YEARS, LYNX, HARE, strict=True)
    )
    assert_clean(read(content, "year", ["hare", "lynx"]))


def test_a_unit_stays_with_its_name_between_spaces(read):
    series = read(SPACED.replace("year", "time (years)"))
    assert_clean(series)
    assert series.time_unit == "years"


def test_times_that_count_from_zero_are_no_index(read):
    assert read("t,x,y\n0,1,9\n1,2,8\n2,4,7\n").times.tolist() == [0, 1, 2]
    assert read(",x,y\n0,5,9\n1,2,8\n2,4,7\n").times.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y"),
        *("%d %B %Y", '"%b %d, %Y"', "%Y-%m-%dT06:30:00+02:00", "%m/%d/%Y 1:30 PM"),
    ],
)
def test_dates_become_days(read, spelling):
    days = [0, 7, 15, 30]
    dates = [datetime.date(2024, 2, 5) + datetime.timedelta(day) for day in days]
    series = read("when,n\n" + "".join(f"{date:{spelling}},3\n" for date in dates))
    assert (series.times.tolist(), series.time_unit) == (days, "days")


@pytest.mark.parametrize("spelling", ["%Y-%m", "%m/%Y", "%Y%m", "%b %Y"])
def test_months_become_years(read, spelling):
    dates = [datetime.date(2023, 12, 1), datetime.date(2024, 1, 1), datetime.date(2024, 2, 1)]
    series = read("month,n\n" + "".join(f"{date:{spelling}},3\n" for date in dates))
    assert series.times == pytest.approx([2024 - 31 / 365, 2024, 2024 + 31 / 366], abs=1e-9)


AMBIGUOUS_DATES = "date,n\n01/02/2023,1\n01/03/2023,2\n01/04/2023,3\n"
AMBIGUOUS_NUMBERS = "year;n\n1900;12\n1901;1,250\n1902;7\n"
FAULTS = [
    (CLEAN.replace("1902", "1901"), "line 4: time repeats.*sort_time"),
    ("# note\n\n" + CLEAN.replace("1902", "1899"), "line 6: time runs backwards.*sort_time"),
    (CLEAN.replace("1902", ""), "line 4 has no time"),
    (CLEAN.replace("1900", "19oo"), "line 2: '19oo'"),
    (CLEAN.replace("1902", "l902"), "line 4: 'l902' is not a time"),
    (CLEAN.replace("1903", "19o3"), "line 5: '19o3' is not a time"),
    (CLEAN.replace("1903", "l903"), "line 5: 'l903' is not a time"),
    (CLEAN.replace("30.5", "3_0"), "line 2: '3_0'"),
    (CLEAN.replace("30.5", "<0.1"), "line 2: '<0.1' under 'hare'.*missing"),
    (CLEAN.replace("30.5", "1e999"), "line 2: '1e999'"),
    (CLEAN.replace("77.4", "-999"), r"line 5: -999 .*missing: \[-999\]"),
    (CLEAN.replace("77.4", "77,4"), "line 5 has 4 cells"),
    (CLEAN.replace("77.4", '"77,4"'), "line 5: .*decimal mark"),
    (CLEAN.replace("77.4", '"77.4'), "line 5: a quotation mark"),
    (CLEAN.replace(",", " "), "line 4 has 2 cells.*NA"),
    (SPACED.replace("hare", "snowshoe hare"), "line 1 has 4 names for 3 columns"),
    (CLEAN.replace("lynx", "hare"), "two columns are called 'hare'"),
    (numbered(",").partition("\n")[2], "time_column"),
    (AMBIGUOUS_DATES, "line 2: .*date_order: dmy"),
    (AMBIGUOUS_NUMBERS, "line 3: '1,250'.*decimal"),
    (AMBIGUOUS_NUMBERS.replace(",", "."), "line 3: '1.250'.*decimal"),
    ("date,n\n2023-02-27,1\n2023-02-28,2\n2023-02-29,3\n", "line 4: '2023-02-29'"),
    ("", "no table"),
    (HEADER, "no table"),
    ("1\n2\n3\n", "column of times"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\x01\x02", "not a text file"),
    (b"\xd0\xcf\x11\xe0 and so on", "Save it as CSV or xlsx"),
    (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_with_its_line_and_remedy(read, content, message):
    with pytest.raises(InputError, match=f"my counts.csv: .*{message}"):
        read(content)


def test_each_remedy_works(read):
    days = {"time_unit": "days"}
    assert read(AMBIGUOUS_DATES, date_order="dmy", **days).times.tolist() == [0, 28, 59]
    assert read(AMBIGUOUS_DATES, date_order="mdy", **days).times.tolist() == [0, 1, 2]
    assert read(AMBIGUOUS_NUMBERS, decimal=",").columns["n"][1] == 1.25
    assert read(AMBIGUOUS_NUMBERS, decimal=".").columns["n"][1] == 1250
    assert_clean(read(CLEAN.replace(",,", ",-999.0,"), missing=["-999"]))
    assert_clean(read(CLEAN.replace(",,", ",lost,"), missing=["lost"]))
    merged = read("t,n\n3,1\n1,2\n3,5\n1,NA\n", sort_time=True)
    assert (merged.times.tolist(), merged.columns["n"].tolist()) == ([1, 3], [2, 3])


def test_an_unknown_column_is_answered_with_the_nearest(read):
    with pytest.raises(InputError, match="Did you mean 'lynx'"):
        read(CLEAN, columns=["linx"])
    with pytest.raises(InputError, match="counted from 1 to 3"):
        read(CLEAN, time_column=0)


def workbook(path, *titles):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in (["Pelts"], [], [None, "year", "hare", "lynx"]):
            sheet.append(row)
        for year, hare, lynx in zip(YEARS, HARE, LYNX, strict=True):
            sheet.append([None, year, None if np.isnan(hare) else hare, lynx])
    book.save(path)
    return path


def test_a_workbook_gives_its_one_sheet_of_numbers_or_the_one_named(tmp_path):
    assert_clean(read_series(workbook(tmp_path / "one.xlsx", "North")))
    path = workbook(tmp_path / "two.xlsx", "North", "South")
    with pytest.raises(InputError, match=r"North, South.*`sheet`"):
        read_series(path)
    assert_clean(read_series(path, form=Form(sheet="south")))


def test_a_workbook_is_limited_by_its_unpacked_size(tmp_path, monkeypatch):
    path = workbook(tmp_path / "big.xlsx", "North")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", " " * 200_000)
    monkeypatch.setitem(LIMITS, "bytes in a data file", 100_000)
    with pytest.raises(InputError, match="limit is 100,000"):
        read_series(path)


PIECES = [
    *'\n\n,,;\t "#-.',
    "1",
    "23",
    "4.5",
    "NA",
    "year",
    "x",
    "month",
    "species",
    "1999/00",
    "2020-01-02",
    "3/4/21",
    "\n7,8\n",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from(["", HEADER, CLEAN]))
def test_any_text_gives_a_series_or_a_clear_error(tmp_path_factory, pieces, start):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(start + "".join(pieces))
    try:
        series = read_series(path)
    except InputError as error:
        assert error.file == path
    else:
        assert (np.diff(series.times) > 0).all()
        assert {len(column) for column in series.columns.values()} == {len(series.times)}
