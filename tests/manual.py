"""Runs the commands and Rust examples of the manual and of --help, and follows the links.

python tests/manual.py

Each page runs in a folder of its own, with the demo's files. A `console` block must print what it
shows. Lines that call other tools, such as cargo, are left to the CI steps that call them too.
"""

import json
import os
import re
import shutil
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


def run_transcript(transcript, folder):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", transcript, re.MULTILINE):
        printed = run(command, folder)
        assert printed == shown, f"{command} prints\n{printed}"


def run_page(page, flags, folder):
    """Goes through a page as its reader would, and gives the number of examples."""
    pattern = r"(?:as `([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```"
    count = 0
    for name, language, text in re.findall(pattern, page.read_text(), re.MULTILINE | re.DOTALL):
        if name:
            (folder / name).write_text(text)
        elif language == "sh":
            for command in COMMAND.findall(text):
                run(command, folder)
        elif language == "console":
            run_transcript(text, folder)
        elif language == "rust":
            run_rust(text, flags, folder)
        elif language == "c" and (origin := re.search(r"/\* from: (.*) \*/", text)):
            (folder / "example.c").write_text(text)
            run(f"{origin[1]} && cc -Wall -Werror -c example.c", folder)
        else:
            continue
        count += 1
    return count


def check_figures(folder):
    """The pictures of docs/how-it-works.md are those that today's code draws."""
    run(f"cargo run --release --example figures -- '{folder}'", ROOT)
    drawn, kept = (
        {path.name: path.read_text() for path in own.glob("*.svg")}
        for own in (folder, ROOT / "docs/images")
    )
    assert drawn == kept, "run `cargo run --example figures -- docs/images`"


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
    inputs = folder / "inputs"
    inputs.mkdir()
    write_inputs(inputs)
    copies = (shutil.copytree(inputs, folder / str(at)) for at in range(len(PAGES)))
    examples = [run_page(page, flags, own) for page, own in zip(PAGES, copies, strict=True)]
    print(sum(examples), "examples")
    for command in help_examples(inputs):
        run(command, inputs)
    check_figures(folder)


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
