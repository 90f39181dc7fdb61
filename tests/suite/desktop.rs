//! An X server for tests that open the editor.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::support::{Folder, run_again};

/// Places in the editor at its default size, in points.
pub const POSITION_KNOB: [i32; 2] = [60, 300];
pub const NEXT_PRESET: [i32; 2] = [793, 25];
pub const CORNER: [i32; 2] = [1194, 754];
const PANEL_COLOUR: [u8; 3] = [0x26, 0x1e, 0x1a];

pub struct Desktop(RustConnection);

/// Runs the calling test again in a process of its own, whose `DISPLAY` is a new server.
pub fn on_a_desktop(test: impl FnOnce(&Desktop)) {
    if std::env::var_os("SEQUENCY_OWN_DESKTOP").is_some() {
        return test(&Desktop(x11rb::connect(None).unwrap().0));
    }
    let options = ["-displayfd", "1", "-noreset", "-screen", "0", "2600x1700x24"];
    let mut server = Command::new("Xvfb").args(options).stdout(Stdio::piped()).spawn().unwrap();
    let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (home, display) = (Folder::new(), format!(":{number}"));
    let home = home.path("").display().to_string();
    let variables =
        [("SEQUENCY_OWN_DESKTOP", "1"), ("DISPLAY", &display), ("SEQUENCY_HOME", &home)];
    let outcome = std::panic::catch_unwind(|| run_again(&variables));
    Command::new("kill").arg(server.id().to_string()).status().unwrap();
    server.wait().unwrap();
    outcome.unwrap();
}

#[track_caller]
pub fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn xdotool(words: &str) {
    assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
}

pub fn press_at([x, y]: [i32; 2]) {
    xdotool(&format!("mousemove {x} {y} sleep 0.3 mousedown 1 sleep 0.3"));
}

/// Chooses the host's menu in that of the position knob.
pub fn ask_for_host_menu(scale: i32) {
    let [[x, y], [right, down]] = [POSITION_KNOB, [40, 105]].map(|it| it.map(|it| scale * it));
    xdotool(&format!(
        "mousemove {x} {y} sleep 0.5 click 3 sleep 1.5 mousemove_relative {right} {down} sleep 1 click 1"
    ));
}

impl Desktop {
    fn root(&self) -> Window {
        self.0.setup().roots[0].root
    }

    pub fn set_dpi(&self, dpi: u32) {
        let (name, text) = (AtomEnum::RESOURCE_MANAGER, format!("Xft.dpi:\t{dpi}\n"));
        let request = self.0.change_property8(
            PropMode::REPLACE,
            self.root(),
            name,
            AtomEnum::STRING,
            text.as_bytes(),
        );
        request.unwrap().check().unwrap();
    }

    /// A window that covers the screen.
    pub fn window(&self) -> Window {
        let (id, class, options) =
            (self.0.generate_id().unwrap(), WindowClass::INPUT_OUTPUT, Default::default());
        self.0.create_window(0, id, self.root(), 0, 0, 2600, 1700, 0, class, 0, &options).unwrap();
        self.0.map_window(id).unwrap().check().unwrap();
        id
    }

    /// The pixels round a place.
    pub fn patch_at(&self, [x, y]: [i32; 2]) -> Vec<u8> {
        let request = self.0.get_image(
            ImageFormat::Z_PIXMAP,
            self.root(),
            x as i16 - 30,
            y as i16 - 30,
            60,
            60,
            !0,
        );
        request.unwrap().reply().unwrap().data
    }

    /// Draws over whatever window is there, without its knowing.
    pub fn blot(&self, [x, y]: [i32; 2]) {
        let (pen, style) = (
            self.0.generate_id().unwrap(),
            CreateGCAux::new().subwindow_mode(SubwindowMode::INCLUDE_INFERIORS),
        );
        self.0.create_gc(pen, self.root(), &style).unwrap();
        let place = Rectangle { x: x as i16, y: y as i16, width: 9, height: 9 };
        self.0.poly_fill_rectangle(self.root(), pen, &[place]).unwrap().check().unwrap();
    }

    /// The next key that has gone down for one of our windows.
    pub fn next_key(&self) -> Option<Keycode> {
        std::iter::from_fn(|| self.0.poll_for_event().unwrap()).find_map(|event| match event {
            x11rb::protocol::Event::KeyPress(stroke) => Some(stroke.detail),
            _ => None,
        })
    }

    pub fn destroy(&self, window: Window) {
        self.0.destroy_window(window).unwrap().check().unwrap();
    }

    /// The size of the window inside `parent`.
    pub fn child_size(&self, parent: Window) -> Option<[i32; 2]> {
        let child = *self.0.query_tree(parent).unwrap().reply().unwrap().children.first()?;
        let shape = self.0.get_geometry(child).unwrap().reply().ok()?;
        Some([shape.width.into(), shape.height.into()])
    }

    /// Whether an editor of this size and scale shows the end of its top bar, and its last key.
    pub fn is_painted(&self, [width, height]: [i32; 2], scale: f32) -> bool {
        let colour = |inset: f32, y: f32| {
            let x = width as f32 - inset * scale;
            let request =
                self.0.get_image(ImageFormat::Z_PIXMAP, self.root(), x as i16, y as i16, 1, 1, !0);
            request.unwrap().reply().unwrap().data[..3].to_vec()
        };
        colour(9.0, 25.0 * scale) == PANEL_COLOUR
            && colour(14.0, height as f32 - 40.0 * scale)[1] > 150
    }
}
