"""Where a finished run's time went, from its logs: python -m benchmarks.run_profile results"""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.timing import print_table

STAGES = ("series", "inference")
_CPU_SECONDS = re.compile(r"\(([\d.]+) s of CPU\)")


def main(results: Path) -> None:
    columns = [*STAGES, "other"]
    seconds: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(columns, 0.0))
    for log in results.glob("logs/*/**/*.log"):
        if match := _CPU_SECONDS.search(log.read_text(encoding="utf-8")):
            stage = log.stem.split("-")[0]
            for row in ("all", log.relative_to(results).parts[1]):
                seconds[row][stage if stage in STAGES else "other"] += float(match[1])
    if not seconds:
        sys.exit(f"{results} holds no logs of finished jobs")
    print_table(
        "CPU seconds, with each job's start-up",
        ["experiment", *columns],
        (
            [name, *(f"{stages[column]:.0f}" for column in columns)]
            for name, stages in sorted(seconds.items(), key=lambda item: -sum(item[1].values()))
        ),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the results folder of a run")
    main(parser.parse_args().results)
