"""The standalone under JACK's dummy driver."""

import os
import subprocess
import sys

import numpy as np
import pytest
from conftest import PROGRAM, RATE, read_wav, strongest_hz, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs JACK's example clients")


def test_it_plays_live_midi(start, tmp_path, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"sequency-test-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.delenv("DISPLAY", raising=False)

    def wait_for_port(name):
        listing = ["jack_lsp", "--connections"]
        wait_for(
            lambda: name in subprocess.run(listing, capture_output=True, text=True).stdout, name
        )

    start("jackd", "--no-realtime", "--sync", "-d", "dummy", "-r", str(RATE), "-p", "2048")
    wait_for_port("system:playback_1")
    # A4 for the first half of every second.
    start("jack_midiseq", "keys", str(RATE), "0", "69", str(RATE // 2))
    wait_for_port("keys:out")
    start(PROGRAM, "--midi-input", "keys:out", "--set", "transpose=12")
    wait_for_port("   sequency:midi_input")
    ports = ["sequency:output_1", "sequency:output_2"]
    subprocess.run(
        ["jack_rec", "-f", tmp_path / "live.wav", "-d", "3", *ports], check=True, timeout=60
    )

    left = read_wav(tmp_path / "live.wav", "<i2")[0].astype(float)
    assert strongest_hz(left) == pytest.approx(880, abs=3)
    sounding = np.abs(left[-2 * RATE :]).reshape(-1, 480).max(axis=1) > 50
    assert 0.4 < sounding.mean() < 0.65


def test_a_missing_server_gets_one_line(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"sequency-absent-{os.getpid()}")
    result = subprocess.run([PROGRAM, "play", "--backend", "jack"], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (1, "error: no JACK server is running\n")
