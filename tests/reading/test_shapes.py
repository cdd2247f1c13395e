"""Long tables, times across the top, labels, repeated measurements and codes."""

import numpy as np
import pytest
from field_tables import HARE, VOLE, YEARS, assert_reads, stacked, table

from ecosweep.errors import InputError

LONG = stacked("species", "vole", "hare")
SITES = stacked("site", "north", "south")
TWICE, BOTH = np.repeat(YEARS, 2), np.ravel([VOLE, HARE], "F")


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        table("year,species,count", TWICE, ["vole", "hare"] * 8, BOTH),
        table('"",variable,value,Year', range(16), ["vole", "hare"] * 8, BOTH, TWICE),
        table(
            "STUDY_ID,DAY,MONTH,YEAR,SAMPLE_DESC,ID_SPECIES,LATITUDE,ABUNDANCE,BIOMASS,GENUS_SPECIES",
            *([10] * 16, ["NA"] * 16, ["NA"] * 16, TWICE, [f"47_{year}" for year in TWICE]),
            *([22, 23] * 8, [47.4] * 16, BOTH, ["NA"] * 16, ["vole", "hare"] * 8),
        ),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"sort_time": True}, {"repeats": True}])
def test_a_long_table_gives_a_series_for_each_species(reader, text, settings):
    assert_reads(reader(text, **settings), vole=VOLE, hare=HARE)


def test_names_in_a_long_table_are_chosen_like_columns(reader):
    text = stacked("animal", "Vole", "Hare") + "1990,stoat,lost\n"
    assert_reads(reader(text, columns={"H": "hare"}), H=HARE)
    assert_reads(reader(text, prefer=["vole", "lynx"]), vole=VOLE)
    with pytest.raises(InputError, match=r"no name 'hair'.*Hare"):
        reader(text, columns=["hair"], long={"names": "animal", "values": "count"})


def test_a_name_without_a_row_is_missing_there(reader):
    series = reader(LONG.replace("1991,hare,520\n", ""))
    assert_reads(series, vole=VOLE, hare=[410, np.nan, *HARE[2:]])
    assert (series.lines[2], series.value_lines["hare"][2]) == (4, 11)


def test_species_counted_at_different_times_are_not_mixed(reader):
    series = reader(table("day,species,n", range(16), ["vole", "hare"] * 8, BOTH))
    np.testing.assert_array_equal(series.columns["hare"][1::2], HARE)
    assert np.isnan(series.columns["hare"][::2]).all()


def test_a_long_table_with_several_columns_of_values(reader):
    text = table("year,taxon,count,mass", TWICE, ["vole", "hare"] * 8, BOTH, 2 * BOTH)
    counts, masses = reader.following(text, "several columns of numbers")
    assert_reads(counts, vole=VOLE, hare=HARE)
    assert_reads(masses, vole=np.multiply(2, VOLE), hare=np.multiply(2, HARE))
    both, one = reader.following(text, "'vole' and 'hare' under 'taxon'", columns=["count"])
    assert_reads(both, vole=VOLE, hare=HARE)
    assert_reads(one, count=VOLE)


@pytest.mark.parametrize(
    ("label", "first", "second"),
    [
        *(("site", "north", "south"), ("plot", 1, 2), ("depth (m)", 0.5, 10), ("fed", True, False)),
        *(("Lake, basin", "a: b", "#2"), ("code", "007", "1e3")),
    ],
)
@pytest.mark.parametrize("sort_time", [False, True])
def test_rows_that_differ_in_a_label_are_never_averaged(reader, label, first, second, sort_time):
    text = stacked(f'"{label}"', first, second)
    one, both = reader.following(text, "lines 2 and 10 are of one time", sort_time=sort_time)
    assert_reads(one, count=VOLE)
    assert_reads(both, **{str(first): VOLE, str(second): HARE})
    with pytest.raises(InputError, match="are of one time"):
        reader(text, where={label: [first, second]}, sort_time=True)


