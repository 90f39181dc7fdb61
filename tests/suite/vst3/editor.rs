//! The editor in a real window, worked with the mouse.

use super::host::{Call, Host, View};
use super::project::newer_state;
use crate::desktop::*;
use crate::support::*;

const SIZE: [i32; 2] = [1200, 760];

fn open(desktop: &Desktop, host: &Host) -> (View, u32) {
    let (view, window) = (View::new(host), desktop.window());
    view.attach(window);
    wait_until(|| desktop.is_painted(SIZE, 1.0));
    (view, window)
}

/// The plugin's calls, up to one that is `wanted` and whatever comes with it.
#[track_caller]
fn calls_until(host: &Host, wanted: impl Fn(&Call) -> bool) -> Vec<Call> {
    let mut calls = Vec::new();
    wait_until(|| {
        calls.extend(host.idle());
        calls.iter().any(&wanted)
    });
    calls
}

#[test]
fn a_drag_takes_effect_with_the_engine_stopped_and_is_one_gesture_for_the_host() {
    on_a_desktop(|desktop| {
        let mut host = Host::new();
        host.audio.set_processing(false);
        let (_view, id) = (open(desktop, &host), host.id("A Position"));
        press_at(POSITION_KNOB);
        xdotool("mousemove_relative 0 40 sleep 0.3 mousemove_relative 0 40 sleep 0.3");
        let mut calls = calls_until(&host, |call| matches!(call, Call::Edit(..)));
        xdotool("mouseup 1");
        calls.extend(calls_until(&host, |&call| call == Call::End(id)));
        assert!(calls.contains(&Call::Dirty));
        calls.retain(|&call| call != Call::Dirty);
        let value = host.value(id);
        assert!((0.3..0.9).contains(&value));
        assert_eq!(calls[0], Call::Begin(id));
        assert!(calls[1..calls.len() - 1].iter().all(|call| matches!(call, Call::Edit(..))));
        assert_eq!(calls[calls.len() - 2], Call::Edit(id, value));
        host.audio.set_processing(true);
        let expected = hold(&sound(&format!("a_position={}", 100.0 * value)), 60, 0.1);
        assert_below(
            difference_db(&expected.left, &host.play(&[(0.0, on(60))], 0.1, 512).left),
            -100.0,
            value,
        );
    });
}

#[test]
fn automation_repaints_the_window_with_no_mouse_near_and_at_rest_it_is_not_painted() {
    on_a_desktop(|desktop| {
        let mut host = Host::new();
        let _view = open(desktop, &host);
        std::thread::sleep(std::time::Duration::from_secs(2));
        let before = desktop.patch_at(POSITION_KNOB);
        desktop.blot(POSITION_KNOB);
        let blotted = desktop.patch_at(POSITION_KNOB);
        std::thread::sleep(std::time::Duration::from_secs(1));
        assert!(blotted != before && desktop.patch_at(POSITION_KNOB) == blotted);
        host.play(&[(0.0, set("A Position", 10))], 0.1, 512);
        wait_until(|| ![&before, &blotted].contains(&&desktop.patch_at(POSITION_KNOB)));
    });
}

#[test]
fn the_space_bar_reaches_the_host_after_a_click_on_a_knob_and_an_arrow_key_does_not() {
    const SPACE: u8 = 65;
    on_a_desktop(|desktop| {
        let host = Host::new();
        let _view = open(desktop, &host);
        press_at(POSITION_KNOB);
        xdotool("mouseup 1 sleep 1 key Down space");
        calls_until(&host, |call| matches!(call, Call::Edit(..)));
        wait_until(|| desktop.next_key().inspect(|&key| assert_eq!(key, SPACE)).is_some());
    });
}

#[test]
fn a_right_click_offers_the_hosts_own_menu_at_the_knob() {
    on_a_desktop(|desktop| {
        let host = Host::new();
        let _view = open(desktop, &host);
        ask_for_host_menu(1);
        let calls = calls_until(&host, |_| true);
        let [Call::Menu(id, [x, y])] = calls[..] else { panic!("{calls:?}") };
        assert!(
            id == host.id("A Position")
                && (x - POSITION_KNOB[0]).abs().max((y - POSITION_KNOB[1]).abs()) < 20
        );
    });
}

