import numpy as np
import pytest


@pytest.fixture
def sheet(lab):
    lab.explore("tw.Observations([], [])")
    return lab


def test_strokes_become_scored_tracks_and_the_fit_follows_the_hand(sheet):
    assert sheet.colours() == set()
    sheet.stroke((1, 2), (9, 8))
    sheet.stroke((1, 8), (9, 2), lift=False)
    sheet.until("app.data.true_track_count == 2 and app.data.y[-1, 0] < 3")
    sheet.settle()
    assert sheet.colours() == {0, 1}
    sheet.page.mouse.up()
    assert sheet.value("app.solver.k") == 2
    assert sheet.value("tw.score(app.result).accuracy") > 0.93
    t, y = np.array(sheet.value("[app.data.t[:30].tolist(), app.data.true_y[:30, 0].tolist()]"))
    np.testing.assert_allclose(y, 2 + 0.75 * (t - 1), atol=0.05)
    assert sheet.frame()["x"] == sheet.frame()["y"] == [0, 10]


def test_point_eraser_undo_redo_and_clear(sheet):
    sheet.stroke((1, 5), (9, 5))
    sheet.press("Point")
    sheet.page.mouse.click(*sheet.pixel(3, 9))
    sheet.until("app.data.y.max(initial=0) > 8.9")
    assert sheet.value("float(app.data.t[-1])") == pytest.approx(3, abs=0.03)
    drawn = sheet.value("len(app.data)")

    sheet.press("Erase")
    sheet.stroke((5, 1), (5, 9))
    sheet.until("not (abs(app.data.t - 5) < 0.15).any()")
    sheet.settle()
    erased = sheet.value("len(app.data)")
    assert drawn - 10 < erased < drawn

    for action, rows in [("Undo", drawn), ("Redo", erased), ("Clear", 0), ("Undo", erased)]:
        sheet.press(action)
        sheet.until(f"len(app.data) == {rows}")


def test_paths_in_the_plane_share_scans(sheet):
    sheet.press("Paths")
    sheet.until("app.data.dimensions == 2")
    sheet.page.get_by_label("Snap to shared scan times").check()
    sheet.settle()
    sheet.stroke((1, 2), (9, 2))
    sheet.stroke((9, 8), (1, 8))
    sheet.until("app.data.true_track_count == 2 and app.data.true_y[-1, 0] < 1.5")
    sheet.settle()
    assert sheet.value("len(app.data) - 2 * len(set(app.data.t))") in (-1, 0)
    assert sheet.value("tw.score(app.result).accuracy") == 1
    assert sheet.colours() == {0, 1}


@pytest.mark.parametrize("pointer", ["touch", "pen"])
def test_a_finger_or_a_pen_draws(sheet, pointer):
    device = sheet.page.context.new_cdp_session(sheet.page)
    pixels = [sheet.pixel(t, 5) for t in (1, 3, 6, 9, 9)]
    for phase, (x, y) in zip([0, 1, 1, 1, 2], pixels, strict=True):
        if pointer == "touch":
            kind = ["touchStart", "touchMove", "touchEnd"][phase]
            fingers = [{"x": x, "y": y}] if phase < 2 else []
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        else:
            kind = ["mousePressed", "mouseMoved", "mouseReleased"][phase]
            event = {"type": kind, "x": x, "y": y, "button": "left", "pointerType": "pen"}
            device.send("Input.dispatchMouseEvent", event)
    sheet.until("app.data.t.max(initial=0) > 8.5")
    assert sheet.value("app.data.true_track_count") == 1


def test_the_keyboard_alone_draws_undoes_and_slides(sheet):
    sheet.page.mouse.move(0, 0)
    sheet.surface.focus()
    for key in ["b", "Space", *["ArrowRight"] * 10, "Space"]:
        sheet.page.keyboard.press(key)
    sheet.until("len(app.data) > 12")
    assert sheet.page.locator(".jp-Notebook .jp-Cell").count() == 1
    sheet.settle()

    sheet.page.locator(".tw-k").get_by_role("slider").focus()
    sheet.page.keyboard.press("ArrowRight")
    sheet.until("app.solver.k == 2")
    assert sheet.page.get_by_role("slider", name="Tracks k").count() == 1

    sheet.surface.focus()
    sheet.page.keyboard.press("Control+z")
    sheet.until("len(app.data) == 0")
