"""The offline page of a workflow run: its claims, if it bears on any, and its figures."""

import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mirlink.evaluation.verdicts import count_verdicts
from mirlink.reports.pages import embed_png, render_page
from mirlink.systems.observation import Observation

# Figures are saved with about twice the pixels that they take on the page.
_SCREEN_SCALE = 0.55


def render_report(
    title: str,
    sections: Sequence[Mapping[str, Any]],
    claims: Sequence[Mapping[str, str]] = (),
    record: Mapping[str, Any] | None = None,
    findings: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """The page as HTML.

    Parameters
    ----------
    sections
        Each has a `description` from `Plan.describe`, `figures` as pairs of a PNG's path and its
        caption, and `tables`, the paths of its tables relative to the page.
    claims
        The rows of claims.csv.
    record
        The run's seed and versions, as in run.json.
    findings
        Lines of text, by the folder whose tables they sum up.
    """
    counts = count_verdicts(claim["verdict"] for claim in claims)
    parts = []
    for section in sections:
        description = section["description"]
        parts.append(
            {
                "name": description["name"],
                "title": description["title"] or description["name"],
                "settings": settings_lines(description),
                "tables": section["tables"],
                "findings": (findings or {}).get(description["name"], ()),
                **_study_pages(description, section["tables"], findings or {}),
                "figures": [figure_on_page(path, caption) for path, caption in section["figures"]],
                "claims": [row for row in claims if row["experiment"] == description["name"]],
            }
        )
    bears_on_claims = any(part["claims"] for part in parts)
    return render_page(
        "run.html",
        title=title,
        sections=parts,
        verdicts=counts if bears_on_claims else {},
        record=record,
        simulated=any("system" in section["description"] for section in sections),
    )


def _study_pages(
    description: Mapping[str, Any], tables: Sequence[str], findings: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    """The subjects and the contrasts that have a page of their own below this folder."""
    folder = description["name"]
    contrasts = f"{folder}/contrasts/"
    return {
        "subjects": description["subjects"] if f"{folder}/subjects.csv" in tables else (),
        "contrasts": {
            name.removeprefix(contrasts): "; ".join(lines)
            for name, lines in findings.items()
            if name.startswith(contrasts)
        },
    }


def figure_on_page(path: str, caption: str) -> dict[str, Any]:
    image = Path(path).read_bytes()
    width, height = (round(side * _SCREEN_SCALE) for side in struct.unpack(">II", image[16:24]))
    return {"source": embed_png(image), "width": width, "height": height, "caption": caption}


def settings_lines(description: Mapping[str, Any]) -> dict[str, str]:
    """What was run, in a line for each part of the config. Swept keys show their values."""
    swept = description.get("axes", {})
    lines = {}
    for part in ("system", "network", "observation", "inference", "windows"):
        given = _dotted(
            _effects_on(description) if part == "observation" else description.get(part) or {}
        )
        fixed = {key: value for key, value in given.items() if f"{part}.{key}" not in swept}
        words = [f"{key} {_values(value)}" for key, value in fixed.items() if value is not None]
        lines[part] = "; ".join(words)
    lines |= {axis: _values(values) for axis, values in swept.items()}
    for key in ("samples", "replicates", "stop_after_perfect", "subjects", "consensus"):
        if description.get(key):
            lines[key] = _values(description[key])
    return {key: line for key, line in lines.items() if line}


def _effects_on(description: Mapping[str, Any]) -> dict[str, Any]:
    given = description.get("observation", {})
    return {name: given[name] for name in Observation(**given).effects()}


def _dotted(settings: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": item for inner, item in _dotted(value).items()}
        else:
            flat[key] = value
    return flat


def _values(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if not isinstance(value, list):
        return str(value)
    if len(value) > 8:
        return f"{len(value)} values, {_values(value[0])} to {_values(value[-1])}"
    return ", ".join(map(_values, value))
