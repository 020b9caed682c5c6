use barro_haptics::hardware::{Connection, DeviceError, Tick};
use barro_haptics::{Clock, Device, DeviceLimits, Reading, SafeForce};

use super::*;
use crate::files::trace::TraceRow;

/// Presses down on a 40 mm cube, and has another thread panic after the 800th tick.
#[derive(Default)]
struct Pressing {
    forces_n: Vec<f32>,
}

impl Device for Pressing {
    fn limits(&self) -> DeviceLimits {
        StylusProfile::TOUCH.limits()
    }

    fn read(&mut self) -> Reading {
        Reading::new(
            Vec3::Y * (22.0 - 0.01 * self.forces_n.len() as f32).max(18.0),
            false,
        )
    }

    fn write(&mut self, force: SafeForce) {
        self.forces_n.push(force.newtons().length());
    }
}

impl Connection for Pressing {
    fn drive(&mut self, _: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError> {
        while self.forces_n.len() < 900 && tick(self) {
            if self.forces_n.len() == 800 {
                std::thread::spawn(|| panic!("on purpose"))
                    .join()
                    .unwrap_err();
            }
        }
        Ok(())
    }
}

/// Each of these tests would hear the other's panic.
static TURN: parking_lot::Mutex<()> = parking_lot::Mutex::new(());

#[test]
fn a_panic_in_any_thread_cuts_the_force_in_the_next_tick() {
    let _turn = TURN.lock();
    let (mut station, links) = Station::new(
        Document::of("cube", Clay::cube(40.0, 16)),
        Drivers::default(),
        Settings::default(),
    );
    links.stops.catch_panics();
    let mut stylus = Pressing::default();
    station
        .haptic
        .drive(&mut stylus, &Default::default(), || true)
        .unwrap();
    assert!(stylus.forces_n[799] > 1.4);
    assert_eq!(stylus.forces_n[800..], [0.0; 100]);
}

#[test]
fn a_dead_volume_thread_ends_the_sitting_with_the_force_off_and_the_last_work_at_hand() {
    let _turn = TURN.lock();
    let press = stroke(
        Action::Cut,
        5.0,
        30.0,
        &[Vec3::Y * 26.0, Vec3::Y * 20.0, Vec3::new(900.0, 20.0, 0.0)],
        Hand::EXACT,
    );
    let parts = station(Clay::cube(40.0, 16), vec![press], Settings::default());
    parts.1.stops.catch_panics();
    let mut record = |_: &TraceRow| Ok(());
    let mut live = live::LiveStation::start(parts, &mut record).unwrap();
    let mut work = live.links.snapshots.snapshot().document.clone();
    // No document may lack its active piece.
    work.active = crate::document::PieceId(9);
    live.order(Order::Change(crate::document::Change::Open(work)));
    while !live.links.stops.has_panicked()
        || live.links.controls.pose().state != barro_haptics::ForceState::Stopped
    {
        std::thread::sleep(TICK);
    }
    assert_eq!(live.links.controls.pose().force_n, Vec3::ZERO);
    assert!(
        live.attend()
            .unwrap_err()
            .to_string()
            .contains("offers any unsaved work")
    );
    assert!(
        live.links
            .snapshots
            .snapshot()
            .document
            .active_piece()
            .clay
            .check()
            .is_ok()
    );
}
