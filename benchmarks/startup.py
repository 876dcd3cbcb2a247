"""How soon the command line answers."""

import subprocess
import sys
from functools import partial

from benchmarks.timing import best_time, print_table

COMMANDS = {
    "mirlink --help": ["-m", "mirlink", "--help"],
    "a bare Python": ["-c", "pass"],
    "importing Numba": ["-c", "import numba"],
}


def main() -> None:
    rows = []
    for name, arguments in COMMANDS.items():
        seconds = best_time(partial(subprocess.check_output, [sys.executable, *arguments]))
        rows.append([name, f"{seconds:.2f}"])
    print_table("Start-up", ["command", "seconds"], rows)
