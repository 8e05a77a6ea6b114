import errno
import os

import pytest

import trackwidgets as tw
from trackwidgets.exports.files import render, write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.csv"
    path.write_bytes(b"old")
    path.chmod(0o640)
    return path


@pytest.mark.parametrize(
    ("name", "tracks", "kind"),
    [("a.csv", False, "rows"), ("a.csv", True, "tracks"), ("a.PNG", False, "png")],
)
def test_the_suffix_chooses_the_content(fits, tmp_path, name, tracks, kind):
    tw.export(fits["SFM"], tmp_path / name, tracks=tracks)
    assert (tmp_path / name).read_bytes() == render(fits["SFM"], kind)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.xlsx", {}, r"End it in \.csv"),
        ("a.png", {"tracks": True}, "writes a table"),
        ("a.csv", {"view": "time"}, "for a picture"),
        ("a.html", {"view": "plane"}, "no view 'plane'"),
    ],
)
def test_a_refusal_writes_nothing(fits, tmp_path, name, options, message):
    with pytest.raises(ValueError, match=message):
        tw.export(fits["SFM"], tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_only_a_fit_is_exported(fits, tmp_path):
    with pytest.raises(TypeError, match=r"solver\.fit"):
        tw.export(fits["SFM"].data, tmp_path / "a.csv")


@pytest.mark.skipif(os.name != "posix", reason="Modes and links are POSIX's.")
def test_writing_follows_a_link_and_keeps_the_mode(old):
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert (link.is_symlink(), old.read_bytes(), old.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o640,
    )


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_leaves_the_old_file_and_no_other(old, monkeypatch, step, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(type(error)):
        write_atomically(old, b"new")
    assert (list(old.parent.iterdir()), old.read_bytes()) == ([old], b"old")


def test_errors_name_the_file_and_the_cause(old, monkeypatch):
    with pytest.raises(FileNotFoundError, match=r"a\.csv: there is no folder"):
        write_atomically(old.parent / "absent" / "a.csv", b"")
    with pytest.raises(IsADirectoryError, match="it is a folder"):
        write_atomically(old.parent, b"")
    # The superuser may write anything, whatever its mode.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match=r"old\.csv: it is read-only"):
        write_atomically(old, b"")