#[test]
fn a_preset_loads_whole_and_takes_the_place_of_a_newer_state() {
    on_a_desktop(|desktop| {
        let mut host = Host::new();
        host.load(&newer_state());
        let _view = open(desktop, &host);
        assert!(host.idle().is_empty() && host.save() == newer_state());
        press_at(NEXT_PRESET);
        xdotool("mouseup 1");
        calls_until(&host, |&call| call == Call::Dirty);
        let name = || {
            let state = [&[0; 8], &host.save()[..]].concat();
            clap::document_of(&state)["name"].as_str().unwrap_or("Init").to_owned()
        };
        wait_until(|| name() != "Init");
        let preset = sequency::Sound::preset(name()).unwrap();
        let take = host.play(&[(0.0, on(60))], 0.5, 512);
        assert_below(difference_db(&hold(&preset, 60, 0.5).left, &take.left), -100.0, "preset");
    });
}

#[test]
fn the_size_told_to_the_host_is_the_windows_at_any_scale() {
    on_a_desktop(|desktop| {
        // The desktop's setting, the host's scale before and after attaching, and what holds.
        for (dpi, before, after, scale) in [
            (192, None, None, 2.0),
            (96, Some(2.0), None, 2.0),
            (192, Some(1.5), None, 1.5),
            (96, None, Some(1.5), 1.5),
            (192, None, Some(1.0), 1.0),
            (192, Some(2.0), Some(2.0), 2.0),
        ] {
            desktop.set_dpi(dpi);
            let host = Host::new();
            let (view, window) = (View::new(&host), desktop.window());
            before.into_iter().for_each(|scale| view.set_scale(scale));
            let mut told = view.size();
            view.attach(window);
            after.into_iter().for_each(|scale| view.set_scale(scale));
            let size = SIZE.map(|points| (points as f32 * scale) as i32);
            wait_until(|| {
                desktop.child_size(window) == Some(size) && desktop.is_painted(size, scale)
            });
            for call in host.idle() {
                if let Call::Resize(size) = call {
                    told = size;
                }
            }
            assert_eq!([told, view.size()], [size; 2], "{dpi} {before:?} {after:?}");
            drop(view);
            assert_eq!(desktop.child_size(window), None);
            desktop.destroy(window);
        }
    });
}

#[test]
fn the_corner_resizes_through_the_host_and_the_size_is_saved() {
    on_a_desktop(|desktop| {
        let host = Host::new();
        let (_view, window) = open(desktop, &host);
        press_at(CORNER);
        xdotool("mousemove_relative 100 50");
        calls_until(&host, |&call| call == Call::Resize([1300, 810]));
        wait_until(|| desktop.child_size(window) == Some([1300, 810]));
        let reopened = Host::new();
        assert!(reopened.load(&host.save()));
        assert_eq!(View::new(&reopened).size(), [1300, 810]);
    });
}

#[test]
fn an_instance_can_go_in_the_middle_of_a_drag_in_any_order_while_another_plays_on() {
    on_a_desktop(|desktop| {
        let mut survivor = Host::with(&sine(""));
        survivor.play(&[(0.0, on(69))], 0.1, 512);
        for order in 0..3 {
            let mut host = Host::new();
            let (view, window) = open(desktop, &host);
            press_at(POSITION_KNOB);
            xdotool("mousemove_relative 0 40");
            calls_until(&host, |call| matches!(call, Call::Edit(..)));
            host.play(&[(0.0, on(60)), (0.01, set("Gain", -9)), (0.02, set("Pan", 9))], 0.1, 64);
            match order {
                0 => {
                    drop(view);
                    assert!(host.idle().contains(&Call::End(host.id("A Position"))));
                }
                1 => drop((host, view)),
                _ => desktop.destroy(window),
            }
            xdotool("mouseup 1");
            assert_near(survivor.run(&[], 8192).hz(0.0, 0.17), 440.0, 0.01, order);
        }
    });
}
