ardour { type = "dsp", name = "Notes", description = "Plays A3 from 0.1 s to 1.9 s." }

local MESSAGES = { [4800] = { 0x90, 57, 127 }, [91200] = { 0x80, 57, 0 } }

function dsp_ioconfig()
  return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 0 } }
end

function dsp_run(_, _, len)
  local start = Session:transport_sample()
  for sample, data in pairs(MESSAGES) do
    if Session:transport_rolling() and start <= sample and sample < start + len then
      table.insert(midiout, { time = sample - start + 1, data = data })
    end
  end
end
