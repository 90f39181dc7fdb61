//! What the window does on Windows beyond baseview, which swallows every key.

use std::cell::Cell;

use keyboard_types::{Key, KeyState, KeyboardEvent};
use raw_window_handle::RawWindowHandle;
use windows::Win32::Foundation::{HWND, LPARAM, WPARAM};
use windows::Win32::UI::Input::KeyboardAndMouse::{MAPVK_VK_TO_VSC, MapVirtualKeyW, VkKeyScanW};
use windows::Win32::UI::WindowsAndMessaging::{GetParent, PostMessageW, WM_KEYDOWN, WM_KEYUP};

pub struct Win32 {
    window: HWND,
    last_key: Cell<(u8, bool)>,
}

impl Win32 {
    pub fn new(handle: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = handle else { return None };
        Some(Self { window: HWND(handle.hwnd.get() as _), last_key: Cell::default() })
    }

    /// Hands the space bar, a letter or a sign on to the host's window.
    pub fn pass_key(&self, event: &KeyboardEvent) -> Option<()> {
        let Key::Character(text) = &event.key else { return None };
        // SAFETY: it takes no pointer.
        let [key, _] = unsafe { VkKeyScanW(text.encode_utf16().next()?) }.to_le_bytes();
        let is_down = event.state == KeyState::Down;
        // A host may hand it straight back.
        if key == u8::MAX || self.last_key.replace((key, is_down)) == (key, is_down) {
            return None;
        }
        let (message, state) = if is_down { (WM_KEYDOWN, 0) } else { (WM_KEYUP, 3 << 30) };
        // SAFETY: none takes a pointer, and a window that has gone only makes them fail.
        unsafe {
            let details = state | MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) << 16 | 1;
            let host = GetParent(self.window).ok()?;
            PostMessageW(Some(host), message, WPARAM(key.into()), LPARAM(details as isize)).ok()
        }
    }
}