def test_advice_keeps_the_settings_that_are_there(reader):
    header, *rows = LONG.splitlines()
    labels = [(site, sex) for site in ("north", "south") for sex in "fm"]
    text = f"{header},site,sex\n" + "".join(f"{r},{a},{b}\n" for a, b in labels for r in rows)
    one, apart = reader.following(text, "under 'sex'", where={"site": "South"})
    assert_reads(one, vole=VOLE, hare=HARE)
    assert list(apart.columns) == ["vole f", "hare f", "vole m", "hare m"]


def test_where(reader):
    assert_reads(reader(SITES, where={"SITE": "South"}), count=HARE)
    later = reader(SITES, where={"site": "north", "year": {"from": 1992, "to": 1996}})
    assert_reads(later, YEARS[2:7], count=VOLE[2:7])
    assert_reads(reader(stacked("plot", "1.0", "2.0"), where={"plot": 2}), count=HARE)
    assert_reads(reader(stacked("plot", "a", "A"), where={"plot": "A"}), count=HARE)
    assert_reads(reader(stacked("flag", "", "bad"), where={"flag": None}), count=VOLE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"where": {"site": "suoth"}}, "no row has 'suoth' under 'site'.*Did you mean 'south'"),
        ({"where": {"site": "x"}}, "It holds 'north' and 'south'"),
        ({"where": {"sight": "south"}}, "no column 'sight'"),
        ({"where": {"site": "north", "count": 410}}, "no row meets all"),
        ({"where": {"site": {"from": 1}}}, "holds no numbers"),
        ({"where": {"site": {"not": 1}}}, "where.site: must be a value"),
        ({"long": {"names": "site", "values": "year"}}, "all different"),
        ({"long": {"name": "site"}}, "long.name: .*Did you mean 'names'"),
        ({"time_column": {"yeer": 1}}, "Did you mean 'year'"),
        ({"time_step": 0}, "time_step: must be greater than 0"),
    ],
)
def test_faulty_settings(reader, settings, message):
    with pytest.raises(InputError, match=message):
        reader(SITES, **settings)


def test_faulty_names_in_a_long_table(reader):
    with pytest.raises(InputError, match="line 3 has no 'species'"):
        reader(LONG.replace("1991,vole", "1991,"))
    with pytest.raises(InputError, match="line 3 has 'Vole' for 'vole'"):
        reader(LONG.replace("1991,vole", "1991,Vole"))


def across(corner, times, vole="vole", hare="hare"):
    rows = ([corner, *times], [vole, *VOLE], [hare, *HARE])
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        *(across(corner, YEARS) for corner in ("species", "", "Year", "animal")),
        across('"",Binomial', [f"X{year}" for year in YEARS], "1,vole", "2,hare"),
        across("id,Binomial,Latitude,Units", YEARS, "4,vole,60.1,n", "9,hare,61.5,n"),
        across("species", [f"{year}/{year % 100 + 1}" for year in YEARS]),
        across("species", [f"{year}-01-01" for year in YEARS]),
        table("", *zip([*YEARS, "species"], [*VOLE, "vole"], [*HARE, "hare"], strict=True)),
        across("species", [*YEARS, "Total"]).replace("44\n", "44,289\n"),
        "Counts, 1990 to 1997\n\n" + across("species", YEARS) + "Total" + ",9" * 8 + "\nSource: us",
    ],
)
def test_years_across_the_top(reader, text):
    assert_reads(reader(text), vole=VOLE, hare=HARE)
    assert_reads(reader(text, columns={"H": "Hare"}), H=HARE)


