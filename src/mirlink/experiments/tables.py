"""The scores stage: one table from the rows of all batches."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_SCORES = ("tp", "fp", "fn", "tn", "tpr", "fpr", "dist", "f1")
COLUMNS = ("samples", "replicate", "method", "p_sl", *_SCORES, "fdr", "surrogates", "status")


def score_table(
    rows: Sequence[Mapping[str, Any]], swept: Sequence[str]
) -> tuple[list[str], Iterable[list[Any]]]:
    """The header and the rows, in an order that depends on nothing but their parameters."""
    header = [*swept, *COLUMNS]
    if any("tp_dependent" in row for row in rows):
        header += [f"{name}_dependent" for name in _SCORES]

    def place(row: Mapping[str, Any]) -> tuple[Any, ...]:
        values = [_sortable(row[name]) for name in swept]
        return *values, row["samples"], row["replicate"], row["method"], -(row["p_sl"] or 0)

    return header, ([_field(row.get(name)) for name in header] for row in sorted(rows, key=place))


def _sortable(value: Any) -> tuple[int, Any]:
    return (0, value) if isinstance(value, int | float) else (1, str(_field(value)))


def _field(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value
