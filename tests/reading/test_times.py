"""Which column is the time, and what its cells mean."""

import datetime
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from field_tables import HARE, VOLE, YEARS, assert_reads, table

from ecosweep.errors import InputError

STEPS = np.arange(8)
RUNNING = {
    "from 0": STEPS,
    "from 41": STEPS + 41,
    "a subset": [3, 4, 5, 9, 10, 11, 12, 20],
    "like years": STEPS + 1801,
}


@pytest.mark.parametrize("numbers", RUNNING)
@pytest.mark.parametrize("index", ['""', "rownames", "Unnamed: 0", "X", "ID", "...1", "index"])
@pytest.mark.parametrize("time", ["SampleYear", "survey_year", "when"])
def test_row_numbers_are_neither_time_nor_a_species(reader, numbers, index, time):
    text = table(f"{index},{time},vole", RUNNING[numbers], YEARS, VOLE)
    assert_reads(reader(text), vole=VOLE)


@pytest.mark.parametrize(
    "text",
    [
        table('"",year,vole', [7, 2, 9, 4, 1, 8, 3, 5], YEARS, VOLE),
        table("Lfd,vole,Zeitpunkt", STEPS + 1, VOLE, YEARS),
        table(",Unnamed: 0,year,vole", STEPS, STEPS + 5, YEARS, VOLE),
        table("time,vole,Year", STEPS + 1, VOLE, YEARS),
        table("winter,vole", [f"Winter {year}/{year + 1}" for year in YEARS], VOLE),
        table("year, site, vole", YEARS, ["a"] * 8, np.array(VOLE, float), separator=", "),
        table("plot,year,vole", [3] * 8, YEARS, VOLE),
        table("record,vole,Year", STEPS + 1, VOLE, YEARS),
        table("year,month,vole", YEARS, [6, 7, 6, 6, 8, 7, 6, 6], VOLE),
        table("year,vole", YEARS[::-1], VOLE[::-1]),
        table(
            '"","MainID","vole","SampleYear","TimePeriodID","SeriesStep","DecimalYearBegin"',
            *(STEPS + 90, [7] * 8, VOLE, YEARS, [408] * 8, STEPS, YEARS),
        ),
    ],
)
def test_the_years_are_found_among_other_numbers(reader, text):
    assert_reads(reader(text), vole=VOLE)


def test_a_running_number_beside_another_clock_is_questioned(reader):
    text = table("Lfd,vole,elapsed", STEPS + 1, VOLE, STEPS / 2)
    assert_reads(reader.following(text, "could each be the time")[0], STEPS / 2, vole=VOLE)


@pytest.mark.parametrize("headings", ["time,vole,time", "time,vole,time.1", "t_vole,vole,t_hare"])
def test_two_clocks_are_refused_with_a_reading_of_each(reader, headings):
    text = table(f"{headings},hare", STEPS, VOLE, 2 * STEPS, HARE)
    voles, hares = reader.following(text, "columns 1 .* and 3 .* hold different times")
    assert_reads(voles, STEPS, vole=VOLE)
    assert_reads(hares, 2 * STEPS, hare=HARE)
    with pytest.raises(InputError, match="different times"):
        reader(text, columns=["hare"])
    same = table(f"{headings},hare", STEPS, VOLE, STEPS, HARE)
    assert_reads(reader(same), STEPS, vole=VOLE, hare=HARE)


@pytest.mark.parametrize("first", [1995, 2000, 2009])
@pytest.mark.parametrize(
    "spelling", ["{0}/{3:02}", "{0}-{3:02}", "{0}/{1}", "{0}–{1}", "{2:02}/{3:02}"]
)
def test_seasons_are_their_first_years(reader, first, spelling):
    seasons = [spelling.format(y, y + 1, y % 100, (y + 1) % 100) for y in first + STEPS]
    series = reader(table("winter,vole", seasons, VOLE))
    assert_reads(series, first + STEPS, vole=VOLE)
    assert series.time_unit == "years"


def test_months_are_not_seasons_and_a_mistyped_season_is_named(reader):
    months = reader(table("month,vole", [f"2000-0{month}" for month in STEPS + 1], VOLE))
    assert months.times[-1] == pytest.approx(2000 + 213 / 366)
    with pytest.raises(InputError, match="line 4: '2002/04' is not a time"):
        reader("winter,n\n2000/01,1\n2001/02,2\n2002/04,3\n2003/04,4\n")


