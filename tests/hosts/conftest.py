"""What the tests in third-party hosts share. `cargo xtask test` sets the two paths."""

import os
import subprocess
import time
from pathlib import Path

import mido
import numpy as np
import pytest

VST3 = str(Path(os.environ["SEQUENCY_BUNDLES"]) / "Sequency.vst3")
PROGRAM = os.environ["SEQUENCY_PROGRAM"]
RATE = 48000
FIXTURES = Path(__file__).parent.parent / "fixtures"


def read_wav(path, dtype="<f4"):
    """The two channels of a WAV file."""
    data = Path(path).read_bytes()
    return np.frombuffer(data[data.index(b"data") + 8 :], dtype).reshape(-1, 2).T


def render(tmp_path, song, *options):
    """What `sequency render` makes of a MIDI file."""
    subprocess.run([PROGRAM, "render", song, "-o", tmp_path / "out.wav", *options], check=True)
    return read_wav(tmp_path / "out.wav")


def write_song(path, events):
    """A tick is a sample at 120 beats a minute."""
    track, last = mido.MidiTrack(), 0
    for tick, *message in events:
        track.append(mido.Message.from_bytes(message, time=tick - last))
        last = tick
    mido.MidiFile(ticks_per_beat=RATE // 2, tracks=[track]).save(path)
    return path


def strongest_hz(samples):
    size = 1 << 20
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size)).argmax() * RATE / size


def wait_for(probe, what):
    """Returns the first true result of `probe`."""
    deadline = time.monotonic() + 60
    while not (result := probe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("SEQUENCY_HOME", str(tmp_path))
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS", raising=False)


@pytest.fixture
def start():
    """Starts programs, and ends them after the test."""
    processes = []

    def start(*words, **options):
        processes.append(subprocess.Popen(words, **options))
        return processes[-1]

    yield start
    for process in reversed(processes):
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
