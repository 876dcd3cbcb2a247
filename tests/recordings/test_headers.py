"""Names, the lack of them, and series that run along rows."""

import numpy as np
import pandas as pd
import pytest
from recording_checks import assert_reads_as, said

from mirlink import read


def test_without_a_header_no_sample_is_lost(frame, save):
    recording = read(save(frame.to_csv(index=False, header=False)))
    assert_reads_as(recording, frame.set_axis(["x1", "x2", "x3"], axis=1))


def test_repeated_names_are_numbered(frame, save):
    frame.columns = ["a", "a", "a (2)"]
    assert read(save(frame)).names == ["a", "a (3)", "a (2)"]


@pytest.mark.parametrize(
    "names",
    [
        ["0", "1", "2"],
        ["1", "2", "3"],
        ["7203", "6758", "099840"],
        ["hub", "1", "2"],
        ["a", "b", "3"],
        ["NA", "EU", "AS"],
        ["% change", "b", "c"],
        ["#1", "#2", "#3"],
        ["a, b", 'say "c"', "=d;e"],
        ["T", "HR", "mm"],
        ["m", "s", "V"],
        ["N", "S", "min"],
        ["reaction time", "stimulus", "level"],
        ["Total", "Mean", "Max"],
    ],
    ids="|".join,
)
def test_names_that_look_like_something_else(frame, save, names):
    frame.columns = names
    assert_reads_as(read(save(frame)), frame)


def test_a_name_over_two_lines(frame, save):
    assert read(save(frame.rename(columns={"beta": "beta\n(mV)"}))).names[1] == "beta (mV)"


@pytest.mark.parametrize("index", [None, "time", "Date"])
def test_pandas_defaults(frame, save, index):
    frame.columns = ["0", "1", "2"]
    if index is not None:
        frame.index = pd.date_range("2024", periods=60) if index == "Date" else np.arange(60) / 8
    assert_reads_as(read(save(frame.rename_axis(index).to_csv())), frame)


@pytest.mark.parametrize("seed", range(10))
def test_counts_without_a_header_are_all_data(save, seed):
    counts = np.random.default_rng(seed).poisson(2, (50, 4))
    assert_reads_as(
        read(save(pd.DataFrame(counts).to_csv(index=False, header=False))), counts, names=False
    )


def test_the_header_options_overrule(frame, save):
    frame.columns = ["0.5", "1.5", "2.5"]
    assert_reads_as(read(save(frame), header=True), frame)
    frame.columns = ["0", "1", "2"]
    assert "--no-header" in said(read(save(frame)))
    assert len(read(save(frame), header=False).values) == 61
    assert_reads_as(read(save("9,9,9\n" + frame.to_csv(index=False)), skip_rows=1), frame)


@pytest.mark.parametrize("separator", [" ", ","])
def test_r_writes_no_name_above_its_row_labels(frame, save, separator):
    assert_reads_as(read(save(frame.to_csv(index_label=False, sep=separator))), frame)


@pytest.mark.parametrize("index", [False, True])
def test_aligned_names_with_spaces(frame, save, index):
    frame.columns = ["left arm", "beta (mV)", "right upper leg"]
    assert_reads_as(read(save(frame.to_string(index=index))), frame)


@pytest.mark.parametrize("header", ["Zürich beta gamma", "Zürich,beta,gamma"])
def test_numpy_savetxt(frame, tmp_path, header):
    np.savetxt(tmp_path / "a.txt", frame, header=header, encoding="utf-8")
    assert_reads_as(read(tmp_path / "a.txt"), frame)


def test_tickers_under_fields_as_market_downloads_have_them(frame, save):
    frame.columns = pd.MultiIndex.from_tuples(
        [("Close", "AAPL"), ("Close", "MSFT"), ("Open", "AAPL")], names=["Price", "Ticker"]
    )
    frame.index = pd.bdate_range("2024", periods=60, name="Date")
    recording = read(save(frame.to_csv()))
    assert_reads_as(recording, frame, names=False)
    assert recording.names == ["AAPL (Close)", "MSFT", "AAPL (Open)"]


def test_a_logger_header_of_four_rows(frame, save):
    frame.index = pd.date_range("2024", periods=60, freq="10min")
    top = "TOA5,Mast,CR1000,4711\nTIMESTAMP,Zürich,beta,gamma\nTS,Deg C,%,m/s\n,Avg,Smp,Avg\n"
    assert_reads_as(read(save(top + frame.to_csv(header=False))), frame)


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("top", ["none", "counter", "labels", "seconds", "dates, newest first"])
def test_named_series_in_rows(frame, save, top, separator):
    wide = frame.T
    if top == "labels":
        wide.columns = [f"t{n}" for n in range(60)]
    elif top == "seconds":
        wide = wide.set_axis(np.arange(60) / 4, axis=1).rename_axis("time")
    elif top.startswith("dates"):
        wide = wide.set_axis(pd.date_range("2024", periods=60), axis=1).iloc[:, ::-1]
    recording = read(save("A title\n" + wide.to_csv(header=top != "none", sep=separator)))
    assert_reads_as(recording, frame)
    assert "each row is a series" in said(recording)


@pytest.mark.parametrize("labels", [False, True])
def test_unnamed_series_in_rows(frame, save, labels):
    text = pd.DataFrame(frame.to_numpy().T).to_csv(header=labels, index=labels)
    assert_reads_as(read(save(text)), frame, names=False)


def test_rows_of_different_lengths_end_in_gaps(frame, save):
    frame.iloc[50:, 0] = np.nan
    text = "\n".join(line.rstrip(",") for line in frame.T.to_csv(header=False).splitlines())
    assert_reads_as(read(save(text)), frame)


def test_a_nearly_square_matrix_names_the_option(save):
    values = np.random.default_rng(0).normal(size=(30, 24))
    path = save(pd.DataFrame(values).to_csv(header=False, index=False))
    assert "--orientation rows" in read(path).warnings[0]
    assert_reads_as(read(path, orientation="rows"), values.T, names=False)


def test_named_columns_are_series_even_if_they_outnumber_the_rows(save):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2000))).add_prefix("x")
    assert_reads_as(read(save(wide)), wide)


def test_more_countries_than_years(save):
    values = np.random.default_rng(0).normal(size=(40, 12))
    wide = pd.DataFrame(values, [f"Land {n}" for n in range(40)], range(2000, 2012))
    assert_reads_as(read(save(wide.rename_axis("Country").to_csv())), wide.T)


@pytest.mark.parametrize("decimal", [".", ","])
def test_a_single_series(frame, save, decimal):
    text = frame[["beta"]].to_csv(index=False, sep=";", decimal=decimal)
    assert_reads_as(read(save(text)), frame[["beta"]])


def test_numbered_names_under_settings_are_not_units(frame, save):
    frame.columns = ["V1", "V2", "C3"]
    assert_reads_as(read(save("Subject,Ann,rest\n" + frame.to_csv(index=False))), frame)


def test_a_title_wider_than_the_table_holds_no_names(frame, save):
    recording = read(save("TOA5,Mast,CR1000,Std,Hourly\n" + frame.to_csv(index=False)))
    assert_reads_as(recording, frame)
    assert not recording.warnings


def test_merged_cells_name_groups(frame, tmp_path):
    frame["d"] = frame["beta"] ** 2 // 1
    frame.columns = pd.MultiIndex.from_product([["Close", "Open"], ["X", "Y"]])
    frame.to_excel(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx").names == ["X (Close)", "Y (Close)", "X (Open)", "Y (Open)"]
