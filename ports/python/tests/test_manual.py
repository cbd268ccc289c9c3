import os
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
DATA = os.environ.get("SUPERCUBE_DATA")


def run_examples(page):
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert examples
    exec(compile("\n".join(examples), page, "exec"), {})


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "ports/python/README.md"])
def test_the_examples_run_one_after_another(page):
    run_examples(page)


@pytest.mark.skipif(not DATA, reason="it needs the weather file in SUPERCUBE_DATA")
def test_the_tutorial_runs_on_its_weather_file():
    shutil.copy(Path(DATA, "tables/nc4uvt.nc"), ".")
    run_examples("docs/tutorial-python.md")
