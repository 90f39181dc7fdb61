"""A GTK window that the files on the command line can be dragged from. It needs Debian's Python."""

import sys
from pathlib import Path

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # noqa: E402

uris = [Path(name).as_uri() for name in sys.argv[1:]]
window, button = Gtk.Window(title="Files"), Gtk.Button()
button.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
button.drag_source_add_uri_targets()
button.connect("drag-data-get", lambda _, __, data, *___: data.set_uris(uris))
button.connect("drag-failed", lambda *_: print("failed", flush=True))
button.connect("drag-end", lambda *_: print("ended", flush=True))
window.add(button)
window.move(2300, 1400)
window.show_all()
Gtk.main()
