import numpy as np
import pandas as pd

from ecosweep.reading.csv_text import read_table, write_table


def test_names_and_numbers_come_back_exactly(tmp_path):
    table = pd.DataFrame({"variable": ["NA", "null", 'α, "β"'], "x": [0.1 + 0.2, np.nan, -np.inf]})
    write_table(table, tmp_path / "summary.csv")
    pd.testing.assert_frame_equal(read_table(tmp_path / "summary.csv"), table, check_exact=True)


def test_the_guard_against_formulas_is_taken_off_again(tmp_path):
    names = ["=1+1", "'=1+1", "''@x", "'quoted'", "-a", "'-0.5"]
    write_table(pd.DataFrame({"variable": names}), tmp_path / "summary.csv")
    assert read_table(tmp_path / "summary.csv")["variable"].tolist() == names


def test_text_is_not_left_to_run_as_a_formula(tmp_path):
    write_table(pd.DataFrame({"name": ["=1+1", "@x", "-0.5", "x=1"]}), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text().split() == ["name", "'=1+1", "'@x", "-0.5", "x=1"]
