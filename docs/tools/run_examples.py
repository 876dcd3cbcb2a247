"""Run worked examples, and put what they print and draw on their pages.

python docs/tools/run_examples.py [PAGE ...]

A page's code blocks run in order. One that begins with a line such as `# model.py` is saved under
that name instead, and a `text` block shows what the block before it printed.
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from update_reproduction import shrink

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
_BLOCK = re.compile(r"^```(?P<language>\w+)\n(?P<code>.*?)^```$", re.DOTALL | re.MULTILINE)
_FILE_NAME = re.compile(r"# (\w+\.\w+)\n")
_PICTURE = re.compile(r"\]\(\.\./figures/example\.(.+?\.png)\)")


def run(page: str) -> tuple[str, dict[str, Any]]:
    """Run a page in the working directory. Returns it with fresh output, and its variables."""
    variables: dict[str, Any] = {}
    printed = ""

    def step(block: re.Match[str]) -> str:
        nonlocal printed
        language, code = block["language"], block["code"]
        if language == "text":
            return f"```text\n{printed}```"
        if name := _FILE_NAME.match(code):
            Path(name[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            printed = "".join(map(_command, code.splitlines()))
        else:
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(code, variables)
            printed = output.getvalue()
        return block[0]

    return _BLOCK.sub(step, page), variables


def _command(line: str) -> str:
    words = [sys.executable, "-m", *shlex.split(line, comments=True)]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def refresh(path: Path) -> None:
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        page, _ = run(path.read_text(encoding="utf-8"))
        for name in _PICTURE.findall(page):
            (drawn,) = Path().rglob(name)
            shrink(drawn, EXAMPLES.parent / "figures" / f"example.{name}")
    path.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    for path in [*map(Path, sys.argv[1:])] or sorted(EXAMPLES.glob("*.md")):
        refresh(path.resolve())
