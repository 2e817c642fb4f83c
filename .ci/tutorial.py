#!/usr/bin/env python3
"""Follow docs/tutorial.md in a new crate, and check that each command prints what the page shows.

Usage: tutorial.py [--update], with `simstep` on the PATH. --update rewrites the page's output.

A `rust` block is src/main.rs, a `diff` block changes it, and a `console` block is run.
"""

import difflib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
PAGE = CHECKOUT / "docs/tutorial.md"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def patch(source: str, diff: str) -> str:
    lines = diff.splitlines(keepends=True)
    old = "".join(line[1:] for line in lines if line[0] != "+")
    new = "".join(line[1:] for line in lines if line[0] != "-")
    if source.count(old) != 1:
        sys.exit(f"this does not fit exactly one place in src/main.rs:\n{diff}")
    return source.replace(old, new)


def transcript(command: str, crate: Path) -> str:
    output = subprocess.run(
        command,
        shell=True,
        cwd=crate,
        env=os.environ | {"CARGO_TERM_QUIET": "true"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    ).stdout
    return f"$ {command}\n{output}"


def follow(block: re.Match[str], crate: Path) -> str:
    """Do what the block says, and return it as it should read."""
    language, text = block.groups()
    main = crate / "src/main.rs"
    if language == "rust":
        main.write_text(text)
    elif language == "diff":
        main.write_text(patch(main.read_text(), text))
    elif language == "console":
        commands = re.findall(r"^\$ (.*)$", text, re.MULTILINE)
        text = "".join(transcript(command, crate) for command in commands)
    return f"```{language}\n{text}```"


def main() -> None:
    shown = PAGE.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        crate = Path(folder, "hire")
        subprocess.run(["cargo", "new", "-q", crate], check=True)
        subprocess.run(["cargo", "add", "-q", "simstep", "--path", CHECKOUT], cwd=crate, check=True)
        found = BLOCK.sub(lambda block: follow(block, crate), shown)
    if sys.argv[1:] == ["--update"]:
        PAGE.write_text(found, encoding="utf-8")
    elif found != shown:
        print("\n".join(difflib.unified_diff(shown.split("\n"), found.split("\n"), lineterm="")))
        sys.exit("If that is right, run .ci/tutorial.py --update and reread the page.")


if __name__ == "__main__":
    main()
