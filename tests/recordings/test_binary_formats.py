"""Excel, NumPy, MATLAB, EDF and Parquet."""

import gzip

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
from recording_checks import assert_reads_as, said, trial_lengths
from scipy.io import savemat

from mirlink import read

DAYS = pd.date_range("2024", periods=60, name="Date")


def cell(*items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def save_v73(path, variables):
    """Write as MATLAB does: axes reversed, text as UTF-16 codes, cells as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, str):
            codes = np.frombuffer(value.encode("utf-16-le"), "<u2")
            node, kind = group.create_dataset(name, data=codes[:, None]), "char"
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            links = [[put(store, f"r{len(store)}", item).ref] for item in value]
            node, kind = group.create_dataset(name, data=links, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture(params=["v5", "v7", "v7.3"])
def mat(request, tmp_path):
    def write(**variables):
        path = tmp_path / "data.mat"
        if request.param == "v7.3":
            save_v73(path, variables)
        else:
            savemat(path, variables, do_compression=request.param == "v7")
        return path

    return write


@pytest.mark.parametrize("form", ["plain", "offset", "text", "comma text", "rows", "two rows"])
def test_excel(frame, tmp_path, form):
    table, path = frame.set_index(DAYS)[::-1], tmp_path / "book.xlsx"
    if form == "offset":
        table.to_excel(path, startrow=3, startcol=2)
    elif form.endswith("text"):
        table.map(lambda x: str(x).replace(".", "," if "comma" in form else ".")).to_excel(path)
    elif form == "two rows":
        pd.concat({"Group": table}, axis=1).to_excel(path)
    else:
        (table.T if form == "rows" else table).to_excel(path)
    assert_reads_as(read(path), frame)


def test_excel_sheets(frame, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame().to_excel(book, sheet_name="Blank")
        pd.DataFrame({"About": ["Some notes"]}).to_excel(book, sheet_name="Notes")
        frame[:20].to_excel(book, sheet_name="Pilot")
        frame.to_excel(book, sheet_name="Main")
    assert_reads_as(read(path), frame)
    assert "--sheet" in read(path).warnings[0]
    assert_reads_as(read(path, table="pilot"), frame[:20])
    with pytest.raises(ValueError, match="only Blank, Notes, Pilot and Main"):
        read(path, table="Other")


@pytest.mark.parametrize("layout", ["C", "rows", "big-endian", "padded", "records", "gzip"])
def test_npy(frame, tmp_path, layout):
    values, path = frame.to_numpy(), tmp_path / "a.npy"
    forms = {"rows": values.T, "big-endian": values.astype(">f8"), "padded": values[None]}
    forms["records"] = frame.set_index(DAYS)[::-1].to_records()
    np.save(path, forms.get(layout, values))
    if layout == "gzip":
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert_reads_as(read(path), frame, names=layout == "records")


def test_npz_with_names_and_time_beside_the_data(frame, tmp_path):
    path = tmp_path / "a.npz"
    np.savez(path, fs=250, data=frame.T, names=list(frame), t=-np.arange(60.0), truth=np.eye(3))
    assert_reads_as(read(path), frame[::-1])
    assert {entry.name for entry in read(path).left_out} == {"fs", "t", "truth"}
    assert_reads_as(read(path, table="truth"), np.eye(3), names=False)


def test_npz_of_vectors(frame, tmp_path):
    np.savez_compressed(tmp_path / "a.npz", time=np.arange(60), **frame)
    assert_reads_as(read(tmp_path / "a.npz"), frame)


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1), (1, 2, 0)])
def test_three_axes_are_trials(frame, tmp_path, axes):
    np.save(tmp_path / "a.npy", frame.to_numpy().reshape(4, 15, 3).transpose(axes))
    recording = read(tmp_path / "a.npy")
    assert_reads_as(recording, frame, names=False)
    assert trial_lengths(recording) == [15] * 4
    assert "--axes" in said(recording)


def test_the_axes_can_be_given(frame, tmp_path):
    np.save(tmp_path / "a.npy", frame.to_numpy().reshape(12, 5, 3))
    assert trial_lengths(read(tmp_path / "a.npy", axes="trials,samples,nodes")) == [5] * 12


def test_matlab_matrix_among_other_variables(frame, mat):
    path = mat(fs=100.0, run={"x": frame.to_numpy().T, "labels": cell(*frame)}, other=np.eye(9))
    assert_reads_as(read(path), frame)
    assert "--variable" in said(read(path))
    assert_reads_as(read(path, table="run.x"), frame)


@pytest.mark.parametrize("cuts", [[], [2, 30]])
def test_fieldtrip_trials(frame, mat, cuts):
    trials = np.split(frame.to_numpy().T, cuts, axis=1)
    times = [np.arange(trial.shape[1]) / 100 for trial in trials]
    data = {"label": cell(*frame), "trial": cell(*trials), "time": cell(*times), "fsample": 100.0}
    recording = read(mat(data=data))
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [trial.shape[1] for trial in trials]
    assert_reads_as(read(mat(**data)), frame)


def test_fieldtrip_time_locked(frame, mat):
    block = frame.to_numpy().reshape(30, 2, 3).transpose(0, 2, 1)
    recording = read(mat(erp={"label": cell(*frame), "trial": block, "dimord": "rpt_chan_time"}))
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [2] * 30


def test_fieldtrip_spectra_are_not_mistaken_for_series(frame, mat):
    spectra = {"label": cell(*frame), "powspctrm": frame.to_numpy().T, "dimord": "chan_freq"}
    with pytest.raises(ValueError, match="chan_freq"):
        read(mat(freq=spectra))


def test_eeglab_epochs(frame, mat):
    block = frame.to_numpy().reshape(4, 15, 3).T
    recording = read(mat(EEG={"data": block, "nbchan": 3.0, "chanlocs": {"labels": cell(*frame)}}))
    assert_reads_as(recording, frame)
    assert trial_lengths(recording) == [15] * 4


def test_matlab_cells_of_matrices_are_trials(frame, mat):
    recording = read(mat(runs=cell(*np.split(frame.to_numpy(), [25]))))
    assert_reads_as(recording, frame, names=False)
    assert trial_lengths(recording) == [25, 35]


def test_plain_hdf5_keeps_its_axes(frame, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/values"], file["run/names"] = frame.to_numpy(), list(frame)
    assert_reads_as(read(tmp_path / "a.h5", orientation="columns"), frame)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf_and_bdf_with_mixed_rates(frame, tmp_path, kind):
    signal, path = getattr(edfio, f"{kind}Signal"), tmp_path / "a.edf"
    values = frame.to_numpy().T
    signals = [signal(series, 20, label=label) for series, label in zip(values, "ABC", strict=True)]
    signals += [signal(values[0, :30], 10, label="Slow")]
    signals += [signal(np.arange(60.0) // 25, 20, label="Status")]
    getattr(edfio, kind)(signals, annotations=[edfio.EdfAnnotation(1, None, "go")]).write(path)
    recording = read(path)
    assert recording.names == ["A", "B", "C"]
    assert (np.abs(recording.values - values.T) <= np.ptp(values, axis=1) / 2**16).all()
    assert set(dict(recording.left_out)) == {"Slow", "Status", f"{kind.upper()} Annotations"}
    assert "--rate" in recording.warnings[0]
    assert read(path, rate=10).names == read(path, columns="Slow").names == ["Slow"]
    assert read(path, exclude="Slow,A").names == ["B", "C"]
    with pytest.raises(ValueError, match="only at 10 and 20 Hz"):
        read(path, rate=15)


def test_a_pause_in_edf_starts_a_trial(frame, save):
    signals = [edfio.EdfSignal(frame.beta.to_numpy(), 20, label="A")]
    content = edfio.Edf(signals, annotations=[]).to_bytes()
    paused = content.replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    assert trial_lengths(read(save(paused, "a.edf"))) == [40, 20]


def test_a_bad_segment_after_a_pause_in_edf_becomes_a_gap(frame, save):
    signals = [edfio.EdfSignal(frame.beta.to_numpy(), 20, label="A")]
    content = edfio.Edf(signals, annotations=[edfio.EdfAnnotation(2.5, 0.25, "bad")]).to_bytes()
    paused = content.replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    recording = read(save(paused.replace(b"+2.5\x15", b"+7.5\x15"), "a.edf"))
    assert np.flatnonzero(np.isnan(recording.values)).tolist() == list(range(50, 55))


def test_a_files_own_trials_can_be_cut_anew(frame, tmp_path):
    np.save(tmp_path / "a.npy", frame.to_numpy().reshape(4, 15, 3))
    options = {"axes": "trials,samples,nodes", "trial_column": "none", "trial_length": 20}
    assert trial_lengths(read(tmp_path / "a.npy", **options)) == [20] * 3


@pytest.mark.parametrize(
    "index", [DAYS, DAYS.tz_localize("Asia/Tokyo"), DAYS.date, DAYS.astype(str)]
)
def test_parquet(frame, tmp_path, index):
    frame["beta"] = frame.beta.round().mask(frame.index == 5)
    table = frame.astype({"beta": "Int64"}).assign(note="x", nested=[[1]] * 60).set_index(index)
    table.astype({"note": "category"})[::-1].to_parquet(tmp_path / "a.parquet")
    assert_reads_as(read(tmp_path / "a.parquet"), frame)


def test_parquet_with_series_in_rows(frame, tmp_path):
    frame.T.rename(columns=str).to_parquet(tmp_path / "a.parquet")
    assert_reads_as(read(tmp_path / "a.parquet"), frame)


def test_a_second_table_on_a_sheet(frame, tmp_path):
    path, small = tmp_path / "book.xlsx", frame[:20].set_axis(["p", "q", "r"], axis=1)
    with pd.ExcelWriter(path) as book:
        frame.to_excel(book, sheet_name="Runs", index=False)
        small.to_excel(book, sheet_name="Runs", index=False, startrow=63)
    assert_reads_as(read(path), frame)
    assert "--table 'Runs:N'" in said(read(path))
    assert_reads_as(read(path, table="Runs:2"), small)