TWO_YEARS = [1991] * 4 + [1992] * 4
QUARTERS = 1991 + STEPS / 4
BY_DAY = np.array(TWO_YEARS) + np.array([0, 31, 59, 364, 0, 31, 60, 365]) / np.repeat([365, 366], 4)
CALENDARS = [
    ("year,month", [[1, 4, 7, 10] * 2], QUARTERS),
    ("Year,Month", [["Jan", "April", "JUL", "Oct."] * 2], QUARTERS),
    ("Jahr,Monat", [["Januar", "April", "Juli", "Okt"] * 2], QUARTERS),
    ("year,quarter", [["Q1", "Q2", "Q3", "Q4"] * 2], QUARTERS),
    ("year,season", [["winter", "spring", "summer", "fall"] * 2], QUARTERS),
    ("year,season", [["spring", "summer", "autumn", "winter"] * 2], QUARTERS + 0.25),
    ("year,week", [[1, 2, 30, 53] * 2], TWO_YEARS + np.array([0, 7, 203, 364] * 2) / 365.25),
    ("year,DOY", [[1, 32, 60, 365, 1, 32, 61, 366]], BY_DAY),
    ("year,day", [[1, 32, 60, 365, 1, 32, 61, 366]], BY_DAY),
    ("YEAR,DAY,MONTH", [[1, 1, 1, 31] * 2, [1, 2, 3, 12] * 2], BY_DAY),
]


@pytest.mark.parametrize(("headings", "finer", "times"), CALENDARS)
def test_a_time_in_several_columns(reader, headings, finer, times):
    text, parts = table(f"{headings},vole", TWO_YEARS, *finer, VOLE), headings.split(",")
    assert_reads(reader(text), times, vole=VOLE)
    assert_reads(reader(text, time_column=parts[::-1]), times, vole=VOLE)
    assert reader(text).time_unit == "years"
    joined = reader.following(text, "of one time", time_column=parts[0], sort_time=True)[0]
    assert_reads(joined, times, vole=VOLE)


@pytest.mark.parametrize(
    ("headings", "days", "hours"),
    [
        ("date,time", ["2024-02-28", "2024-02-29"], ["00:00", "6:00", "12:00:00", "18:00"]),
        ("Date,Time", ["28/02/2024", "29/02/2024"], ["12:00 AM", "6:00 am", "12:00 PM", "6:00 PM"]),
        ("date,hour", [45350, 45351], [0, 6, 12, 18]),
        ("day,hour", [0, 1], [0, 6, 12, 18]),
    ],
)
def test_a_day_and_a_time_of_day(reader, headings, days, hours):
    text = table(f"{headings},vole", np.repeat(days, 4), hours * 2, VOLE)
    assert_reads(reader(text, time_column=headings.split(",")), STEPS / 4, vole=VOLE)
    assert_reads(reader(text, time_unit="hours"), 6 * STEPS, vole=VOLE)


def test_other_spellings_of_a_time(reader):
    quarters = [f"{year}-Q{step % 4 + 1}" for year, step in zip(TWO_YEARS, STEPS, strict=True)]
    assert_reads(reader(table("when,vole", quarters, VOLE)), QUARTERS, vole=VOLE)
    assert_reads(reader(None, time_unit="months"), 3 * STEPS, vole=VOLE)
    weeks = table("week,vole", [f"2020-W0{step + 1}" for step in STEPS], VOLE)
    assert_reads(reader(weeks, time_unit="weeks"), STEPS, vole=VOLE)
    hours = table("time,vole", [f"{5 * step}:30" for step in STEPS], VOLE)
    assert_reads(reader(hours), 5 * STEPS + 0.5, vole=VOLE)


