"""Read time series from files as people save them."""

from mirlink.recordings.reading import read
from mirlink.recordings.recording import Recording

__all__ = ["Recording", "read"]
