"""The editor in a real window, in DawDreamer and alone, worked with xdotool under Xvfb."""

import json
import os
import struct
import subprocess
import sys
import time
import wave
from pathlib import Path

import numpy as np
import pytest
from conftest import PROGRAM, VST3, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs X11")

# Places in the editor at its default size, in points.
POSITION_KNOB = (60, 300)
ZOOM_BUTTON = (997, 25)
GRAINS_TARGET = (800, 150)
ACCENT_COLOUR = (0x4F, 0xD1, 0xE0)
DEBIAN_PYTHON = "/usr/bin/python3"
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


@pytest.fixture
def session_bus(start, tmp_path, monkeypatch):
    """A bus of our own on which a screen reader is said to run."""
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("GSETTINGS_BACKEND", "memory")
    words = ["dbus-daemon", "--session", "--nofork", "--print-address"]
    bus = start(*words, stdout=subprocess.PIPE, text=True)
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", bus.stdout.readline().strip())
    call = "--session --print-reply --dest=org.a11y.Bus /org/a11y/bus"
    call += " org.freedesktop.DBus.Properties.Set string:org.a11y.Status"
    for name in ("IsEnabled", "ScreenReaderEnabled"):
        words = ["dbus-send", *call.split(), f"string:{name}", "variant:boolean:true"]
        subprocess.run(words, check=True, capture_output=True)


def drop_a_sample(desktop, start, folder):
    """Drags a sample from another program's window onto the grains."""
    path = folder / "Töne 100% A3.wav"
    with wave.open(str(path), "w") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes((9000 * np.sin(np.arange(30001) * 0.0288)).astype("<i2").tobytes())
    script = Path(__file__).with_name("file_manager.py")
    source = start(DEBIAN_PYTHON, script, path, stdout=subprocess.PIPE, text=True)
    window = wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "^Files$"), "the files")
    time.sleep(1)
    lit = (desktop.pixels() == ACCENT_COLOUR).all(axis=2).sum()
    xdotool("mousemove", "--window", window.strip(), 15, 15, "sleep", 0.3, "mousedown", 1)
    xdotool(*["sleep", 0.2, "mousemove_relative", "--", -20, -20] * 4)
    for step in (-9, -6, -3, 0):
        desktop.point_at((GRAINS_TARGET[0] + step, GRAINS_TARGET[1]))
    wait_for(
        lambda: (desktop.pixels() == ACCENT_COLOUR).all(axis=2).sum() > lit + 1000, "a lit target"
    )
    xdotool("mouseup", 1)
    assert source.stdout.readline() == "ended\n"
    source.terminate()
    time.sleep(1.5)
    desktop.point_at((600, 700))
    xdotool("click", 2, "sleep", 0.5)


def test_a_file_is_dragged_from_another_window_into_the_plugin(desktop, start, tmp_path):
    desktop.open(0)
    drop_a_sample(desktop, start, tmp_path)
    assert desktop.close()["engine"] == "Grain"


def test_a_file_is_dragged_from_another_window_into_the_standalone(desktop, start, tmp_path):
    program = start(PROGRAM, "--backend", "dummy")
    wait_for(desktop.editor, "the editor")
    drop_a_sample(desktop, start, tmp_path)
    xdotool("key", "alt+F4")
    assert program.wait(60) == 0
    state = json.loads((tmp_path / "Standalone.sequency").read_text())
    assert (state["params"]["a_engine"], state["a"]["zones"][0]["name"]) == (
        "grain",
        "Töne 100% A3.wav",
    )


def test_a_screen_reader_finds_reads_and_sets_the_plugins_controls(session_bus, desktop):
    left, top, *_ = desktop.open(0)
    desktop.point_at((600, 700))
    xdotool("click", 2)
    script = Path(__file__).with_name("screen_reader.py")
    met = json.loads(subprocess.check_output([DEBIAN_PYTHON, script], timeout=120))
    assert met["roles"] == ["slider", "toggle button", "combo box"]
    assert met["value"] == [20, 2000, 20000] and met["description"].startswith("2 kHz. ")
    assert met["place"][:2] == pytest.approx([left + 20, top + 580], abs=20)
    # 500 Hz on a knob that spans a factor of 1000.
    assert desktop.close()["cutoff"] == pytest.approx(np.log10(500 / 20) / 3, abs=1e-4)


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
