"""The built VST3 in Ardour, on its own host: projects are made, saved, reopened and bounced."""

import base64
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import FIXTURES, RATE, VST3, read_wav, render, write_song

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Debian's Ardour")

HERE = Path(__file__).parent
NOTES = [(4800, 0x90, 57, 127), (91200, 0x80, 57, 0)]


class Ardour:
    def __init__(self, home):
        library = max(Path("/usr/lib").glob("ardour[0-9]*"))
        self.name, self.home, self.folder = library.name, home, home / "song"
        self.environment = os.environ | {"HOME": str(home), "LD_LIBRARY_PATH": str(library)}
        for variable in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            self.environment.pop(variable, None)
        scripts = home / ".config" / self.name / "scripts"
        scripts.mkdir(parents=True)
        for script in ("ardour_notes.lua", "ardour_onsets.lua"):
            shutil.copy(HERE / script, scripts)
        bundle = shutil.copytree(VST3, home / ".vst3" / "Sequency.vst3")
        self.run(library / "ardour-vst3-scanner", bundle)

    def run(self, *words):
        done = subprocess.run(
            words, env=self.environment, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def project(self, *words):
        """Makes or opens the project, saves it, and returns its parameters."""
        said = self.run(f"{self.name}-lua", HERE / "ardour_project.lua", self.folder, *words)
        rows = (line.split("=") for line in said.splitlines() if line.startswith("parameter"))
        return {name: float(value) for _, name, value in rows}

    def edit(self, change):
        tree = ElementTree.parse(self.folder / "song.ardour")
        change(tree)
        tree.write(self.folder / "song.ardour")

    def mark_two_seconds(self, flags):
        span = {"id": "99999", "name": "span", "start": "0", "end": str(2 * RATE)}
        span |= {"flags": flags, "locked": "0"}
        self.edit(lambda tree: ElementTree.SubElement(tree.find("Locations"), "Location", span))

    def bounce(self):
        self.mark_two_seconds("IsSessionRange")
        output = self.home / "bounce.wav"
        self.run(f"{self.name}-export", "-b", "float", "-o", output, self.folder, "song")
        return read_wav(output)[:, : 2 * RATE]


@pytest.fixture
def ardour(tmp_path):
    return Ardour(tmp_path)


def level_db(samples, start, end):
    return 10 * np.log10(np.mean(samples[:, int(start * RATE) : int(end * RATE)] ** 2))


def test_values_and_automation_survive_saving_and_bounce_as_they_render(ardour, tmp_path):
    # Gain runs from -60 to 10 dB.
    made = ardour.project("make", "A Position=0.25", "Filter On=1", f"Gain={60 / 70}>{54 / 70}")
    assert (made["A Position"], made["Filter On"]) == (0.25, 1)
    assert ardour.project("open") == made
    song = write_song(tmp_path / "song.mid", NOTES)
    expected = render(tmp_path, song, "--set=a_position=25", "--set=filter_on=on")
    bounce = ardour.bounce()
    for start, end, gain_db in ((0.2, 0.9, 0), (1.2, 1.8, -6)):
        difference = level_db(bounce, start, end) - level_db(expected, start, end)
        assert difference == pytest.approx(gain_db, abs=0.01)


def test_a_released_state_with_embedded_files_opens_saves_and_bounces_whole(ardour, tmp_path):
    def take_released_state(tree):
        plugin = tree.find(".//Processor[@type='vst3']")
        for node in plugin.findall("Controllable"):
            plugin.remove(node)
        for node in plugin.findall("vst3/Port"):
            plugin.find("vst3").remove(node)
        state = (FIXTURES / "format-1.vst3-state").read_bytes()
        # A `.vstpreset`: a header with the class id, the state, and a list of its one chunk.
        head = base64.b64decode(plugin.find("vst3/chunk").text)[:40]
        entry = b"Comp" + (48).to_bytes(8, "little") + len(state).to_bytes(8, "little")
        preset = head + (48 + len(state)).to_bytes(8, "little") + state + b"List\1\0\0\0" + entry
        plugin.find("vst3/chunk").text = base64.b64encode(preset).decode()

    ardour.project("make")
    ardour.edit(take_released_state)
    ardour.project("open")
    song = write_song(tmp_path / "song.mid", NOTES)
    expected = render(tmp_path, song, "--preset", FIXTURES / "format-1.sequency")
    assert level_db(ardour.bounce(), 0, 1.9) == pytest.approx(level_db(expected, 0, 1.9), abs=0.1)


def test_a_latched_arpeggio_keeps_to_the_grid_of_a_looping_transport(ardour):
    ardour.project("make", "Arp On=1", "Arp Latch=1", "Amp Release=0", "Amp Attack=0")
    ardour.mark_two_seconds("IsAutoLoop")
    played = ardour.project("loop")
    # A sixteenth is 6000 samples, so these are three passes.
    first, *others = np.diff([played[f"onset {index}"] for index in range(1, 49)])
    assert set(others) == {6000}
    # Ardour tells its position in ticks of 12.5 samples, and the first step has few to go by.
    assert abs(first - 6000) < 12.5
