"""Layouts modelled on the exports of instruments, agencies and market sites."""

import pandas as pd
import pytest
from recording_checks import assert_reads_as

from mirlink import read

# The lines above the data, the layout of a row, the step of time, the lines below the data.
EXPORTS = {
    "buoy, newest first": (
        "#YY  MM DD hh mm a b c\n#yr  mo dy hr mn degT m/s m/s\n",
        "{t:%Y %m %d %H %M} {a} {b} {c}",
        "-1h",
        "",
    ),
    "river gauges": (
        "# Provisional\n#\nagency\tdatetime\ta\ta_cd\tb\tc\n5s\t20d\t14n\t10s\t14n\t14n\n",
        "GS\t{t:%Y-%m-%d}\t{a}\tA\t{b}\t{c}",
        "1D",
        "",
    ),
    "touching numbers": (
        "Weekly, from 3Jan1990\n Week a b c\n",
        " {t:%d%b%Y} {a: .3f}{b: .3f}{c: .3f}",
        "7D",
        "",
    ),
    "factor returns": (
        "Made from the 202312 database.\n\n,a,b,c\n",
        "{t:%Y%m},{a:9},{b:9},{c:9}",
        "1MS",
        "\n Annual\n,a,b,c\n" + "".join(f"{2020 + n},1.{n},2.{n},3.{n}\n" for n in range(5)),
    ),
    "macro series": (
        "sasdate,a,b,c\nTransform:,5,5,2\n",
        "{t:%m/%d/%Y},{a},{b},{c}",
        "1MS",
        ",,,\n",
    ),
    "headset": (
        "title:rest, type:X, samples:60\nTimestamp,EEG.Counter,a,b,c,MarkerIndex\n",
        "{t:%S.%f},{wrapped},{a},{b},{c},",
        "8ms",
        "",
    ),
    "single quotes": (
        "'Elapsed time','a','b','c'\n'hh:mm:ss.mmm','mV','mV','mV'\n",
        "'0:{t:%S.%f}',{a},{b},{c}",
        "4ms",
        "",
    ),
    "row names before dates": ('"date","a","b","c"\n', '"{n}","{t}",{a},{b},{c}', "1min", ""),
    "months with a point": ("Monat,a,b,c\n", "{t:%m.%Y},{a},{b},{c}", "-1MS", ""),
    "months after a point": ("Date,a,b,c\n", "{t:%Y.%m},{a},{b},{c}", "1MS", ""),
    "hours of a few days": ("Date,a,b,c\n", "{t:%m/%d/%y %I:%M %p},{a},{b},{c}", "1h", ""),
    "weeks": ("Week,a,b,c\n", "{t:%G-W%V},{a},{b},{c}", "-14D", ""),
    "ordinal days": ("Date,a,b,c\n", '"{t:%B %d}th, {t:%Y}",{a},{b},{c}', "-1D", ""),
    "seasons": ("Year,a,b,c\n", "{t:%Y}-{t:%Y},{a},{b},{c}", "-1YS", ""),
    "periods": ("MTU,a,b,c\n", "{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y %H}:59,{a},{b},{c}", "-1h", ""),
    "printed by pandas": ("      a  b  c\n", "{t}  {a}  {b}  {c}", "1h", ""),
    "rows ending in semicolons": ("a b c\n", "{a} {b} {c};", "1s", ""),
    "units in the cells": ("Date,a,b,c\n", "{t:%Y-%m-%d},{a} °C,{b} m/s,{c}hPa", "1D", ""),
    "coordinates under names": (
        "year,a,b,c\nlat,50.1,51.2,49.3\nlon,4.1,5.2,6.3\n",
        "{t:%Y},{a},{b},{c}",
        "1YS",
        "",
    ),
    "aligned factor returns": (
        "Made from the 202312 database.\n\n  a b c\n",
        "{t:%Y%m} {a} {b} {c}",
        "1MS",
        "\n Annual factors in percent\n  a b c\n"
        + "".join(f"{2020 + n} 1.{n} 2.{n} 3.{n}\n" for n in range(5)),
    ),
    "markdown": ("| a | b | c |\n|---|---|---|\n", "| {a} | {b} | {c} |", "1s", ""),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_export(frame, save, export):
    above, layout, step, below = EXPORTS[export]
    frame.columns = ["a", "b", "c"]
    times = pd.date_range("2020-01-01", periods=60, freq=step.lstrip("-"))
    rows = [
        layout.format(t=times[n], n=n + 1, wrapped=n % 32, a=a, b=b, c=c) + "\n"
        for n, (a, b, c) in enumerate(frame.to_numpy().tolist())
    ]
    recording = read(save(above + "".join(rows[::-1] if step[0] == "-" else rows) + below))
    assert_reads_as(recording, frame)
    assert len(recording.trials) == 1


def test_volumes_in_thousands_and_millions(save):
    recording = read(save("price,volume\n1.5,950.5K\n1.25,1.5M\n1.75,2B\n"))
    assert recording.values[:, 1].tolist() == [950_500, 1.5e6, 2e9]


def test_seasons_within_a_year_are_not_series(frame, save):
    table = frame.assign(YR=2000 + frame.index // 4, SEAS=["DJF", "MAM", "JJA", "SON"] * 15)
    assert_reads_as(read(save(table)), frame)


def test_an_exchange_rate_is_not_a_month_and_year(frame, save):
    frame["beta"] = (1.19 + frame.index**2 / 1e4).round(4) % 0.03 + 1.18
    assert_reads_as(read(save(frame)), frame)


def test_periods_that_do_not_read_are_flagged(frame, save):
    recording = read(save(frame.assign(Year=[f"FY{99 - n}" for n in range(60)])))
    assert "oldest row comes first" in recording.warnings[0]


def test_a_parquet_index_is_no_series(frame, tmp_path):
    depth = pd.Index(frame["beta"].abs().cumsum(), name="depth")
    frame.set_axis(depth).to_parquet(tmp_path / "a.parquet")
    assert_reads_as(read(tmp_path / "a.parquet"), frame)
