"""Where a finished run's time went, from its logs: python -m benchmarks.run_profile results"""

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
    for log in results.glob("logs/*/*.log"):
        if match := _CPU_SECONDS.search(log.read_text(encoding="utf-8")):
            stage = log.stem.split("-")[0]
            for row in ("all", log.parent.name):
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
    main(Path(sys.argv[1]))
