"""A guess that changes a table's shape is shown by the file, or warned of with its option."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from recording_checks import assert_reads_as, said, trial_lengths

from mirlink import read
from mirlink.cli import main

MISREAD = Path(__file__).parent / "misread"
ELECTRODES = ["Fz", "Cz", "Pz"]


def warned(recording):
    return "\n".join(recording.warnings)


@pytest.mark.parametrize(
    ("name", "trials", "names", "first"),
    [
        ("newest_first.csv", [300], ["rain", "river", "lake"], -0.31),
        ("counter_and_packet_time.csv", [120], ["EXG 0", "EXG 1", "EXG 2"], -0.31),
        ("commented_header.1D", [22], [f"roi{n}" for n in range(1, 51)], 0.8),
        ("aux_wins.snirf", [30], ["x1", "x2", "x3", "x4"], -1.7126),
        ("eeglab_flat.set", [100], ELECTRODES, -0.3054),
        ("long_shuffled.csv", [25, 25], ["left", "right"], -0.17),
        ("flagged_values.tsv", [30], ["PC,AA", "PC,BB", "PC,CC"], 89.1),
        ("long_preamble.epw", [72], ["x7", "x8", "x9"], -2.2),
        ("attributes.arff", [40], ELECTRODES, -2.18),
        ("first_row_word.tsv", [30], ["Fz", "Cz"], 0.48),
        ("blank_line_trials.tsv", [21] * 3, ["G1", "G2"], 0.48),
    ],
)
def test_files_that_invite_a_misreading(name, trials, names, first):
    recording = read(MISREAD / name)
    assert (trial_lengths(recording), recording.names) == (trials, names)
    assert recording.values[0, 0] == pytest.approx(first, abs=1e-4)
    assert not np.isnan(recording.values).any()
    assert "joined" not in warned(recording)


def test_edf_calibrated_with_decimal_commas():
    recording = read(MISREAD / "decimal_comma.edf")
    assert recording.values[0] == pytest.approx([-3.05, -3.14, -7.87], abs=0.005)


def test_edf_cut_in_its_last_record():
    with pytest.raises(ValueError, match="holds 4; --allow-truncated"):
        read(MISREAD / "last_record_cut.edf")
    recording = read(MISREAD / "last_record_cut.edf", allow_truncated=True)
    assert len(recording.values) == 4 * recording.sampling_rate
    assert "declares 5" in warned(recording)


def test_a_header_without_its_data_file():
    with pytest.raises(ValueError, match=r"BrainVision header, whose data file .* is missing"):
        read(MISREAD / "bom_header.vhdr")


@pytest.mark.parametrize("header", ["", "Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n"])
def test_months_are_one_series_folded(save, header):
    table = header + (MISREAD / "year_by_month.dat").read_text()
    assert "one series" in warned(read(save(table)))


@pytest.mark.parametrize("period", [7, 32, 256])
@pytest.mark.parametrize("packet", [1, 2, 12])
@pytest.mark.parametrize("counter", ["Sample Index", "packet_id", "COUNTER"])
def test_a_wrapping_counter_is_no_key(save, period, packet, counter):
    rows, series = np.arange(600), np.random.default_rng(0).normal(size=(600, 3)).round(3)
    frame = pd.DataFrame(series, columns=ELECTRODES)
    table = frame.assign(**{counter: rows % period, "Timestamp": 1.7e12 + rows // packet * 48})
    recording = read(save(table))
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [600]


@pytest.mark.parametrize("mark", ["# ", "#", "% ", "// "])
@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_names_in_a_comment_show_the_orientation(save, mark, separator):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 30)).round(2)).add_prefix("roi")
    recording = read(save(f"{mark}means\n{mark}" + frame.to_csv(sep=separator, index=False)))
    assert_reads_as(recording, frame)


@pytest.mark.parametrize("order", ["by time", "by name", "shuffled"])
@pytest.mark.parametrize("time", ["timepoint", "date", "frame"])
@pytest.mark.parametrize("key", ["region", "what"])
def test_long_tables_in_any_order(frame, save, order, time, key):
    times = pd.date_range("2024", periods=60) if time == "date" else np.arange(60)
    table = frame.assign(**{time: times}).melt(time, var_name=key)
    orders = {"by time": table.sort_values(time, kind="stable"), "by name": table}
    recording = read(save(orders.get(order, table.sample(frac=1, random_state=0))))
    assert_reads_as(recording, frame)


def test_further_labels_of_a_long_table_make_trials(frame, save):
    labels = {"subject": np.arange(60) // 30, "event": np.repeat(["cue", "stim"] * 2, 15)}
    table = frame.assign(t=np.arange(60) % 15, **labels).melt(["t", *labels], var_name="region")
    recording = read(save(table.sample(frac=1, random_state=0).assign(**{"": None})))
    assert trial_lengths(recording) == [15] * 4
    assert sorted(recording.values.tolist()) == sorted(frame.to_numpy().tolist())


def test_a_long_table_with_numbered_series_draws_a_warning(frame, save):
    table = frame.set_axis([3, 5, 9], axis=1).assign(time=np.arange(60) / 10)
    path = save(table.melt("time", var_name="id").sort_values("time", kind="stable"))
    assert_reads_as(read(path), frame, names=False)
    assert "--series-column none" in warned(read(path))
    assert not read(path, series_column="id").warnings
    assert len(read(path, series_column="none").values) == 180


def test_repeated_labels_without_a_time_draw_a_warning(frame, save):
    path = save(frame.assign(other=frame.beta**2).melt("other", var_name="region"))
    assert "--series-column" in warned(read(path))


@pytest.mark.parametrize("flag", [" e", "p", " (b)", "*", " ep", " (P)"])
def test_flags_beside_values(frame, save, flag):
    table = frame.astype(str)
    table.iloc[3:, 1] += flag
    table.iloc[7, 0] += flag
    assert_reads_as(read(save(table)), frame)


@pytest.mark.parametrize("by_rows", [False, True])
def test_flags_in_columns_of_their_own(frame, tmp_path, by_rows):
    table = frame.set_index(pd.Index(range(1960, 2020), name="TIME"))
    table = table.T if by_rows else table
    rows = [["TIME", *(cell for name in table for cell in (str(name), None))]]
    for number, (name, values) in enumerate(table.iterrows()):
        flags = ["e" if (number + n) % 3 == 0 and n % 2 else None for n in range(len(values))]
        rows.append([name, *(cell for pair in zip(values, flags, strict=True) for cell in pair)])
    pd.DataFrame(rows).to_excel(tmp_path / "a.xlsx", header=False, index=False)
    assert_reads_as(read(tmp_path / "a.xlsx"), frame)


@pytest.mark.parametrize("column", [0, 1, 2])
@pytest.mark.parametrize("header", [True, False])
def test_a_stray_word_leaves_the_first_sample_a_sample(frame, save, column, header):
    table = frame.astype(object)
    table.iloc[0, column], frame.iloc[0, column] = "oops", np.nan
    recording = read(save(table.to_csv(index=False, header=header)))
    assert_reads_as(recording, frame, names=header)
    assert "oops" in warned(recording)


def test_arff_with_comments_quotes_and_a_class(frame, save):
    names = "".join(f"@attribute '{name} x' real\n" for name in frame)
    rows = frame.assign(eye=np.arange(60) // 30).to_csv(index=False, header=False)
    text = f"% EEG\n@relation a\n\n{names}% a remark\n@attribute class {{0,1}}\n\n@data\n{rows}"
    assert_reads_as(read(save(text, "a.arff")), frame.add_suffix(" x"))


def test_a_preamble_wider_than_its_table(frame, save):
    settings = "DESIGN,1,Handbook,,Heating,0.1,2,3,4,5,6\nGROUND,1,,,,0.5,2,3,4,5\nPERIODS,1\n"
    hours = np.arange(60)
    calendar = pd.DataFrame({"y": 1986, "m": 1, "d": hours // 24 + 1, "h": hours % 24 + 1})
    rows = calendar.join(frame).to_csv(index=False, header=False)
    assert_reads_as(read(save(settings + rows)), frame, names=False)


def test_unnamed_packet_times(frame, save):
    table = frame.assign(stamp=1557936053329 + np.arange(60) // 7 * 28)
    assert_reads_as(read(save(table.to_csv(index=False, header=False))), frame, names=False)


def test_one_array_of_several(frame, tmp_path):
    np.savez(tmp_path / "a.npz", raw=frame, clean=frame[:50])
    assert "--variable" in warned(read(tmp_path / "a.npz"))
    assert not read(tmp_path / "a.npz", table="clean").warnings


@pytest.mark.parametrize("command", [["inspect"], ["infer", "-o", "out"]])
def test_inspect_and_infer_both_show_the_warning(frame, tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", frame.T)
    with pytest.raises(SystemExit, match="0"):
        main([*command, "a.npy"])
    assert "--orientation columns" in " ".join("".join(capsys.readouterr()).split())
    assert "--orientation" not in said(read("a.npy", orientation="rows"))


def test_class_labels_beside_an_array_are_not_its_names(tmp_path):
    values = np.random.default_rng(0).normal(size=(10, 4, 50))
    np.savez(tmp_path / "trials.npz", X=values, y=["left", "right"] * 5)
    assert trial_lengths(read(tmp_path / "trials.npz")) == [50] * 10
    np.savez(tmp_path / "samples.npz", X=values[0].T, y=["rest"] * 25 + ["task"] * 25)
    assert_reads_as(read(tmp_path / "samples.npz"), values[0].T, names=False)


def test_a_vector_with_a_name_of_time_must_run_like_time_too(tmp_path):
    values = np.random.default_rng(0).normal(size=(10, 4, 50))
    np.savez(tmp_path / "trials.npz", X=values, reaction_time=values[:, 0, 0] ** 2)
    assert trial_lengths(read(tmp_path / "trials.npz")) == [50] * 10
    np.savez(tmp_path / "samples.npz", X=values[0].T, T=values[1, 0])
    assert_reads_as(read(tmp_path / "samples.npz", table="X"), values[0].T, names=False)


@pytest.mark.parametrize("vectors", [False, True])
def test_dates_in_words_beside_arrays_set_the_order(frame, tmp_path, vectors):
    days = list(pd.date_range("2024", periods=60).strftime("%Y-%m-%d"))
    arrays = dict(frame[::-1].items()) if vectors else {"X": frame[::-1]}
    np.savez(tmp_path / "dated.npz", dates=days[::-1], **arrays)
    recording = read(tmp_path / "dated.npz")
    assert_reads_as(recording, frame, names=vectors)
    assert recording.times[0] == np.datetime64("2024-01-01")


def test_a_named_series_column_holds_past_a_repeated_header(frame, save):
    long = frame.rename_axis("time").melt(var_name="ticker", ignore_index=False)
    long = long.sort_index(kind="stable")
    path = save(long[:90].to_csv() + long[90:].to_csv())
    assert_reads_as(read(path, series_column="ticker"), frame)
