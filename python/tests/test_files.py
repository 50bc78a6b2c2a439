"""Tables that go in, and Parquet files that come out."""

import duckdb
import gradbeam
import polars
import pyarrow.parquet
import pytest


def test_a_table_is_not_written_over(magnet, tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("m_hat\n1\n")
    with pytest.raises(gradbeam.InputError, match="already reads"):
        gradbeam.sweep(magnet, table=table, output=table)
    assert table.read_text() == "m_hat\n1\n"


def test_columns_are_carried_and_a_variable_may_be_called_so(magnet, tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("m_hat,measured,by\n1,0.3,A\n2,0.5,B\n")
    rows = gradbeam.sweep(magnet, table=table, carry=["measured", "by"])
    assert (rows.measured.tolist(), rows.by.tolist()) == ([0.3, 0.5], ["A", "B"])
    assert gradbeam.sweep(magnet, m_hat="carry", carry=[1, 2]).w_end.tolist() == rows.w_end.tolist()


def test_parquet_is_read_by_pyarrow_duckdb_and_polars(magnet, tmp_path):
    path = tmp_path / "rows.parquet"
    gradbeam.sweep(magnet, m_hat=[1, 2, 3], columns=["w_end"], output=path)
    expected = gradbeam.sweep(magnet, m_hat=[1, 2, 3]).w_end.tolist()
    assert polars.read_parquet(path)["w_end"].to_list() == expected
    assert [row[0] for row in duckdb.read_parquet(str(path)).select("w_end").fetchall()] == expected
    statistics = pyarrow.parquet.read_metadata(path).row_group(0).column(3).statistics
    assert (statistics.min, statistics.max) == (expected[0], expected[-1])
