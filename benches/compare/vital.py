"""Plays notes on Vital for the comparison.

Each line of input is `PATCH RATE KEY SECONDS FILE`. The sound goes to the file as raw mono
32-bit floats, and the CPU time that it took is printed.
"""

import sys
import time

import vita

# The nearest to our driven saws, at the same gain or depth.
DRIVEN = {
    "fold": {"distortion_on": 1.0, "distortion_type": 2.0, "distortion_drive": 23.0},
    "drive": {"distortion_on": 1.0, "distortion_type": 0.0, "distortion_drive": 24.0},
    "pm": {
        "osc_2_on": 1.0,
        "osc_2_level": 0.0,
        "osc_1_distortion_type": 7.0,
        "osc_1_distortion_amount": 0.16,
        "osc_1_spectral_morph_type": 7.0,
        "osc_1_spectral_morph_amount": 0.0,
    },
    "ladder": {
        "filter_1_on": 1.0,
        "filter_1_model": 2.0,
        "filter_1_drive": 20.0,
        "filter_1_cutoff": 126.0,
        "filter_1_resonance": 0.5,
    },
}


def build(patch: str, rate: float) -> vita.Synth:
    """Returns the initial patch, a saw at 2x oversampling, or a variant of it."""
    synth = vita.Synth()
    synth.set_sample_rate(rate)
    settings = {}
    if patch == "unison":
        settings = {"osc_2_on": 1.0, "osc_2_transpose": 5.0, "osc_2_destination": 0.0}
        settings |= {"filter_1_on": 1.0, "filter_1_cutoff": 100.0}
        for oscillator in ("osc_1", "osc_2"):
            settings |= {f"{oscillator}_unison_voices": 16.0, f"{oscillator}_detune_power": 0.0}
    if patch == "warp":
        synth.connect_modulation("lfo_1", "osc_1_spectral_morph_amount")
        settings = {"osc_1_unison_voices": 16.0, "osc_1_detune_power": 0.0}
        settings |= {"osc_1_spectral_morph_type": 2.0, "modulation_1_amount": 0.3}
    settings |= DRIVEN.get(patch, {})
    controls = synth.get_controls()
    for name, value in settings.items():
        controls[name].set(value)
    return synth


def main() -> None:
    """Answers requests until the input ends."""
    for line in sys.stdin:
        patch, rate, key, seconds, path = line.rstrip("\n").split(" ", 4)
        synth = build(patch, float(rate))
        # A render has a fixed cost that a DAW would not pay, so that of a short one is taken off.
        times = []
        for length in (0.01, 0.01, 0.01 + float(seconds)):
            start = time.process_time()
            audio = synth.render(int(key), 1.0, length, length)
            times.append(time.process_time() - start)
        audio.mean(axis=0).tofile(path)
        print(times[2] - times[1], flush=True)


if __name__ == "__main__":
    main()