def test_other_times_across_the_top(reader):
    days = [0, 1, 2, 4, 8, 12, 16, 20]
    assert_reads(reader(across("day", days)), days, vole=VOLE, hare=HARE)
    assert_reads(reader(across("", [f"day_{day}" for day in days])), days, vole=VOLE, hare=HARE)
    sites = across("species,site", YEARS, "vole,north", "vole,south")
    assert_reads(reader.following(sites, "under 'site'")[0], vole=VOLE)
    months = "year,Jan,Apr,Jul,Oct\n1990,52,31,12,48\n1991,60,27,15,44\n"
    quarters = 1990 + np.arange(8) / 4
    assert_reads(reader(months, time_column=["year", "month"]), quarters, value=VOLE)
    assert list(reader(months).columns) == ["Jan", "Apr", "Jul", "Oct"]


def test_numbered_series_are_not_times_across_the_top(reader):
    series = reader(table("year,1,2,3,4", YEARS, VOLE, HARE, VOLE, HARE))
    assert (series.times.tolist(), len(series.columns)) == (YEARS, 4)


@pytest.mark.parametrize("headings", ["step,lake,run", "sample,species,second", "doy,2001,2002"])
def test_counts_under_a_heading_like_a_label_are_read(reader, headings):
    _, first, second = headings.split(",")
    counts = [3, 4, 3, 5] * 2
    series = reader(table(headings, range(8), counts, HARE))
    assert_reads(series, range(8), **{first: counts, second: HARE})


def test_sites_that_never_share_a_time_are_pointed_out(reader):
    series = reader(table("day,site,n", range(8), "ab" * 4, VOLE))
    assert (
        "Rows that differ under 'site' are read together. `where` can part them." in series.reading
    )


def test_columns_without_a_heading(reader):
    series = reader(table("year;vole;;", YEARS, VOLE, HARE, VOLE, separator=";"))
    assert_reads(series, vole=VOLE, column_3=HARE, column_4=VOLE)


def test_a_gap_in_the_last_row_does_not_make_it_a_note(reader):
    text = table("site,vole,hare,year", ["a"] * 8, [*VOLE[:7], ""], HARE, YEARS)
    assert_reads(reader(text), vole=[*VOLE[:7], np.nan], hare=HARE)


def test_repeated_measurements_stay_apart(reader):
    for text in (
        table("year,count", YEARS * 2, VOLE + HARE),
        table("year,count,notes", TWICE, BOTH, ["wet", ""] * 8),
        stacked("flask", "A", "B"),
        stacked("Rep", 1, 2),
    ):
        assert_reads(reader(text, repeats=True), TWICE, count=BOTH)
    assert reader(None, repeats=True).lines[:4].tolist() == [2, 10, 3, 11]


def test_sites_are_pooled_only_when_listed(reader):
    one, _, pooled = reader.following(SITES, "under 'site'", repeats=True)
    assert_reads(one, count=VOLE)
    assert_reads(pooled, TWICE, count=BOTH)
    many = table(
        "year,site,latitude,n", [1990] * 20 + [1991] * 20, *[[*range(20)] * 2] * 2, range(40)
    )
    assert len(reader.following(many, "under 'site'", repeats=True)[-1].times) == 40


def test_replicates_are_averaged_only_when_listed(reader):
    averaged = reader.following(stacked("rep", "a", "b"), "under 'rep'")[-1]
    assert_reads(averaged, count=np.add(VOLE, HARE) / 2)
    assert "16 rows share their time with another, and are averaged" in averaged.reading[1]


def test_repeats_in_a_long_table_become_further_rows(reader):
    series = reader(LONG + "1997,hare,7\n1997,hare,8\n", repeats=True)
    assert_reads(series, [*YEARS, 1997, 1997], vole=[*VOLE, np.nan, np.nan], hare=[*HARE, 7, 8])


def test_replicates_without_times_each_start_at_zero(reader):
    text = table("flask,count", ["A"] * 8 + ["B"] * 8, VOLE + HARE)
    assert_reads(reader(text, time_step=1, repeats=True), TWICE - 1990, count=BOTH)


