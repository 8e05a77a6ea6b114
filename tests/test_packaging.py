import os
import re
import zipfile
from pathlib import Path

import nbformat
import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_the_whole_package_and_nothing_else(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    sources = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "trackwidgets").rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    assert packed == sources
    assert "trackwidgets/py.typed" in packed
    assert any(re.fullmatch(r"trackwidgets/widgets/static/.*\.js", name) for name in packed)


def test_ci_runs_the_readmes_test_command():
    script = ROOT / ".ci" / "run"
    [command] = re.findall(r"python3 -m venv .*/pytest", (ROOT / "README.md").read_text("utf-8"))
    assert command in map(str.strip, script.read_text("utf-8").splitlines())
    assert os.access(script, os.X_OK)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.name)
def test_examples_run_and_are_stored_without_outputs(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    monkeypatch.chdir(tmp_path)
    variables = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert (cell.outputs, cell.execution_count) == ([], None)
            exec(cell.source, variables)
