"""Words of a command that the user is invited to type."""

import re
import shlex
import sys


def quoted(word: object) -> str:
    """As this system's shell reads it. cmd.exe knows only double quotes, which PowerShell takes too."""
    text = str(word)
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\+-]+", text) else f'"{text}"'
