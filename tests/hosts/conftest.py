"""What the tests in third-party hosts share. `cargo xtask test` sets the two paths."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

VST3 = str(Path(os.environ["SEQUENCY_BUNDLES"]) / "Sequency.vst3")
PROGRAM = os.environ["SEQUENCY_PROGRAM"]
RATE = 48000


def read_wav(path, dtype="<f4"):
    """The two channels of a WAV file."""
    data = Path(path).read_bytes()
    return np.frombuffer(data[data.index(b"data") + 8 :], dtype).reshape(-1, 2).T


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
