-- What Ardour gives its scripts, and what it looks for in them.
read_globals = {
  "ARDOUR", "AudioEngine", "Evoral", "Session", "Temporal", "ardour", "close_session",
  "create_session", "load_session", "self", "sleep",
}
globals = { "dsp_init", "dsp_ioconfig", "dsp_run", "midiout" }
