"""The built VST3 in minihost, which is made with JUCE."""

import json
import random
import struct
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mido
import minihost
import numpy as np
import pytest
from conftest import FIXTURES, RATE, VST3, read_wav, render, strongest_hz, write_song

PHRASE = [
    (37, 0x90, 48, 127),
    (5000, 0x90, 67, 80),
    (9000, 0xB0, 64, 127),
    (12000, 0xE0, 0, 80),
    (15000, 0x80, 48, 0),
    (20000, 0xB0, 64, 0),
    (24000, 0x80, 67, 0),
]


def load(**settings):
    """An instance with parameters typed in by their host names."""
    plugin = minihost.Plugin(VST3, sample_rate=RATE, max_block_size=8192)
    for name, text in settings.items():
        index = plugin.find_param(name.replace("_", " "))
        plugin.set_param(index, plugin.param_from_text(index, text))
    return plugin


def play(plugin, events, length, block=512, automation=()):
    """Events and automation points each start with their sample."""
    output = np.zeros((2, length), np.float32)
    due = [{} for _ in range(2)]
    for by_block, points in zip(due, (events, automation), strict=True):
        for time, *rest in points:
            by_block.setdefault(time // block, []).append((time % block, *rest))
    for index, start in enumerate(range(0, length, block)):
        part = np.zeros((2, min(block, length - start)), np.float32)
        plugin.process_auto(np.zeros_like(part), part, *(points.get(index, []) for points in due))
        output[:, start : start + block] = part
    return output


def difference_db(expected, actual):
    assert np.abs(expected).max() > 0.01
    return 20 * np.log10(np.abs(expected - actual).max() / np.abs(expected).max() + 1e-15)


@pytest.mark.parametrize("start", [0, 1, 511, 512, 777])
def test_notes_start_on_their_sample(start):
    plugin = load(A_Table="pulse", A_Position="50")
    assert np.flatnonzero(play(plugin, [(start, 0x90, 60, 127)], 2048)[0])[0] == start
    assert plugin.latency_samples == 0


def test_automation_acts():
    plugin = load(A_Position="60")
    points = [
        (24000, plugin.find_param("Gain"), 40 / 70),
        (24000, plugin.find_param("Transpose"), 0.625),
    ]
    left = play(plugin, [(0, 0x90, 69, 127)], RATE, automation=points)[0]
    assert [np.abs(part).max() for part in (left[12000:23900], left[30000:])] == pytest.approx(
        [0.12, 0.012], rel=1e-3
    )
    assert [strongest_hz(part) for part in (left[:24000], left[30000:])] == pytest.approx(
        [440, 880], abs=0.1
    )


@pytest.mark.parametrize("block", [64, 333, 4096])
def test_it_matches_the_renderer(tmp_path, block):
    plugin = load(
        A_Table="vowels", A_Unison="3", Filter_On="on", Filter_Cutoff="1.5 kHz", Reverb_On="on"
    )
    settings = [
        "a_table=vowels",
        "a_unison=3",
        "filter_on=on",
        "filter_cutoff=1500",
        "reverb_on=on",
    ]
    song = write_song(tmp_path / "song.mid", PHRASE)
    expected = render(tmp_path, song, "--tail=0.5", *(f"--set={setting}" for setting in settings))
    assert difference_db(expected, play(plugin, PHRASE, RATE, block)) < -100


def test_restored_state_renders_the_same():
    first = load(A_Table="bell", A_Position="37.3", B_On="on", B_Engine="grain", Delay_On="on")
    expected = play(first, PHRASE, RATE)
    second = load(Transpose="5", Flanger_On="on")
    play(second, [], 512)
    second.set_state(first.get_state())
    second.reset()
    assert np.array_equal(play(second, PHRASE, RATE), expected)
    assert second.get_param_info(second.find_param("A Table"))["current_value_str"] == "Bell"


def with_document(plugin, document):
    """The plugin's state with another Sequency document in it, inside JUCE's envelope."""
    state = plugin.get_state()
    xml = state[8:].rstrip(b"\0").decode()
    before, rest = xml.split("<IComponent>")
    data = json.dumps({"params": {}, "fields": {"sequency": document}}).encode()
    # JUCE's own Base64: the length, then six bits at a time from the low end.
    digits = ".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+"
    groups = (int.from_bytes(data[at : at + 3], "little") for at in range(0, len(data), 3))
    encoded = "".join(digits[group >> shift & 63] for group in groups for shift in (0, 6, 12, 18))
    xml = f"{before}<IComponent>{len(data)}.{encoded}{rest[rest.index('</IComponent>') :]}"
    return state[:4] + struct.pack("<I", len(xml)) + xml.encode() + b"\0"


def test_state_with_embedded_files_round_trips_and_damaged_state_changes_nothing():
    first, second = load(), load()
    document = (FIXTURES / "format-1.sequency").read_text(encoding="utf-8")
    first.set_state(with_document(first, document))
    second.set_state(first.get_state())
    with pytest.raises(RuntimeError):
        second.set_state(with_document(second, document[:-100]))
    second.reset()
    events = [(0, 0x90, 48, 127), (4800, 0x90, 65, 127), (14400, 0xB0, 123, 0)]
    assert difference_db(read_wav(FIXTURES / "format-1.wav"), play(second, events, 24000)) < -60


def abuse(plugin, seed):
    dice = random.Random(seed)
    own = [
        index
        for index in range(plugin.num_params)
        if not plugin.get_param_info(index)["name"].startswith("MIDI")
    ]
    for turn in range(300):
        # Random settings soon cost many times a core, so few blocks are long.
        length = 8192 if turn == 100 else dice.choice([1, 64, dice.randrange(1, 300)])
        times = sorted(dice.randrange(length) for _ in range(dice.randrange(8)))
        statuses = [0x90, 0x90, 0x80, 0xA0, 0xB0, 0xD0, 0xE0]
        events = [
            (
                time,
                dice.choice(statuses) | dice.randrange(3),
                dice.randrange(128),
                dice.randrange(128),
            )
            for time in times
        ]
        points = [(time, dice.choice(own), dice.choice([0, 1, dice.random()])) for time in times]
        assert np.abs(play(plugin, events, length, length, points)).max() < 1e5


def test_instances_on_several_threads_survive_abuse():
    plugins = [load() for _ in range(3)]
    initial = plugins[0].get_state()
    for rate in (8000, 44100, 384000):
        for plugin in plugins:
            plugin.sample_rate = rate
        with ThreadPoolExecutor() as threads:
            list(threads.map(abuse, plugins, range(rate, rate + 3)))
        lift = [(0, 0xB0 | channel, number, 0) for channel in range(3) for number in (64, 66, 123)]
        for plugin in plugins:
            plugin.set_state(initial)
            assert not play(plugin, lift, rate, 4096)[:, -1000:].any(), "a note is stuck"
            plugin.reset()


def test_a_program_change_in_dawdreamer_plays_its_preset(tmp_path):
    engine = pytest.importorskip("dawdreamer").RenderEngine(RATE, 512)
    plugin = engine.make_plugin_processor("synth", VST3)
    indices = {it["name"]: it["index"] for it in plugin.get_parameters_description()}
    plugin.set_parameter(indices["Program Change"], 1)
    events = [(1200, 0xB0, 32, 3), (3600, 0xC0, 6), (4800, 0x90, 57, 127), (RATE, 0x80, 57, 0)]
    song = write_song(tmp_path / "song.mid", events)
    plugin.load_midi(str(song), all_events=True)
    engine.load_graph([(plugin, [])])
    engine.render(1)
    expected = render(tmp_path, song, "--preset", "Harmonium")[:, :RATE]
    assert difference_db(expected, engine.get_audio()) < -30


@pytest.mark.outside
def test_a_real_song_plays_as_it_renders(tmp_path):
    song = sorted(Path("/usr/share/games/openttd/baseset/openmsx").glob("*.mid"))[0]
    expected = render(tmp_path, song, "--tail=0")
    events, seconds = [], 0.0
    for message in mido.MidiFile(song):
        seconds += message.time
        if not message.is_meta and message.type != "sysex":
            events.append((int(seconds * RATE + 0.5), *[*message.bytes(), 0][:3]))
    assert abs(expected.shape[1] - seconds * RATE) <= 1
    played = play(load(), events, expected.shape[1])
    assert np.sqrt(np.mean((played - expected) ** 2) / np.mean(expected**2)) < 1e-3
