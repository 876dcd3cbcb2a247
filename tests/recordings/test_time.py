"""Which columns are not nodes, the order of rows, and what happens where time jumps."""

import numpy as np
import pandas as pd
import pytest
from recording_checks import assert_reads_as, said, trial_lengths

from mirlink import read

HOURS = pd.date_range("2023-12-30 20:00", periods=60, freq="h")
DAYS = pd.date_range("2023-12-05", periods=60)
MONTHS = pd.date_range("1998-01-01", periods=60, freq="MS")
STEPS = np.arange(60)
JITTER = np.random.default_rng(1).uniform(-0.1, 0.1, 60)

CLOCKS = {
    **{
        layout: {"when": HOURS.strftime(layout)}
        for layout in (
            *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.%f+01:00", "%d/%m/%Y %H:%M"),
            *("%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M:%S", "%Y/%m/%d %H:%M", "%Y%m%d %H%M%S"),
            *("%d-%b-%Y %H:%M:%S", "%Y-%m-%d %H:%M:%S UTC", "%H:%M:%S", "%Y.%m.%d %H:%M"),
            "%a %b %d %H:%M:%S %Y",
        )
    },
    **{
        layout: {"when": DAYS.strftime(layout)}
        for layout in ("%d/%m/%y", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y", "%d %B %Y", "%d-%b-%y")
    },
    **{
        layout: {"when": MONTHS.strftime(layout)}
        for layout in ("%Y-%m", "%b %Y", "%b-%y", "%YM%m", "%d/%m/%Y", "%m/%Y")
    },
    "quarters": {"when": pd.period_range("2000", periods=60, freq="Q").astype(str)},
    "date and time apart": {"Date": HOURS.strftime("%d/%m/%Y"), "Time": HOURS.strftime("%H.%M.%S")},
    "date and hour": {"Date": HOURS.date, "Hour": HOURS.hour},
    "parts": {"YY": HOURS.year, "MM": HOURS.month, "DD": HOURS.day, "hh": HOURS.hour},
    "year and month name": {"Year": MONTHS.year, "Month": MONTHS.strftime("%b")},
    "day of year": {"YEAR": DAYS.year, "DOY": DAYS.day_of_year},
    "digits": {"DATE": DAYS.strftime("%Y%m%d")},
    "digits under another name": {"Period end": DAYS.strftime("%Y%m%d")},
    "spreadsheet serial": {"Date": 45000 + STEPS},
    "decimal year": {"Year": (1990 + STEPS / 12).round(2)},
    "t": {"t": STEPS * 0.01},
    "milliseconds": {"Time (ms)": 4 * (STEPS + JITTER)},
    "compound name": {"lsl_timestamp": 1.7e9 + STEPS + JITTER},
    "elapsed": {"elapsed": pd.to_timedelta(STEPS, "min").astype(str)},
    "sample": {"Sample": STEPS + 1},
    "digits for the hour": {"date": HOURS.strftime("%Y%m%d"), "time": HOURS.strftime("%H%M")},
    "unix time under any name": {"created": 1_600_000_000 + 60 * STEPS},
}


def beside(frame, **columns):
    return pd.concat([pd.DataFrame({k: np.asarray(v) for k, v in columns.items()}), frame], axis=1)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_time_is_no_node_and_sets_the_order(frame, save, clock, step):
    recording = read(save(beside(frame, **CLOCKS[clock])[::step]))
    assert_reads_as(recording, frame)
    assert ("newest row came first" in said(recording)) == (step == -1)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "clock", ["t", "milliseconds", "digits", "parts", "%m/%d/%Y", "%Y/%m/%d %H:%M", "decimal year"]
)
@pytest.mark.parametrize("separator", [",", " "])
def test_time_is_found_without_a_header(frame, save, clock, separator):
    text = beside(frame, **CLOCKS[clock])[::-1].to_csv(header=False, index=False)
    assert_reads_as(read(save(text.replace(",", separator))), frame, names=False)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("Marker0", np.where(STEPS % 17 == 3, 2, 0)),
        ("STI 014", np.where(STEPS % 17 == 3, 5, 0)),
        ("event", np.where(STEPS % 17 == 3, 1, np.nan)),
        ("comment", np.where(STEPS % 17 == 3, "eyes closed", "")),
        ("Sample Index", STEPS % 16),
        ("Unnamed: 0", STEPS),
        ("depth", STEPS * 0.5),
        ("valid", STEPS % 3 == 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_markers_and_counters_are_no_nodes(frame, save, name, column):
    recording = read(save(frame.assign(**{name: column})))
    assert_reads_as(recording, frame)
    assert [entry.name for entry in recording.left_out] == [name]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("kind", ["walk", "running total", "counts", "phases", "binary"])
def test_data_that_resemble_time_or_markers_are_kept(frame, save, kind, header):
    random = np.random.default_rng(2)
    if kind == "phases":
        frame[:] = (0.5 + random.normal(0, 0.01, (60, 3))).cumsum(axis=0)
    else:
        frame["Zürich"] = {
            "walk": random.normal(0.3, 1, 60).cumsum(),
            "running total": random.poisson(2, 60).cumsum(),
            "counts": random.poisson(0.5, 60),
            "binary": random.integers(0, 2, 60),
        }[kind]
    recording = read(save(frame.to_csv(index=False, header=header)))
    assert_reads_as(recording, frame, names=header)
    assert ("only ever rising" in said(recording)) == (kind in ("running total", "phases"))


def test_naming_a_column_overrules_its_role(frame, save):
    path = save(frame.assign(event=STEPS % 5 // 4, odometer=-(STEPS**2)))
    assert read(path, columns="beta,event").names == ["beta", "event"]
    assert_reads_as(read(path, time_column="odometer"), frame[::-1])


def test_shuffled_rows_are_sorted_unless_told_otherwise(frame, save):
    shuffled = beside(frame, Date=DAYS).sample(frac=1, random_state=0)
    assert_reads_as(read(save(shuffled)), frame)
    assert_reads_as(read(save(shuffled), time_column="none"), shuffled.iloc[:, 1:])


def test_blocks_joined_in_the_wrong_order_are_sorted(frame, save):
    assert_reads_as(read(save(beside(frame, t=STEPS).iloc[np.roll(STEPS, 25)])), frame)


def test_dates_whose_order_is_in_doubt_need_the_option(frame, save):
    dates = ["03/01/2024", "01/02/2024", "05/04/2024", "02/03/2024", "04/06/2024"]
    path = save(beside(frame[:5], Date=dates))
    with pytest.raises(ValueError, match="--day-first or --month-first"):
        read(path)
    assert_reads_as(read(path, day_first=True), frame.iloc[[0, 1, 3, 2, 4]])
    assert_reads_as(read(path, day_first=False), frame.iloc[[1, 3, 0, 4, 2]])


def test_the_hour_repeated_in_autumn_keeps_its_place(frame, save):
    local = pd.date_range("2024-10-26 20:00", periods=60, freq="15min", tz="Europe/Berlin")
    recording = read(save(beside(frame, Date=local.tz_localize(None))))
    assert_reads_as(recording, frame)
    assert "backwards" in said(recording)
    assert read(save(beside(frame, Date=local.astype(str)))).warnings == ()


def test_a_jump_starts_a_trial(frame, save):
    path = save(beside(frame, time=STEPS + 7 * (STEPS >= 25)))
    assert trial_lengths(read(path)) == [25, 35]
    assert "jumps 1 time" in said(read(path))
    assert trial_lengths(read(path, trial_column="none")) == [60]
    assert "joined" in said(read(path, trial_column="none"))


def test_weekends_and_holidays_are_no_jumps_but_a_lost_month_is(frame, save):
    days = pd.bdate_range("2024", periods=90)
    recording = read(save(beside(frame, Date=days.delete([10, 30, 31])[:60])))
    assert (trial_lengths(recording), recording.warnings) == ([60], ())
    assert trial_lengths(read(save(beside(frame, Date=days.delete(range(20, 50)))))) == [20, 40]


def test_irregular_time_is_flagged_and_not_split(frame, save):
    recording = read(
        save(beside(frame, time=np.random.default_rng(0).exponential(size=60).cumsum()))
    )
    assert trial_lengths(recording) == [60]
    assert "Uneven sampling" in said(recording)


@pytest.mark.parametrize(
    "columns",
    [
        {"time": STEPS % 20 / 10},
        {"trial": STEPS // 20},
        {"Subject ID": np.repeat(["Ann", "Bo", "Max"], 20), "t": STEPS % 20},
        {"condition": np.repeat(["rest", "task", "sleep"], 20), "time": STEPS % 20},
        {"epoch": np.where(STEPS % 20 == 0, STEPS // 20 + 1, np.nan)},
    ],
    ids=lambda columns: "+".join(columns),
)
def test_trials_are_found(frame, save, columns):
    recording = read(save(beside(frame, **columns)))
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [20, 20, 20]


def test_interleaved_trials_are_brought_together(frame, save):
    table = beside(frame, animal=STEPS // 20, time=STEPS % 20).sort_values("time", kind="stable")
    recording = read(save(table), trial_column="animal")
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [20, 20, 20]


@pytest.mark.parametrize("by", ["Date", "ticker"])
def test_a_long_table_is_spread_out(frame, save, by):
    long = beside(frame, Date=DAYS).melt("Date", var_name="ticker").sort_values(by, kind="stable")
    frame.iloc[7, 0] = np.nan
    assert_reads_as(read(save(long.drop(index=7))), frame)


def test_tables_side_by_side_with_other_dates_are_flagged(frame, save):
    table = beside(frame, Date=DAYS, Other=pd.bdate_range("2023-12-05", periods=60))
    assert "not simultaneous" in said(read(save(table)))


def test_trials_of_a_length_count_from_the_oldest_row(frame, save):
    recording = read(save(beside(frame, Date=DAYS)[::-1]), trial_length=25)
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [25, 25, 10]


def test_names_alone_do_not_make_time_or_markers(frame, save):
    frame["T"] = 20 + 60 * np.exp(-STEPS / 20)
    frame["stage"] = np.repeat(frame.beta[:15].to_numpy(), 4)
    assert_reads_as(read(save(frame)), frame)


def test_durations_called_time_do_not_shuffle_the_rows(frame, save):
    durations = np.random.default_rng(0).exponential(size=60)
    assert_reads_as(read(save(frame.assign(time=durations))), frame)
