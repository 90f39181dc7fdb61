"""DawDreamer with two instances that hold notes. Each line of input names one to open.

When its window has been closed, a line of JSON tells what the host knows.
"""

import ctypes
import json
import os
import sys
import threading
import time
from pathlib import Path

import dawdreamer

# As DAWs do. JUCE may ask about a window that has just closed, and Xlib would then end the process.
ignore_error = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore_error)

engines = [dawdreamer.RenderEngine(48000, 512) for _ in range(2)]
plugins = [engine.make_plugin_processor("synth", sys.argv[1]) for engine in engines]
for engine, plugin in zip(engines, plugins, strict=True):
    plugin.add_midi_note(57, 127, 0, 10)
    engine.load_graph([(plugin, [])])


def keep_playing():
    while True:
        engines[1].render(0.1)
        time.sleep(0.1)


threading.Thread(target=keep_playing, daemon=True).start()
for line in sys.stdin:
    plugin = plugins[int(line)]
    plugin.open_editor()
    engines[0].render(0.1)
    indices = {plugin.get_parameter_name(index): index for index in range(250)}
    answer = {
        "position": plugin.get_parameter(indices["A Position"]),
        "cutoff": plugin.get_parameter(indices["Filter Cutoff"]),
        "engine": plugin.get_parameter_text(indices["A Engine"]),
        "peak": float(abs(engines[0].get_audio()).max()),
        "megabytes": int(Path("/proc/self/statm").read_text().split()[1])
        * os.sysconf("SC_PAGESIZE")
        / 2**20,
        "threads": len(os.listdir("/proc/self/task")),
        "files": len(os.listdir("/proc/self/fd")),
    }
    print("answer", json.dumps(answer), flush=True)
os._exit(0)
