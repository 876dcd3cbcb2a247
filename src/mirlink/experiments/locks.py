"""Let a killed run resume without `snakemake --unlock`."""

import atexit
import fcntl
import shutil
import socket
from contextlib import suppress
from pathlib import Path
from typing import IO


def clear_stale_locks(state: Path) -> None:
    """Remove the locks in `state` (a .snakemake folder) if their run is certainly dead.

    Every run writes its host's name to a file, holds a shared lock on it, which the system
    releases however the run ends, and empties the file if it ends in order. So a file that names
    this host and that nobody holds was left by a killed run. In any other case the locks stay.
    """
    host = socket.gethostname()
    with suppress(OSError):  # A read-only folder, or a file system without locks.
        state.mkdir(exist_ok=True)
        owner = (state / "mirlink-owner").open("a+")
        atexit.register(_sign_off, owner, host)
        with suppress(BlockingIOError):
            fcntl.flock(owner, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if _name_in(owner) == host:
                shutil.rmtree(state / "locks", ignore_errors=True)
            if not any(state.glob("locks/*")):
                owner.truncate(0)
                print(host, end="", file=owner, flush=True)
        fcntl.flock(owner, fcntl.LOCK_SH)


def _sign_off(owner: IO[str], host: str) -> None:
    with suppress(OSError), owner:
        fcntl.flock(owner, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if _name_in(owner) == host:
            owner.truncate(0)


def _name_in(owner: IO[str]) -> str:
    owner.seek(0)
    return owner.read()
