//! What an X11 window has to do beside `baseview`: know its place, hand keys to a host, and get drags
//! inside one.
//!
//! GTK's programs offer a drag only to the top-level window, which is the host's. That window is
//! therefore given a proxy of ours, which relays the XDND messages to the editor and back.

use std::cell::Cell;

use egui::accesskit::Rect;
use keyboard_types::{Key, KeyState, KeyboardEvent};
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        WM_STATE, XdndAware, XdndProxy, XdndEnter, XdndPosition, XdndStatus, XdndFinished, XdndActionCopy,
        UriList: b"text/uri-list",
    }
}

const XDND_VERSION: u32 = 5;

pub struct X11 {
    connection: RustConnection,
    atoms: Atoms,
    root: Window,
    editor: Window,
    proxy: Window,
    /// The window that we stand in for, and the one whose drag is being relayed.
    host: Cell<Option<Window>>,
    source: Cell<Window>,
    ticks: Cell<u32>,
    /// The key that was last handed on, and whether it went down.
    last_key: Cell<(Keycode, bool)>,
}

impl X11 {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        let editor = match window {
            RawWindowHandle::Xlib(handle) => handle.window as Window,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        let (connection, screen) = x11rb::connect(None).ok()?;
        let (root, proxy) =
            (connection.setup().roots.get(screen)?.root, connection.generate_id().ok()?);
        let atoms = Atoms::new(&connection).ok()?.reply().ok()?;
        connection
            .create_window(
                0,
                proxy,
                root,
                0,
                0,
                1,
                1,
                0,
                WindowClass::INPUT_ONLY,
                0,
                &Default::default(),
            )
            .ok()?;
        let (host, source, ticks, last_key) = Default::default();
        let x11 = Self { connection, atoms, root, editor, proxy, host, source, ticks, last_key };
        x11.set(proxy, atoms.XdndAware, AtomEnum::ATOM, XDND_VERSION)?;
        x11.set(proxy, atoms.XdndProxy, AtomEnum::WINDOW, proxy)?;
        Some(x11)
    }

    fn set(&self, window: Window, name: Atom, kind: AtomEnum, value: u32) -> Option<()> {
        self.connection
            .change_property32(PropMode::REPLACE, window, name, kind, &[value])
            .ok()?
            .check()
            .ok()
    }

    fn get(&self, window: Window, name: Atom) -> Option<u32> {
        self.connection
            .get_property(false, window, name, AtomEnum::ANY, 0, 1)
            .ok()?
            .reply()
            .ok()?
            .value32()?
            .next()
    }

    fn size(&self, window: Window) -> Option<[f64; 2]> {
        let shape = self.connection.get_geometry(window).ok()?.reply().ok()?;
        Some([shape.width.into(), shape.height.into()])
    }

    /// The editor's place on the screen.
    pub fn bounds(&self) -> Option<Rect> {
        let corner = self
            .connection
            .translate_coordinates(self.editor, self.root, 0, 0)
            .ok()?
            .reply()
            .ok()?;
        let ([width, height], [x0, y0]) =
            (self.size(self.editor)?, [corner.dst_x, corner.dst_y].map(f64::from));
        Some(Rect { x0, y0, x1: x0 + width, y1: y0 + height })
    }

    /// The top-level window round the editor.
    fn top(&self) -> Option<Window> {
        let parent = |&window: &Window| {
            Some(self.connection.query_tree(window).ok()?.reply().ok()?.parent)
                .filter(|&it| it != self.root && it != 0)
        };
        let above: Vec<Window> = std::iter::successors(parent(&self.editor), parent).collect();
        above
            .iter()
            .find(|&&it| self.get(it, self.atoms.WM_STATE).is_some())
            .or(above.last())
            .copied()
    }

