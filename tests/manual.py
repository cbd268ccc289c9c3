"""Runs the commands and Rust examples of the manual and of --help, and follows the links.

python tests/manual.py

Lines that call other tools, such as cargo, are left to the CI steps that make the same calls.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / folder / "README.md" for folder in (".", "core", "std-shim", "std-shim/samples")]
PAGES += sorted((ROOT / "docs").glob("*.md"))
COMMAND = re.compile(r"^(?:supercube|head) .*|^echo .*\| supercube .*", re.MULTILINE)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run(command, folder):
    shell = ["bash", "-o", "pipefail", "-c", command]
    done = subprocess.run(shell, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def build():
    """Puts the command on the PATH, and gives rustc's flags for the two crates."""
    flags = [f"-L {ROOT}/target/release/deps"]
    for line in run("cargo build --release --message-format json", ROOT).splitlines():
        artifact = json.loads(line)
        for file in artifact.get("filenames", []):
            name = artifact["target"]["name"]
            if name.startswith("supercube") and file.endswith(".rlib"):
                flags.append(f"--extern {name}={file}")
    os.environ["PATH"] = f"{ROOT}/target/release:{os.environ['PATH']}"
    return " ".join(flags)


def write_inputs(folder):
    """The demo's files, and those that the manual takes a reader to have."""
    run("supercube demo && cp supercube-demo/* . && supercube decode brain.scube -o a.npy", folder)
    samples = (folder / "a.npy").read_bytes()[-4 * 91 * 109 * 91 :]
    for name in ("brain.float", "brain_91x109x91_float32.raw"):
        (folder / name).write_bytes(samples)
    (folder / "engine.csv").write_text(blocks(ROOT / "docs/tables.md", "csv")[0])
    (folder / "points.csv").write_text("x,y,z\n-20,10.5,4\n0,0,0\n")


def help_examples(folder):
    commands = run("supercube --help", folder).split("Commands:\n")[1].split("\n\n")[0]
    for name in re.findall(r"^  (\w+)", commands, re.MULTILINE):
        if name != "help":
            examples = run(f"COLUMNS=200 supercube {name} --help", folder).split("\nExample")
            assert len(examples) == 2, f"the help of {name} has no example"
            yield from (line.strip() for line in examples[1].splitlines()[1:])


def run_rust(example, flags, folder):
    main = f"fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{example}\nOk(())\n}}"
    (folder / "example.rs").write_text(main)
    run(f"rustc --edition 2024 -D unused-imports {flags} example.rs && ./example", folder)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def check_links(page):
    """A link's target exists, and a Rust file has the tests that are named after its link."""
    links = re.findall(r'(?:\]\(|src=")([^)"#]*)#?([^)"]*)[)"]((?:,? `\w+`)*)', page.read_text())
    for path, anchor, names in links:
        target = page.parent / path if path else page
        assert target.exists(), f"{page}: there is no {path}"
        assert not anchor or anchor in anchors(target), f"{page}: there is no {path}#{anchor}"
        for name in re.findall(r"\w+", names) if path.endswith(".rs") else []:
            assert f"fn {name}(" in target.read_text(), f"{page}: {path} has no {name}"
    return len(links)


def main(folder):
    print(sum(map(check_links, PAGES)), "links")
    flags = build()
    write_inputs(folder)
    scripts = [block for page in PAGES for block in blocks(page, "sh")]
    commands = [*COMMAND.findall("".join(scripts)), *help_examples(folder)]
    for command in commands:
        run(command, folder)
    print(len(commands), "commands")
    examples = [block for page in PAGES for block in blocks(page, "rust")]
    for example in examples:
        run_rust(example, flags, folder)
    print(len(examples), "Rust examples")


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
