//! The editor in a window of Windows, worked with the mouse and the keyboard.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{GetDC, GetPixel, ReleaseDC};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::host::{Call, Host, View};
use crate::support::clap::document_of;
use crate::support::*;

/// Places in the editor at its default size.
const LOAD_BUTTON: [i32; 2] = [822, 67];
const FILE_NAME: [i32; 2] = [450, 597];
const CORNER: [i32; 2] = [1194, 754];
const PANEL_COLOUR: u32 = 0x26_1e_1a;

/// A host's window in the screen's corner.
struct Frame(HWND);

impl Frame {
    fn new() -> Self {
        let (style, no) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // SAFETY: the class is the system's, and both names end in a zero.
        Self(unsafe {
            CreateWindowExW(
                0,
                w!("STATIC"),
                w!("Host"),
                style,
                0,
                0,
                1900,
                1180,
                no,
                no,
                no,
                null(),
            )
        })
    }
}

struct Editor(HWND);

impl Editor {
    fn inside(frame: &Frame) -> Self {
        // SAFETY: it takes no pointer.
        Self(unsafe { GetWindow(frame.0, GW_CHILD) })
    }

    fn size(&self) -> [i32; 2] {
        let mut place = RECT::default();
        // SAFETY: there is room for the answer.
        unsafe { GetClientRect(self.0, &mut place) };
        [place.right, place.bottom]
    }

    /// As from an input method.
    fn take_text(&self, text: &str) {
        for unit in text.encode_utf16() {
            // SAFETY: the message carries no pointer.
            unsafe { PostMessageW(self.0, WM_CHAR, unit.into(), 1) };
            pump(0.02);
        }
    }

    /// Debian's Wine 8 shows nothing that any program draws with OpenGL inside another window.
    fn lift_onto_the_desktop(&self, frame: &Frame) {
        // SAFETY: both windows exist, and null stands for the desktop.
        unsafe { (SetParent(self.0, null_mut()), ShowWindow(frame.0, SW_HIDE)) };
    }

    /// Whether it has this size, and shows the end of its top bar and its last key.
    fn shows(&self, [width, height]: [i32; 2], scale: f32) -> bool {
        let scaled = |points: f32| (points * scale) as i32;
        let places =
            [[width - scaled(9.0), scaled(25.0)], [width - scaled(14.0), height - scaled(40.0)]];
        // SAFETY: the screen's context is given back.
        let [bar, key] = places.map(|[x, y]| unsafe {
            let screen = GetDC(null_mut());
            (GetPixel(screen, x, y), ReleaseDC(null_mut(), screen)).0
        });
        self.size() == [width, height] && bar == PANEL_COLOUR && key & 255 > 150
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: the window is ours.
        unsafe { DestroyWindow(self.0) };
    }
}

/// Runs the host's loop. Returns the keys that it saw going down, each with its window.
fn pump(seconds: f32) -> Vec<(HWND, usize)> {
    let (start, mut message, mut keys) = (Instant::now(), MSG::default(), Vec::new());
    while start.elapsed().as_secs_f32() < seconds {
        // SAFETY: there is room for the message.
        unsafe {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                std::thread::sleep(Duration::from_millis(2));
                continue;
            }
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
        keys.extend((message.message == WM_KEYDOWN).then_some((message.hwnd, message.wParam)));
    }
    keys
}

#[track_caller]
fn wait_until(mut done: impl FnMut() -> bool) {
    assert!((0..600).any(|_| (pump(0.1), done()).1), "gave up waiting");
}

fn mouse([x, y]: [i32; 2], button: MOUSE_EVENT_FLAGS) {
    // A jump of the cursor is no movement to a window, so it takes the last step by itself.
    // SAFETY: neither takes a pointer.
    unsafe { (SetCursorPos(x - 1, y), mouse_event(MOUSEEVENTF_MOVE, 1, 0, 0, 0)) };
    pump(0.3);
    // SAFETY: as above.
    unsafe { mouse_event(button, 0, 0, 0, 0) };
    pump(0.3);
}

fn click(place: [i32; 2]) {
    [MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP].into_iter().for_each(|button| mouse(place, button));
}

fn press(key: VIRTUAL_KEY, scan_code: u8) -> Vec<(HWND, usize)> {
    // SAFETY: it takes no pointer.
    let send = |way| unsafe { keybd_event(key as u8, scan_code, way, 0) };
    [0, KEYEVENTF_KEYUP].into_iter().for_each(send);
    pump(1.0)
}

#[test]
fn it_opens_loads_a_file_from_a_path_in_any_script_and_resizes() {
    let (folder, mut host, frame) = (Folder::new(), Host::new(), Frame::new());
    std::fs::create_dir(folder.path("Мои звуки 音")).unwrap();
    let octave = tone(2.0, 2048.0, 1.0);
    let path = folder.write("Мои звуки 音/Ωμέγα wave.wav", Wav::table(octave, 2048).bytes());
    let view = View::new(&host);
    view.attach(frame.0 as u32);
    let editor = Editor::inside(&frame);
    assert_eq!(editor.size(), [1200, 760]);
    pump(3.0);

    [LOAD_BUTTON, FILE_NAME].into_iter().for_each(click);
    editor.take_text(path.to_str().unwrap());
    assert_eq!(press(VK_RETURN, 0x1c), []);
    let table =
        |host: &Host| document_of(&[&[0; 8], &host.save()[..]].concat())["a"]["table"].take();
    wait_until(|| table(&host)["name"] == "Ωμέγα wave.wav");
    wait_until(|| host.idle().contains(&Call::Dirty));
    assert_near(
        host.play(&[(0.0, on(57))], 0.3, 512).hz(0.1, 0.3),
        440.0,
        0.01,
        "the table's pitch",
    );

    assert_eq!(press(VK_SPACE, 0x39), [(frame.0, VK_SPACE.into())]);

    mouse(CORNER, MOUSEEVENTF_LEFTDOWN);
    mouse(CORNER.map(|it| it + 100), MOUSEEVENTF_LEFTUP);
    wait_until(|| view.size()[0] > 1250 && editor.size() == view.size());
    editor.lift_onto_the_desktop(&frame);
    view.resize([1200, 780]);
    wait_until(|| editor.shows([1200, 780], 1.0));
    view.set_scale(1.5);
    wait_until(|| editor.shows([1800, 1170], 1.5));
}
