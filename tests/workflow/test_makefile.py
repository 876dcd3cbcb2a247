import shutil
import subprocess

import pytest
from small_experiments import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


def make_compare(*variables):
    command = ["make", "--dry-run", "--assume-old=environment", "compare", "DATA=", "PCMCI="]
    return subprocess.run([*command, *variables], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("variable", "options", "advice"),
    [
        ("DATA=sets", "--config seed=2", "data=sets"),
        ("DATA=sets", "-n -C seed=2", "data=sets"),
        ("DATA=sets", "--config=seed=2", "data=sets"),
        ("PCMCI=yes", "--configfile mine.yaml", "config/compare_pcmci.yaml"),
        ("PCMCI=yes", "--configfiles=mine.yaml", "config/compare_pcmci.yaml"),
    ],
)
def test_options_that_would_undo_a_variable_are_refused(variable, options, advice):
    done = make_compare(variable, f"OPTIONS={options}")
    assert done.returncode != 0
    assert advice in done.stderr


@pytest.mark.parametrize(
    ("variable", "options", "passed"),
    [
        ("DATA=sets", "--configfile mine.yaml", '--config "data='),
        ("PCMCI=yes", "--config seed=2", "--configfile config/compare_pcmci.yaml"),
    ],
)
def test_other_options_go_with_it(variable, options, passed):
    printed = make_compare(variable, f"OPTIONS={options}").stdout
    assert options in printed
    assert passed in printed
