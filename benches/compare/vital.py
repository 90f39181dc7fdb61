"""Plays notes on Vital for the comparison.

Each line of input is `PATCH RATE KEY SECONDS FILE`. The sound goes to the file as raw mono
32-bit floats, and the CPU time that it took is printed.
"""

import sys
import time

import vita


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
