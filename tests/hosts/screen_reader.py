"""Works the editor through AT-SPI, and prints what it met as JSON. It needs Debian's Python."""

import json
import time

import pyatspi


def controls():
    found = {}
    for application in pyatspi.Registry.getDesktop(0):
        application.clear_cache()
        found |= {node.name: node for node in pyatspi.findAllDescendants(application, bool)}
    return found


def wait_for(probe):
    deadline = time.monotonic() + 60
    while not (result := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


def has_state(node, state):
    node.clear_cache()
    return node.getState().contains(state)


knob = wait_for(lambda: controls().get("Filter Cutoff"))
value, switch = knob.queryValue(), controls()["B On"]
met = {
    "roles": [knob.getRoleName(), switch.getRoleName(), controls()["A Mode"].getRoleName()],
    "value": [round(it) for it in (value.minimumValue, value.currentValue, value.maximumValue)],
    "description": knob.description,
    "place": list(knob.queryComponent().getExtents(pyatspi.DESKTOP_COORDS)),
}
value.currentValue = 500
wait_for(lambda: round(value.currentValue) == 500)
switch.queryAction().doAction(0)
wait_for(lambda: switch.queryValue().currentValue == 1)
knob.queryComponent().grabFocus()
wait_for(lambda: has_state(knob, pyatspi.STATE_FOCUSED))
print(json.dumps(met))
