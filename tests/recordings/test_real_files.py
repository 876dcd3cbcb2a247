"""Other people's recordings, read with no options."""

import pytest
from recording_checks import said

from mirlink import read


@pytest.mark.parametrize(
    ("name", "shape", "first", "remark"),
    [
        ("S001R01.edf", (9760, 64), -16, "EDF Annotations: annotations"),
        ("data_2017-09-13-15.55.05.csv", (30732, 5), 35.645, "Marker0: event markers"),
        ("BOLD_rsfMRI.mat", (355, 94), 10586.268, "Each row"),
        ("fmri_timeseries.csv", (250, 31), 10125.9, ""),
        ("stock_prices.csv", (7126, 20), float("nan"), "896 of 7,126 samples are complete"),
        ("data_akbilgic.xlsx", (536, 9), 0.035753708, "date: time"),
        ("AirQualityUCI.csv", (9357, 13), 2.6, "--missing=-200"),
        ("sstoi.indices.txt", (380, 8), 24.29, "ANOM (4)"),
        ("SFI-heartRate_breathVol_bloodOx.txt", (34000, 3), 76.53, "no header"),
    ],
)
def test_real_recording(shared_data, name, shape, first, remark):
    recording = read(shared_data / "recordings" / name)
    assert [trial.shape for trial in recording.trials] == [shape]
    assert len(set(recording.names)) == shape[1]
    assert recording.values[0, 0] == pytest.approx(first, nan_ok=True)
    assert remark in said(recording)
