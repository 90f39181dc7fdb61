-- Makes the project "song" in the folder arg[1], or opens it if arg[2] is "open", and prints every
-- parameter that Ardour lists. Each later argument is NAME=POSITION, or NAME=FROM>TO for automation
-- that moves after one second. With "loop" it opens the project, plays its first two seconds round
-- and round, and prints the samples at which notes start.
local folder, rate = arg[1], 48000
assert(AudioEngine:set_backend("None (Dummy)", "", ""))

local function each_parameter(insert, visit)
  local plugin, index = insert:to_insert():plugin(0), 0
  for port = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_is_control(port) then
      visit(plugin:parameter_label(port), index, port)
      index = index + 1
    end
  end
end

local function apply(insert, index, port, setting)
  local from, to = setting:match("(.*)>(.*)")
  if not from then
    return assert(ARDOUR.LuaAPI.set_processor_param(insert, index, tonumber(setting)))
  end
  local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
  for sample, value in pairs({ [0] = from, [rate] = from, [rate + 4800] = to }) do
    points:editor_add(Temporal.timepos_t(sample), tonumber(value), false)
  end
  local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, port)
  insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
end

local function make()
  assert(create_session(folder, "song", rate))
  ARDOUR.LuaAPI.list_plugins()
  local synth = ARDOUR.LuaAPI.new_plugin_info("Sequency", ARDOUR.PluginType.VST3)
  assert(not synth:isnil(), "Ardour does not list the plugin")
  local track = Session:new_midi_track(
    ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2),
    true, synth, ARDOUR.PresetRecord(), nil, 1, "Synth", ARDOUR.PresentationInfo.max_order,
    ARDOUR.TrackMode.Normal, false, false):front()
  local insert, settings = track:the_instrument(), {}
  local notes = ARDOUR.LuaAPI.new_luaproc(Session, "Notes")
  assert(track:add_processor_by_index(notes, 0, nil, true) == 0)
  notes:activate()
  for at = 3, #arg do
    local name, setting = arg[at]:match("(.*)=(.*)")
    settings[name] = setting
  end
  each_parameter(insert, function(name, index, port)
    if settings[name] then apply(insert, index, port, settings[name]) end
  end)
end

local function loop()
  local recorder = ARDOUR.LuaAPI.new_luaproc(Session, "Onsets")
  assert(Session:route_by_name("Synth"):add_processor_by_index(recorder, 2, nil, true) == 0)
  recorder:activate()
  Session:request_play_loop(true, false)
  sleep(7)
  local onsets = recorder:to_insert():plugin(0):to_luaproc():shmem():to_int(0):array()
  for index = 1, 48 do print("parameter=onset " .. index .. "=" .. onsets[index]) end
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  sleep(1)
end

if arg[2] == "make" then make() else assert(load_session(folder, "song")) end
if arg[2] == "loop" then loop() end
-- Values reach the plugin in the engine's next blocks.
sleep(1)
local insert = Session:route_by_name("Synth"):the_instrument()
each_parameter(insert, function(name, index)
  print("parameter=" .. name .. "=" .. ARDOUR.LuaAPI.get_processor_param(insert, index))
end)
assert(Session:save_state("", false, false, false, false, false) == 0)
close_session()
