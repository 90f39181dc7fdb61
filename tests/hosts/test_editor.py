"""The editor in a real window, in DawDreamer and alone, worked with xdotool under Xvfb."""

import json
import os
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import PROGRAM, VST3, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs X11")

# Places in the editor at its default size, in points.
POSITION_KNOB = (60, 300)
ZOOM_BUTTON = (950, 25)
PANEL_COLOUR = (0x1A, 0x1E, 0x26)


def xdotool(*words):
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True).stdout


class Desktop:
    def __init__(self, start, folder):
        self.screen = folder / "Xvfb_screen0"
        reader, writer = os.pipe()
        start(
            "Xvfb",
            "-displayfd",
            str(writer),
            "-screen",
            "0",
            "2600x1700x24",
            "-fbdir",
            folder,
            pass_fds=[writer],
        )
        os.environ["DISPLAY"] = ":" + os.read(reader, 16).decode().strip()
        start("openbox")
        wait_for(lambda: xdotool("get_num_desktops"), "the window manager")
        script = Path(__file__).with_name("editor_host.py")
        self.host = start(
            sys.executable, script, VST3, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def pixels(self):
        data = self.screen.read_bytes()
        header = struct.unpack(">25I", data[:100])
        image = np.frombuffer(data, np.uint8, offset=header[0] + 12 * header[19])
        return image.reshape(header[5], header[4], 4)[:, :, 2::-1]

    def editor(self):
        """The left, top, width and height of what the editor has painted, from its panels."""
        panels = (self.pixels() == PANEL_COLOUR).all(axis=2)
        columns, rows = (np.flatnonzero(panels.any(axis=axis)) for axis in (0, 1))
        return rows.size > 300 and (columns[0], rows[0], np.ptp(columns) + 1, np.ptp(rows) + 1)

    def open(self, instance):
        print(instance, file=self.host.stdin, flush=True)
        return wait_for(self.editor, "the editor")

    def point_at(self, place, zoom=1):
        left, top, *_ = self.editor()
        xdotool("mousemove", int(left + (place[0] - 6) * zoom), int(top + (place[1] - 6) * zoom))
        time.sleep(0.3)

    def close(self):
        xdotool("key", "alt+F4")
        answer = next(line for line in self.host.stdout if line.startswith("answer "))
        wait_for(lambda: not self.editor(), "the window to go")
        return json.loads(answer.removeprefix("answer "))


@pytest.fixture
def desktop(start, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", "")
    return Desktop(start, tmp_path)


def test_dragging_a_knob_changes_the_hosts_parameter(desktop):
    desktop.open(0)
    desktop.point_at(POSITION_KNOB)
    before = desktop.pixels().copy()
    xdotool(
        "mousedown",
        1,
        *["sleep", 0.15, "mousemove_relative", 0, 20] * 5,
        "sleep",
        0.3,
        "mouseup",
        1,
    )
    wait_for(lambda: (desktop.pixels() != before).any(), "a repaint")
    time.sleep(0.5)
    assert desktop.close()["position"] == pytest.approx(0.5, abs=0.11)


def test_it_fills_its_window_at_each_zoom_and_remembers_it(desktop):
    desktop.open(0)
    xdotool("getactivewindow", "windowmove", 20, 20, "sleep", 1)
    zoom = 1
    # The menu's rows lie below the button.
    for new_zoom, row in ((1.5, 4), (2, 6)):
        for place in (ZOOM_BUTTON, (ZOOM_BUTTON[0], 57 + 23 * row)):
            desktop.point_at(place, zoom)
            xdotool("mousedown", 1, "sleep", 0.3, "mouseup", 1, "sleep", 1.5)
        zoom = new_zoom
        size = pytest.approx((1188 * zoom, 748 * zoom), abs=6)
        wait_for(lambda size=size: (desktop.editor() or (0,) * 4)[2:] == size, f"zoom {zoom}")
    desktop.close()
    desktop.open(0)
    xdotool("getactivewindow", "windowmove", 20, 20)
    wait_for(lambda: desktop.editor()[2:] == size, "the remembered size")


def test_dragging_the_corner_resizes_the_window(desktop):
    desktop.open(0)
    desktop.point_at((1194, 754))
    xdotool("mousedown", 1, *["sleep", 0.3, "mousemove_relative", 40, 20] * 3)
    size = pytest.approx((1188 + 120, 748 + 60), abs=6)
    wait_for(lambda: (desktop.editor() or (0,) * 4)[2:] == size, "the larger window")


def test_two_editors_open_and_close_again_and_again_without_a_leak(desktop):
    answers = []
    for turn in range(20):
        desktop.open(turn % 2)
        answers.append(desktop.close())
    assert all(answer["peak"] > 0.1 for answer in answers)
    early, late = (
        {key: min(answer[key] for answer in part) for key in answers[0]}
        for part in (answers[4:8], answers[-4:])
    )
    assert late["threads"] <= early["threads"] and late["files"] <= early["files"]
    assert late["megabytes"] < early["megabytes"] + 24


def test_the_standalone_opens_as_it_was_closed(desktop, start, tmp_path):
    for turn, options in enumerate((["--set", "gain=-3"], [])):
        program = start(PROGRAM, "--backend", "dummy", *options)
        wait_for(desktop.editor, "the editor")
        desktop.point_at(POSITION_KNOB)
        xdotool("click", 5, "sleep", 1, "key", "alt+F4")
        assert program.wait(60) == 0
        wait_for(lambda: not desktop.editor(), "the window to go")
        state = json.loads((tmp_path / "Standalone.sequency").read_text())
        assert state["params"]["gain"] == -3
        assert state["params"]["a_position"] == pytest.approx(99 - turn, abs=0.01)
