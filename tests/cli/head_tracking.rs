//! A mirror rig that follows the head.

use std::net::UdpSocket;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use glam::{DQuat, DVec2, DVec3, dvec2, dvec3};

use crate::desktop::{Desktop, wait_until};
use crate::layers;
use crate::pictures::Image;
use crate::rig::{EYE, HUNG, profile};
use crate::support::{Sandbox, models};

/// The model is two small balls, here and opposite, 45 mm before and behind the screen.
const BALL: DVec3 = dvec3(30.0, 36.0, 27.0);

/// Sends a packet over and over, as OpenTrack does.
struct Tracker {
    option: String,
    packet: Arc<Mutex<Vec<u8>>>,
    is_over: Arc<AtomicBool>,
}

impl Tracker {
    fn start() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let free = UdpSocket::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap();
        let (packet, is_over) = (
            Arc::<Mutex<Vec<u8>>>::default(),
            Arc::<AtomicBool>::default(),
        );
        let tracker = Self {
            option: format!("udp:{}", free.port()),
            packet: packet.clone(),
            is_over: is_over.clone(),
        };
        thread::spawn(move || {
            while !is_over.load(SeqCst) {
                let packet = packet.lock().unwrap().clone();
                if !packet.is_empty() {
                    socket.send_to(&packet, free).ok();
                }
                thread::sleep(Duration::from_millis(10));
            }
        });
        tracker
    }

    /// An empty one is silence.
    fn send(&self, packet: &[u8]) {
        *self.packet.lock().unwrap() = packet.into();
        thread::sleep(Duration::from_millis(50));
    }

    /// It sits on a camera that is turned and tilted, and counts Z the other way.
    fn see(&self, eye_mm: DVec3) {
        let turn = DQuat::from_rotation_y(2.7) * DQuat::from_rotation_x(0.3);
        let cm = turn * (eye_mm - dvec3(50.0, 200.0, -150.0)) / 10.0;
        self.send(
            [cm.x, cm.y, -cm.z, 12.0, -3.0, 1.0]
                .map(f64::to_le_bytes)
                .as_flattened(),
        );
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        self.is_over.store(true, SeqCst);
    }
}

/// Whether both balls are within a pixel of where the rays from `eye_mm` meet the monitor.
fn is_drawn_for(screen: &Image, eye_mm: DVec3) -> bool {
    let clay = screen.places(|[red, _, blue]| red > blue.saturating_add(5));
    [BALL, -BALL].into_iter().all(|ball| {
        let expected = HUNG.struck(eye_mm, ball) * dvec2(1280.0, 800.0);
        let near = clay
            .iter()
            .copied()
            .filter(|place| place.distance(expected) < 30.0);
        let (low, high) = (near.clone().reduce(DVec2::min), near.reduce(DVec2::max));
        low.zip(high)
            .is_some_and(|(low, high)| low.midpoint(high).distance(expected) < 1.0)
    })
}

#[test]
fn a_calibrated_tracker_keeps_the_clay_in_its_place_with_the_newest_pose_and_bad_packets_hold_it() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let (sandbox, tracker) = (Sandbox::new(), Tracker::start());
    sandbox.write("rig.toml", profile("mono", false, &[HUNG], [1280, 800]));
    let rig = [
        "--rig",
        "rig.toml",
        "--device",
        "mouse",
        "--head-tracker",
        &tracker.option,
    ];
    let barro = desktop.open(
        &sandbox,
        sandbox.command(&[&["calibrate"], &rig[..]].concat()),
    );
    desktop.act("settle key Return settle key Return settle");
    desktop.whole_screen().keep("head-calibration");
    for moved_mm in [
        DVec3::ZERO,
        DVec3::X * 110.0,
        DVec3::Y * 80.0,
        DVec3::Z * 95.0,
    ] {
        tracker.see(EYE + moved_mm);
        desktop.act("settle key Return settle");
    }
    desktop.act("key n");
    barro.finish(&sandbox);

    sandbox.write(
        "balls.obj",
        models::obj(&[models::ball(BALL, 3.0), models::ball(-BALL, 3.0)].concat()),
    );
    layers::build(&sandbox);
    let mut command = sandbox.command(&[&rig[..], &["balls.obj", "--resolution", "256"]].concat());
    layers::insert(&mut command, &sandbox.path(""));
    let barro = desktop.open(&sandbox, command);
    let wait_for = |eye_mm: DVec3| {
        wait_until(&format!("the view from {eye_mm}"), || {
            let screen = desktop.whole_screen();
            screen.keep("head-tracked");
            is_drawn_for(&screen, eye_mm)
        })
    };
    let mut random = fastrand::Rng::with_seed(1);
    let slanted = [(); 4].map(|()| DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize());
    let mut eye_mm = EYE;
    for direction in DVec3::AXES
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .chain(slanted)
    {
        eye_mm = EYE + direction * 100.0;
        tracker.see(eye_mm);
        wait_for(eye_mm);
    }
    let not_a_number = [f64::NAN; 6].map(f64::to_le_bytes);
    let far_away = [900.0, 0.0, 0.0, 0.0, 0.0, 0.0].map(f64::to_le_bytes);
    for (packet, words) in [
        (&b""[..], "is sending nothing"),
        (not_a_number.as_flattened(), "are not OpenTrack's"),
        (far_away.as_flattened(), "where they cannot be"),
        (b"short", "are not OpenTrack's"),
    ] {
        let told = sandbox.read(".log").matches(words).count();
        tracker.send(packet);
        wait_until(words, || sandbox.read(".log").matches(words).count() > told);
        assert!(is_drawn_for(&desktop.whole_screen(), eye_mm));
    }

    // The head moves while Barro waits for the monitor. The one frame that follows shows where it is now.
    sandbox.write("synced", "");
    tracker.see(EYE);
    wait_until("a wait for the monitor", || sandbox.path("struck").exists());
    tracker.see(EYE + DVec3::X * 100.0);
    sandbox.write("refresh", "");
    wait_for(EYE + DVec3::X * 100.0);
    fs::remove_file(sandbox.path("synced")).unwrap();
    barro.interrupt(&sandbox);
}
