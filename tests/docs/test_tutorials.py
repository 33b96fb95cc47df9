"""Each tutorial, followed as it is written: its files saved, its commands run, and what it shows compared."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIALS = sorted((Path(__file__).parents[2] / "docs" / "tutorials").glob("*.md"))
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*(?:\.\d+)?")


def says_the_same(shown, printed):
    """The same words, and numbers within the solver's accuracy. A page may leave out a line's end."""
    printed = " ".join(printed.split()[: len(shown.split())])
    (words, numbers), (other_words, other_numbers) = (
        (NUMBER.sub("#", line).split(), [float(n.replace(",", "")) for n in NUMBER.findall(line)])
        for line in (shown, printed)
    )
    return words == other_words and other_numbers == pytest.approx(numbers, rel=0.03, abs=0.01)


def run(arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"{arguments}: {done.stderr}"
    return done.stdout.splitlines()


@pytest.mark.tutorials
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_does_what_it_says(page, tmp_path):
    printed = []
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif language == "sh":
            commands = [shlex.split(line, comments=True) for line in text.splitlines()]
            printed = [line for command in commands for line in run(["-X", "utf8", "-m", *command], tmp_path)]
        elif language == "python":
            printed = run(["-X", "utf8", "-c", text], tmp_path)
        else:
            for shown in filter(str.strip, text.splitlines()):
                assert any(says_the_same(shown, line) for line in printed), "\n".join([shown, "", *printed])
    assert printed
