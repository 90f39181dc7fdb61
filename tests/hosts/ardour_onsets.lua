ardour { type = "dsp", name = "Onsets", description = "Notes the samples at which sound starts." }

local played, quiet_for, count = 0, 100, 0

function dsp_ioconfig()
  return { { audio_in = 2, audio_out = 2 } }
end

function dsp_init()
  self:shmem():allocate(256)
  self:shmem():clear()
end

function dsp_run(inputs, _, len)
  if not Session:transport_rolling() then return end
  local samples, onsets = inputs[1]:array(), self:shmem():to_int(0):array()
  for at = 1, len do
    local is_quiet = math.abs(samples[at]) < 1e-6
    if not is_quiet and quiet_for > 50 and count < 255 then
      count = count + 1
      onsets[count] = played + at - 1
    end
    quiet_for = is_quiet and quiet_for + 1 or 0
  end
  played = played + len
end
