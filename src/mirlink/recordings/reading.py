"""From a path to a recording."""

import os
from typing import Any

from mirlink.recordings.options import ReadOptions
from mirlink.recordings.recording import Recording


def read(path: str | os.PathLike[str], **options: Any) -> Recording:
    """Read the series in a CSV file with a header."""
    import pandas as pd

    ReadOptions.checked(**options)
    frame = pd.read_csv(path, float_precision="round_trip").select_dtypes("number")
    return Recording(values=frame.to_numpy(float), names=[str(name) for name in frame.columns])
