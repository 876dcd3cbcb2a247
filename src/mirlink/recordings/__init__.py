"""Read time series from files as people save them."""

from mirlink.recordings.objects import as_recording, as_recordings
from mirlink.recordings.reading import companion_files, read, user_path
from mirlink.recordings.recording import Recording

__all__ = ["Recording", "as_recording", "as_recordings", "companion_files", "read", "user_path"]
