"""Prints the licences of other people's crates that are compiled into some of ours.

python ports/notices.py MANIFEST... > LICENSE-others
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

HEADING = """\
This package has Rust's standard library compiled in, which is under the MIT licence or the
Apache License 2.0. It may also have code or data from the crates below. Each text follows the
names of the crates that ship it.
"""
LICENCE_NAME = re.compile(r"licen[cs]e|copying|copyright|notice|\bofl\b", re.IGNORECASE)
# What a crate holds under a licence that its own files do not give.
BESIDE = {
    "noto-sans-mono-bitmap": "This crate's letters are drawn from Noto Sans Mono, a font by\n"
    "the Noto Project Authors, which is under the SIL Open Font License 1.1.",
}


def cargo(manifest: str, *words: str) -> str:
    flags = ["--locked", "--all-features", "--manifest-path", manifest]
    return subprocess.check_output(["cargo", *words, *flags], text=True)


def linked_crates(manifest: str) -> list[dict[str, Any]]:
    """Cargo's description of each crate of others that a package links, on any target."""
    tree = cargo(manifest, "tree", "--edges=normal,no-proc-macro", "--target=all", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo(manifest, "metadata", "--format-version=1"))["packages"]
    return [
        own for own in crates if own["source"] and (own["name"], f"v{own['version']}") in linked
    ]


def texts_of(crate: dict[str, Any]) -> list[str]:
    """The licence files of a crate, or for one that ships none, what its manifest says."""
    paths = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
    named = (path for path in paths if LICENCE_NAME.search(path.name) and path.suffix != ".rs")
    texts = [path.read_text("utf-8", "replace").strip() for path in named if path.is_file()]
    texts += [BESIDE[crate["name"]]] if crate["name"] in BESIDE else []
    authors = ", ".join(crate["authors"]) or "its authors"
    return texts or [f"This crate by {authors} ships no text of its licence, {crate['license']}."]


def main() -> None:
    crates_by_text = defaultdict(set)
    for manifest in sys.argv[1:]:
        for crate in linked_crates(manifest):
            for text in texts_of(crate):
                crates_by_text[text].add(f"{crate['name']} {crate['version']} ({crate['license']})")
    rule = "=" * 80
    parts = [
        "\n".join([rule, *sorted(own), rule, "", text, ""]) for text, own in crates_by_text.items()
    ]
    sys.stdout.buffer.write("\n".join([HEADING, *sorted(parts)]).encode())


if __name__ == "__main__":
    main()
