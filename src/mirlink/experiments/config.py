"""The config language. Systems and networks bring their own models, from the catalogue."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from mirlink.experiments.values import Axis
from mirlink.recordings.options import ReadOptions

MIN_SAMPLES = 32
# As in information.grids, which cannot be imported without Numba.
LARGEST_GRID = 64

Method = Literal["paper", "direct", "partial_correlation", "pcmci_plus"]
Figure = Literal["auto", "network", "roc", "scatter"]
Level = Annotated[float, Field(gt=0, lt=1)]
Grid = Annotated[int, Field(ge=2, le=LARGEST_GRID)]
# Below this, a cell would need more than a million surrogates.
Significance = Annotated[float, Field(ge=1e-6, lt=1)]

# The methods that use each inference option.
USERS: dict[str, tuple[Method, ...]] = {
    "p_sl": ("paper",),
    "surrogates": ("paper",),
    "itinerary": ("paper",),
    "grids": ("paper",),
    "fdr": ("paper", "direct", "partial_correlation", "pcmci_plus"),
    "max_lag": ("direct", "pcmci_plus"),
    "time_limit": ("pcmci_plus",),
}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _one_or_many(item: Any) -> BeforeValidator:
    return BeforeValidator(_listed, json_schema_input_type=item | list[item])


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Inference(Section):
    """How links are inferred. Each option goes to the methods that have it."""

    method: Annotated[list[Method], _one_or_many(Method)] = Field(
        ["direct"],
        min_length=1,
        description="One method, or several to compare. Left out, it is direct, "
        "or paper where one of that method's own options is given.",
    )
    p_sl: Annotated[list[Significance], _one_or_many(Significance)] = Field(
        [0.01],
        min_length=1,
        description="paper: significance levels; each takes 1/p_sl surrogates.",
    )
    surrogates: Literal["auto", "random", "phase", "twin", "shift", "iaaft"] = Field(
        "auto", description="paper: the kind of surrogate data."
    )
    itinerary: Literal["undirected", "directed"] = Field(
        "undirected", description="paper: whether the itinerary graph's links have a direction."
    )
    grids: tuple[Grid, Grid] | None = Field(
        None, description="paper: [smallest, largest] grid size; chosen from the data if left out."
    )
    fdr: Level = Field(
        0.05, description="The false discovery rate. paper uses it if given in place of p_sl."
    )
    max_lag: int | None = Field(
        None, ge=1, description="direct, pcmci_plus: the longest delay, in samples."
    )
    time_limit: float = Field(60, gt=0, description="pcmci_plus: seconds allowed for one cell.")

    @model_validator(mode="before")
    @classmethod
    def _method_from_options(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "method" in given:
            return given
        own_options = any(USERS.get(key) == ("paper",) for key in given)
        return {"method": "paper", **given} if own_options else given

    @field_validator("grids")
    @classmethod
    def _ascending(cls, grids: tuple[int, int] | None) -> tuple[int, int] | None:
        if grids and grids[0] > grids[1]:
            raise ValueError(f"give the smallest grid size first; got {list(grids)}")
        return grids

    def tests(self) -> list[dict[str, Any]]:
        """Each method with just the options that it uses."""
        options = self.model_dump(mode="json")
        options["p_sl"] = sorted(set(self.p_sl), reverse=True)
        tests = []
        for method in dict.fromkeys(self.method):
            test = {key: options[key] for key, users in USERS.items() if method in users}
            if method == "paper":
                given = self.model_fields_set
                del test["p_sl" if "fdr" in given and "p_sl" not in given else "fdr"]
            tests.append({"method": method, **test})
        return tests


class Observation(Section):
    """What happens between the system and the recorded series."""

    noise: float = Field(
        0, ge=0, description="Gaussian noise, as a share of each series' standard deviation."
    )
    subsample: int = Field(1, ge=1, description="Record one sample in so many.")


class Recordings(ReadOptions):
    """Files to infer networks from, one per subject, and how to read them."""

    path: Annotated[list[str], _one_or_many(str)] = Field(
        min_length=1, description="A path or a glob, or a list of them."
    )


def _recordings(value: Any) -> Any:
    return {"path": value} if isinstance(value, str | list) else value


class Experiment(Section):
    """A simulated system with the parameters to sweep, or a set of recordings."""

    title: str | None = Field(None, description="A heading for figures and the report.")
    # Checked cell by cell against the catalogue, since a sweep may supply or change any key.
    system: dict[str, Any] | None = Field(None, description="What to simulate.")
    network: dict[str, Any] | None = Field(
        None, description="The true network; the paper's for that system if left out."
    )
    observation: dict[str, Any] = Field({}, description="Observational noise and subsampling.")
    inference: dict[str, Any] = Field({}, description="The method and its options.")
    samples: Axis | None = Field(None, description="The sample sizes: a list or a range.")
    sweep: dict[str, Axis] = Field(
        {}, description="Dotted parameter names, such as system.D, and their values."
    )
    replicates: int = Field(1, ge=1, description="Independent draws of network and series.")
    redraw: Annotated[list[str], _one_or_many(str)] = Field(
        [], description="Swept parameters whose every value gets its own network and draws."
    )
    stop_after_perfect: int | None = Field(
        None, ge=1, description="Skip larger sample sizes after so many perfect ones in a row."
    )
    batch: int | None = Field(
        None, ge=1, description="The most data sets in one job; 1 unless the sweep is huge."
    )
    share_surrogates: bool = Field(
        False,
        description="With surrogates: random and p_sl, cells of one size use the same draws.",
    )
    figures: Annotated[list[Figure], _one_or_many(Figure)] = Field(
        ["auto", "network"], description="The figures to draw."
    )
    recordings: Annotated[
        Recordings | None,
        BeforeValidator(_recordings, json_schema_input_type=Recordings | str | list[str]),
    ] = Field(None, description="Files to read in place of a system.")
    consensus: float = Field(
        0.5, gt=0, le=1, description="The share of subjects that makes a consensus link."
    )

    @field_validator("system", "network", mode="before")
    @classmethod
    def _name_alone(cls, section: Any) -> Any:
        return {"name": section} if isinstance(section, str) else section

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted(cls, sweep: Any) -> Any:
        """Take `system: {D: [...]}` for `system.D: [...]`."""
        if not isinstance(sweep, dict):
            return sweep
        axes: dict[str, Any] = {}
        for name, values in sweep.items():
            if name in ("system", "network", "observation", "inference") and type(values) is dict:
                axes |= {f"{name}.{key}": inner for key, inner in values.items()}
            else:
                axes[name] = values
        return axes

    @field_validator("samples")
    @classmethod
    def _whole_sizes(cls, samples: Axis | None) -> Axis | None:
        for size in samples.expand(whole=True, ends_only=True) if samples else []:
            if not isinstance(size, int) or size < MIN_SAMPLES:
                raise ValueError(
                    f"a sample size is a whole number of at least {MIN_SAMPLES}; got {size!r}"
                )
        return samples

    @model_validator(mode="after")
    def _simulated_or_recorded(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        if self.recordings is not None:
            if extra := given - {"title", "recordings", "inference", "consensus", "figures"}:
                raise ValueError(f"'{min(extra)}' is for simulations; it cannot go with recordings")
        elif self.system is None and "system.name" not in self.sweep:
            raise ValueError("give a system to simulate, or recordings to read")
        elif self.samples is None:
            raise ValueError("give samples: the sample sizes, such as [1000, 10000]")
        elif "consensus" in given:
            raise ValueError("'consensus' is for recordings; it cannot go with a system")
        return self


class Config(Section):
    """The config of a mirlink run."""

    # An experiment may be called 2024.
    model_config = ConfigDict(coerce_numbers_to_str=True)

    version: Literal[1] = Field(1, description="The version of the config language.")
    seed: int = Field(1, ge=0, description="Every random draw of the run derives from this.")
    run: Annotated[list[str], _one_or_many(str)] = Field(
        [], description="The experiments to run; those in this file if left out."
    )
    compare: Annotated[list[str], _one_or_many(str)] = Field(
        [], description="The experiments of the compare target."
    )
    max_cells: int = Field(200_000, ge=1, description="An experiment with more is refused.")
    # Checked one at a time, so that a mistake's path holds the experiment's name.
    experiments: dict[str, Any] = Field({}, description="The experiments, by name.")
