"""`mirlink init`, and what `mirlink reproduce` asks of Snakemake."""

import json
import subprocess
import sys

import jsonschema
import pytest
from snakemake.cli import get_argument_parser

from mirlink.cli import main
from mirlink.cli.init import init
from mirlink.experiments.config.layers import combine, read_layer
from mirlink.workflow import ROOT, SNAKEFILE

QUICK = ROOT / "config" / "quick.yaml"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)


@pytest.fixture(scope="module")
def snakemake_parser():
    return get_argument_parser()


@pytest.fixture
def asked(monkeypatch, snakemake_parser):
    """Run `mirlink reproduce`, and return its command line as Snakemake reads it."""

    def reproduce(*options):
        calls = []
        monkeypatch.setattr("os.execv", lambda _, command: calls.append(command))
        assert status("reproduce", *options) == 0
        (command,) = calls
        return snakemake_parser.parse_args(command[command.index("snakemake") + 1 :])

    return reproduce


def status(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


def test_by_default_the_paper_runs_here_on_all_cores(asked, snakemake_parser, tmp_path):
    options = asked()
    assert str(options.snakefile) == str(SNAKEFILE)
    assert options.directory.resolve() == tmp_path
    assert options.cores == snakemake_parser.parse_args(["--cores", "all"]).cores
    assert not options.configfile
    assert options.max_jobs_per_timespan.timespan == 5
    assert asked("--quick").max_jobs_per_timespan.timespan == 1


@pytest.mark.parametrize(
    ("given", "cores"),
    [(["-c1"], 1), (["--cores=7"], 7), (["-j", "3"], None), (["--slurm"], None)],
)
def test_the_users_parallelism_stands(asked, given, cores):
    if "--slurm" in given:
        pytest.importorskip("snakemake_executor_plugin_slurm")
    assert asked(*given).cores == cores


def test_targets_and_options_reach_snakemake(asked):
    options = asked("--quick", "compare", "-n", "--config", "seed=2", "-d", "new/folder")
    assert options.targets == ["compare"]
    assert options.dryrun
    assert options.config == ["seed=2"]
    assert options.configfile == [QUICK]
    assert options.directory.is_dir()


def test_a_named_config_replaces_the_folders_own_and_amends_the_quick_one(asked, tmp_path):
    init(tmp_path / "study")
    (tmp_path / "other.yaml").write_text("seed: 2")
    assert asked("-d", "study").configfile == [tmp_path / "study" / "config.yaml"]
    options = asked("-d", "study", "--configfile", "other.yaml", "--quick")
    assert options.configfile == [QUICK, tmp_path / "other.yaml"]


@pytest.mark.parametrize("given", [["--slurm"], ["--profile", "workflow/profiles/slurm"]])
def test_the_slurm_profile_is_the_folders_own_or_else_the_packaged_one(asked, tmp_path, given):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    assert asked("-d", "study", *given).profile == [str(ROOT / "workflow/profiles/slurm")]
    init(tmp_path / "study")
    assert asked("-d", "study", *given).profile == [str(tmp_path / "study/workflow/profiles/slurm")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["reproduce", "--configfile", "absent.yaml"], "absent.yaml"),
        (["reproduce", "--configfile"], "--configfile"),
        (["reproduce", "-d", "file"], "needs a folder"),
        (["init", "file"], "needs a folder"),
    ],
)
def test_mistakes_give_one_message(arguments, cause, tmp_path, capsys):
    (tmp_path / "file").touch()
    assert status(*arguments) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message


@pytest.mark.parametrize(("text", "cause"), [("sead: 1", "seed"), ("run: [a\nseed: 1", "line")])
def test_a_mistake_in_the_config_exits_with_status_2(tmp_path, text, cause):
    (tmp_path / "config.yaml").write_text(text)
    done = subprocess.run(
        [sys.executable, "-m", "mirlink", "reproduce"], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()


def test_every_config_of_init_points_to_a_schema_that_accepts_it(tmp_path):
    init(tmp_path)
    examples = list(tmp_path.glob("examples/*.yaml"))
    assert examples
    for config in [tmp_path / "config.yaml", *examples]:
        text = config.read_text(encoding="utf-8")
        schema = config.parent / text.splitlines()[0].partition("$schema=")[2]
        jsonschema.validate(
            combine([read_layer(config)]), json.loads(schema.read_text(encoding="utf-8"))
        )


def test_init_overwrites_nothing(tmp_path):
    mine = [tmp_path / "config.schema.json", tmp_path / "config.yaml"]
    mine[0].write_text("mine")
    assert status("init", ".") == 0
    mine[1].write_text("mine")
    assert status("init", ".") == 2
    assert [path.read_text() for path in mine] == ["mine", "mine"]