@pytest.mark.parametrize("typo", [1990, 1899, 2993])
def test_a_mistyped_time_is_questioned_among_repeats_too(reader, typo):
    years = [*YEARS[:3], typo, *YEARS[4:]]
    (series,) = reader.following(table("year,n", years, VOLE), "runs backwards", repeats=True)
    order = np.argsort(years, kind="stable")
    assert_reads(series, np.sort(years), n=np.array(VOLE)[order])


def test_preferred_names(reader):
    text = table("year,n,N (per ha),Hare,junk", YEARS, HARE, VOLE, HARE, [-999, *VOLE[1:]])
    assert_reads(reader(text, prefer=["N", "hare", "lynx"]), N=VOLE, hare=HARE)
    assert_reads(reader(text, prefer=["N"], columns=["Hare"]), Hare=HARE)
    (series,) = reader.following(text, "no column called 'P' or 'Q'.*'Hare'", prefer=["P", "Q"])
    assert_reads(series, P=HARE)
    tumour = table("T,day,E", sorted(VOLE), range(8), HARE)
    assert_reads(reader(tumour, prefer=["T", "E"]), range(8), T=sorted(VOLE), E=HARE)


def test_two_columns_of_one_name(reader):
    (series,) = reader.following(table("year,n,n", YEARS, VOLE, HARE), "two columns are called")
    assert_reads(series, n=VOLE, n_2=HARE)


@pytest.mark.parametrize(
    ("code", "others"),
    [
        *((code, VOLE) for code in (999, 9999, 999.99, 999.9, 99999, 8888, -1, -9, -99.9, 1e20)),
        (99, [3, 0, 7, 12, 5, 1, 9, 4]),
        (-999, [-3.5, 2, -1, 0.5, 4, -2, 1, 3]),
        (999.99, [1200, 800, 1500, 950, 1010, 700, 1300, 1100]),
    ],
)
def test_a_suspect_code_is_questioned(reader, code, others):
    text = table("t,n", range(9), [*others[:2], code, *others[2:]])
    dropped, kept = reader.following(text, "line 4: .* under 'n' looks like a code")
    assert_reads(dropped, range(9), n=[*others[:2], np.nan, *others[2:]])
    assert kept.columns["n"][2] == code


@pytest.mark.parametrize(
    "values",
    [
        [999, *HARE],
        [999, 1200, 800, 1500, 950, 1010, 700],
        [99, 99, 99, *VOLE],
        [999, 3, 40, 2500, 12, 7, 90, 1],
        [-1, 0, 3, 8, 12, 7, 2, 1],
        [-9, -4, 3, 8, 12, 7, -2, 1],
    ],
)
def test_a_true_count_is_not(reader, values):
    times = range(len(values))
    assert_reads(reader(table("t,n", times, values)), times, n=values)


def test_advice_on_missing_values_adds_up(reader):
    text, settings = table("t,n", range(11), [*VOLE, "<0.1", 999, 9999]), {}
    for _ in range(3):
        settings = reader.advice(text, "under 'n'", **settings)[0]
    assert_reads(reader(text, **settings), range(11), n=[*VOLE, *[np.nan] * 3])


def test_a_very_wide_table_is_refused_from_its_first_row(reader):
    with pytest.raises(InputError, match="20,002 columns in a data file"):
        reader(("1," * 20_001 + "1\n") * 3 + '"never closed')


def test_the_account_of_a_reading(reader):
    text = stacked("site", "north", "south").replace("\n", ",x\n").replace("520", "NA")
    assert reader(
        text + "Source: us\n", where={"site": "south"}, columns={"H": "count"}
    ).reading == [
        "Time is 'year', in years: 8 times from 1990 to 1997.",
        "Read: 'H' from 'count' (7 values, 1 missing).",
        "Columns left out: 'x'.",
        "Rows kept: the 8 of 16 that meet `where: {site: south}`, within lines 10 to 17.",
        "Left out as notes or totals below the table: line 18.",
    ]
