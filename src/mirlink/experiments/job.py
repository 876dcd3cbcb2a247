"""The frame of a workflow script: a JSON task on standard input, file paths as arguments."""

import gc
import json
import os
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr
from typing import Any


def run_job(main: Callable[..., None]) -> None:
    """Call `main(task, *paths)` and end the process.

    Standard output is the job's log and gets everything. Standard error is the user's terminal
    and gets one message if the job fails.
    """
    # Loading Numba makes many lasting objects; sifting them costs a tenth of a short job.
    gc.set_threshold(200_000)
    started = time.perf_counter()
    print(f"threads: {os.environ.get('NUMBA_NUM_THREADS', 'unset')}", flush=True)
    try:
        with redirect_stderr(sys.stdout):
            main(json.load(sys.stdin), *sys.argv[1:])
    except (ValueError, OSError, MemoryError) as error:
        traceback.print_exc(file=sys.stdout)
        print(f"Error: {str(error) or type(error).__name__}", file=sys.stderr)
        sys.exit(2)
    except Exception:
        traceback.print_exc(file=sys.stdout)
        raise
    elapsed = time.perf_counter() - started
    print(f"done in {elapsed:.2f} s ({time.process_time():.2f} s of CPU)", flush=True)
    # The outputs are closed. Tearing Numba down would add a tenth of a second to every job.
    os._exit(0)


def describe_cell(data_set: Mapping[str, Any], **more: Any) -> str:
    """Say which part of a sweep a message is about."""
    place = data_set["swept"] | {"replicate": data_set["draw"]["replicate"]} | more
    return f"{data_set['system']['name']} at {', '.join(f'{k}={v}' for k, v in place.items())}"