    /// Hands the space bar, a letter or a sign to the host. X11 gives a key to the focused window alone.
    pub fn pass_key(&self, event: &KeyboardEvent) -> Option<()> {
        let Key::Character(text) = &event.key else { return None };
        // The symbols of ASCII are its codes.
        let symbol = u32::from(text.chars().next().filter(char::is_ascii)?);
        let Setup { min_keycode, max_keycode, .. } = *self.connection.setup();
        let keys = self
            .connection
            .get_keyboard_mapping(min_keycode, max_keycode - min_keycode + 1)
            .ok()?
            .reply()
            .ok()?;
        let place = keys
            .keysyms
            .iter()
            .position(|&it| it == symbol)?
            .checked_div(keys.keysyms_per_keycode.into())?;
        let (code, is_down, top) =
            (min_keycode + place as u8, event.state == KeyState::Down, self.top()?);
        // A host may hand it straight back.
        if self.last_key.replace((code, is_down)) == (code, is_down) {
            return None;
        }
        let held = [
            (event.modifiers.shift(), KeyButMask::SHIFT),
            (event.modifiers.ctrl(), KeyButMask::CONTROL),
            (event.modifiers.alt(), KeyButMask::MOD1),
        ];
        let stroke = KeyPressEvent {
            response_type: if is_down { KEY_PRESS_EVENT } else { KEY_RELEASE_EVENT },
            detail: code,
            root: self.root,
            event: top,
            state: held
                .into_iter()
                .filter(|it| it.0)
                .fold(KeyButMask::default(), |all, it| all | it.1),
            same_screen: true,
            ..Default::default()
        };
        self.connection.send_event(false, top, EventMask::NO_EVENT, stroke).ok()?.check().ok()
    }

    /// That window, unless it is mostly other things, which may take drops themselves.
    fn find_host(&self) -> Option<Window> {
        let top = self.top()?;
        let [own, whole] = [self.size(self.editor)?, self.size(top)?].map(|size| size[0] * size[1]);
        let is_free = self
            .get(top, self.atoms.XdndProxy)
            .is_none_or(|proxy| proxy == self.proxy || self.size(proxy).is_none());
        (own > 0.6 * whole && is_free).then_some(top)
    }

    fn stand_in_for(&self, host: Option<Window>) {
        let before = self.host.replace(host).filter(|&before| Some(before) != host);
        if let Some(before) =
            before.filter(|&it| self.get(it, self.atoms.XdndProxy) == Some(self.proxy))
        {
            let _ =
                self.connection.delete_property(before, self.atoms.XdndProxy).map(|it| it.check());
        }
        host.and_then(|host| self.set(host, self.atoms.XdndProxy, AtomEnum::WINDOW, self.proxy));
    }

    /// Looks for the host's window again, for a while, as hosts map and reparent theirs late.
    pub fn look_again(&self) {
        self.ticks.set(0);
    }

    /// Call it often.
    pub fn relay(&self) {
        let ticks = self.ticks.replace(self.ticks.get().saturating_add(1));
        if ticks.is_power_of_two() && ticks <= 256 {
            self.stand_in_for(self.find_host());
        }
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            if let (Event::ClientMessage(message), Some(host)) = (event, self.host.get()) {
                self.pass_on(message.type_, message.data.as_data32(), host);
            }
        }
    }

    /// The first word names the sender.
    fn pass_on(&self, kind: Atom, mut words: [u32; 5], host: Window) {
        let Atoms {
            XdndEnter,
            XdndPosition,
            XdndStatus,
            XdndFinished,
            XdndActionCopy,
            UriList,
            ..
        } = self.atoms;
        let receiver = if [XdndStatus, XdndFinished].contains(&kind) {
            words[0] = host;
            self.source.get()
        } else {
            self.source.set(std::mem::replace(&mut words[0], self.proxy));
            self.editor
        };
        // If the source has no files, the editor finds that out as it asks for them.
        if kind == XdndEnter {
            words = [words[0], words[1] & !1, UriList, 0, 0];
        } else if kind == XdndPosition {
            words[4] = XdndActionCopy;
        }
        let message = ClientMessageEvent::new(32, receiver, kind, words);
        let _ = self
            .connection
            .send_event(false, receiver, EventMask::NO_EVENT, message)
            .map(|it| it.check());
    }
}

impl Drop for X11 {
    fn drop(&mut self) {
        self.stand_in_for(None);
    }
}
