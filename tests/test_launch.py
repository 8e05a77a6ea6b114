import ast
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab.labapp import LabApp

from trackwidgets.launch import main


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Run the command in an empty folder, and return what JupyterLab would have started with."""
    started = SimpleNamespace()

    def record(arguments):
        started.arguments = arguments
        started.python = KernelSpecManager().get_kernel_spec("python3").argv[0]

    def run(*arguments):
        main(arguments)
        return started

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(LabApp, "launch_instance", record)
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    with mock.patch.dict(os.environ):
        yield run


def touch(name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).touch()
    return name


def notebooks():
    return sorted(path.name for path in Path().glob("*.ipynb"))


def test_writes_a_ready_notebook_and_keeps_jupyters_defaults(launch):
    assert launch().arguments == [
        f"--ServerApp.root_dir={Path.cwd()}",
        "--LabApp.default_url=/lab/tree/trackwidgets.ipynb",
    ]
    notebook = nbformat.read("trackwidgets.ipynb", as_version=4)
    nbformat.validate(notebook)
    code, advice = notebook.cells
    assert code.source == "import trackwidgets as tw\n\napp = tw.Explorer()\napp"
    assert advice.cell_type == "markdown"
    assert "trackwidgets --lessons" in advice.source


@pytest.mark.parametrize("name", ["walkers.csv", 'it\'s "50%" #1 é\\n.csv', "a\nb).csv"])
def test_the_files_name_stays_text(launch, name):
    launch(touch(name))
    [notebook] = notebooks()
    code = ast.parse(nbformat.read(notebook, as_version=4).cells[0].source)
    assert [node.value for node in ast.walk(code) if isinstance(node, ast.Constant)] == [name]


def test_edits_are_never_overwritten(launch):
    launch(touch("a.csv"))
    path = Path("trackwidgets-a.ipynb")
    edited = json.dumps(json.loads(path.read_text()) | {"cells": []})
    path.write_text(edited)
    Path("trackwidgets.ipynb").write_text("not even JSON")
    assert launch(str(Path("a.csv").absolute())).arguments[1].endswith("/trackwidgets-a.ipynb")
    assert launch().arguments[1].endswith("/trackwidgets.ipynb")
    assert path.read_text() == edited
    assert Path("trackwidgets.ipynb").read_text() == "not even JSON"


def test_another_file_of_the_same_name_gets_its_own_notebook(launch):
    for name in ("a.csv", "other/a.csv", "other/a.csv"):
        started = launch(touch(name))
    assert notebooks() == ["trackwidgets-a-2.ipynb", "trackwidgets-a.ipynb"]
    assert started.arguments[1].endswith("/trackwidgets-a-2.ipynb")


def test_a_notebook_is_opened_itself(launch, tmp_path_factory):
    assert launch(touch("sub/my #1.ipynb")).arguments[1].endswith("/tree/sub/my%20%231.ipynb")
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    assert launch(touch(f"{elsewhere}/b.ipynb")).arguments[0].endswith(f"={elsewhere}")
    assert notebooks() == []


@pytest.mark.parametrize("place", [0, 1, 3, 4])
def test_options_pass_through_wherever_the_file_stands(launch, place):
    options = ["--no-browser", "--port", "9000", "--allow-root"]
    assert launch(*options[:place], touch("a.csv"), *options[place:]).arguments[2:] == options
    assert notebooks() == ["trackwidgets-a.ipynb"]


def test_lessons_are_copied_and_the_first_is_opened(launch):
    assert launch("--port", "9000", "--lessons", "--no-browser").arguments[1:] == [
        "--LabApp.default_url=/lab/tree/trackwidgets-lessons/1-tour.ipynb",
        *("--port", "9000", "--no-browser"),
    ]
    originals = (Path(__file__).parents[1] / "examples").glob("*.ipynb")
    copies = {path.name: path.read_bytes() for path in Path("trackwidgets-lessons").iterdir()}
    assert copies == {path.name: path.read_bytes() for path in originals}
    assert notebooks() == []


def test_edited_lessons_are_kept_and_deleted_ones_come_back(launch):
    launch("--lessons")
    edited, deleted, *_ = sorted(Path("trackwidgets-lessons").iterdir())
    edited.write_text("mine")
    deleted.unlink()
    launch("--lessons")
    assert edited.read_text() == "mine"
    assert deleted.is_file()


def test_the_kernel_is_this_interpreter(launch):
    rival = Path("kernels/python3")
    rival.mkdir(parents=True)
    (rival / "kernel.json").write_text('{"argv": ["other"], "display_name": "", "language": ""}')
    os.environ["JUPYTER_PATH"] = str(Path.cwd())
    assert launch().python == sys.executable


def test_root_is_let_in_with_a_notice_unless_by_sudo(launch, monkeypatch, capsys):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    os.environ.pop("SUDO_USER", None)
    assert launch().arguments[2:] == ["--allow-root"]
    assert "You are root" in capsys.readouterr().out
    os.environ["SUDO_USER"] = "someone"
    assert launch().arguments[2:] == []


def test_refusals_write_nothing(launch, monkeypatch):
    with pytest.raises(SystemExit, match=r"no file .*absent\.csv"):
        launch("absent.csv")
    with pytest.raises(SystemExit, match="give one file"):
        launch(touch("a.csv"), touch("b.csv"))
    with pytest.raises(SystemExit, match="not both"):
        launch("--lessons", "a.csv")
    assert not Path("trackwidgets-lessons").exists()
    monkeypatch.setitem(sys.modules, "jupyterlab.labapp", None)
    with pytest.raises(SystemExit, match="pip install jupyterlab"):
        launch()
    assert notebooks() == []


def test_help(launch, capsys):
    launch("--help")
    usage = capsys.readouterr().out
    assert usage.startswith("usage: trackwidgets [FILE]")
    assert "--lessons" in usage
    assert notebooks() == []