def test_parts_with_unknown_headings_are_asked_for(reader):
    text = table("a,b,vole", TWO_YEARS, [1, 2, 3, 4] * 2, VOLE)
    (series,) = reader.following(text, "which parts of a time", time_column=["a", "b"])
    assert series.times[1] == pytest.approx(1991 + 1 / 12)
    assert_reads(reader(text, time_column={"year": "a", "quarter": 2}), QUARTERS, vole=VOLE)
    text = table("year,month,hour,vole", TWO_YEARS, [1, 4, 7, 10] * 2, [9] * 8, VOLE)
    (series,) = reader.following(text, "not make up one time", time_column=["year", "hour"])
    assert_reads(series, QUARTERS, vole=VOLE)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1991,13,1,5", "line 4: '13' under 'month' is no month"),
        ("1991,2,30,5", "line 4: its month has no day 30"),
        ("1991,,3,5", "line 4 has no time under 'month'"),
    ],
)
def test_an_impossible_date_is_named(reader, row, message):
    with pytest.raises(InputError, match=message):
        reader(f"year,month,day,n\n1990,1,1,4\n1990,2,1,6\n{row}\n")


def test_excel_day_numbers(reader):
    text = table("Date,vole", 45292 + 7 * STEPS, VOLE)
    assert reader(text).time_unit == "days"
    assert "2024-01-01" in reader(text).reading[0]
    assert_reads(reader(text, time_unit="years"), 2024 + 7 * STEPS / 366, vole=VOLE)
    assert_reads(reader(table("date,vole", YEARS, VOLE), time_unit="years"), vole=VOLE)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (table("vole", VOLE), {"vole": VOLE}),
        (table("", VOLE), {"column_1": VOLE}),
        (table("vole", VOLE).replace("\n", "\n\n"), {"vole": VOLE}),
        (table("vole", ["NA", *VOLE[1:7], "NA"]), {"vole": [np.nan, *VOLE[1:7], np.nan]}),
        (table("vole,hare", VOLE, HARE), {"vole": VOLE, "hare": HARE}),
        (table("vole,hare", ["", *VOLE[1:]], HARE), {"vole": [np.nan, *VOLE[1:]], "hare": HARE}),
        (table("vole", [f"{count},5" for count in VOLE]), {"vole": np.add(VOLE, 0.5)}),
    ],
)
def test_a_file_with_no_times(reader, text, columns):
    (series,) = reader.following(text, "no column of times")
    assert_reads(series, STEPS, **columns)
    assert_reads(reader(text, time_step=0.5), STEPS / 2, **columns)


def test_a_blank_line_among_bare_numbers_takes_its_time(reader):
    series = reader(table("vole", [52, 31, "", 48, 60]), time_step=1)
    assert_reads(series, [0, 1, 3, 4], vole=[52, 31, 48, 60])


def test_bare_numbers_with_commas_are_questioned(reader):
    one, two = reader.following(table("", VOLE, [5] * 8), "one number or two", time_step=1)
    assert_reads(one, STEPS, column_1=np.add(VOLE, 0.5))
    assert_reads(two, STEPS, column_1=VOLE, column_2=[5] * 8)


def test_a_growing_population_is_not_left_as_the_time(reader):
    text = table("yeast,hare", sorted(VOLE), HARE)
    (series,) = reader.following(text, "'yeast' is the time", columns=["yeast"])
    assert_reads(series, STEPS, yeast=sorted(VOLE))
    with pytest.raises(InputError, match="time_step: is for a file with no times"):
        reader(text, time_step=1, time_column=1)


def test_a_workbook_with_dates_and_an_unknown_extension_is_read_quietly(reader, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "time", "vole"])
    for step, count in enumerate(VOLE):
        book.active.append(
            [datetime.date(2024, 1, 1 + step // 2), datetime.time(step % 2 * 12), count]
        )
    book.save(tmp_path / "plain.xlsx")
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
        zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</worksheet>", extension))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_reads(reader(None, data="new.xlsx"), STEPS / 2, vole=VOLE)
    assert not [each for each in caught if each.category is UserWarning]


@pytest.mark.parametrize(
    ("cells", "steps"),
    [
        ([202049, 202050, 202051, 202052, 202101, 202102], 7 / 365.25),
        ([200009, 200010, 200011, 200012, 200101, 200102], 1 / 12),
        (["2000.09", "2000.10", "2000.11", "2000.12", "2001.01", "2001.02"], 1 / 12),
        ([2000.25, 2000.5, 2000.75, 2001, 2001.25, 2001.5], 1 / 4),
    ],
)
def test_a_year_and_its_part_in_one_number_leave_no_gap_at_the_new_year(reader, cells, steps):
    series = reader(table("time,vole", cells, VOLE[:6]))
    np.testing.assert_allclose(np.diff(series.times), steps, atol=0.004)
