//! What the window system asks for, on panels without a display.

use egui::{Context, Event, Key, Modifiers, RawInput};

use super::*;
use crate::clay::{Axis, Clay};
use crate::document::Document;
use crate::files::exchange::Overview;
use crate::files::stock::Shape;
use crate::files::unit::Unit;
use crate::ui::{GuideChoice, MotorState};

#[derive(Default)]
struct Fixture {
    context: Context,
    panels: Panels,
    lag: std::time::Duration,
    /// `None` for trusted ones.
    motors: Option<MotorState>,
    is_hand_held: bool,
    /// What the last frame showed.
    texts: Vec<String>,
}

impl Fixture {
    /// The requests of a few frames, the first of which has `key` pressed.
    fn run(&mut self, is_saved: bool, key: Option<Key>) -> Vec<Request> {
        let document = Document::of("ball", Clay::sphere(10.0, 8));
        let status = Status {
            document: &document,
            path: Some("ball.barro".into()),
            is_saved,
            is_settling: false,
            steps: (0, 0),
            jobs: Vec::new(),
            recoveries: Vec::new(),
            warning: None,
            lag: self.lag,
            device: "Mouse".into(),
            rate_hz: 1000.0,
            motors: self.motors.unwrap_or(MotorState::Trusted),
            force_n: 0.0,
            triangles: 0,
            memory_bytes: 0,
            bounds: None,
            toward_eye: glam::Vec3::Z,
            volume_mm3: 0.0,
            radius_mm: 1.0,
            detail_mm: 0.1,
            is_recording: false,
            is_orthographic: false,
            shows_leaves: false,
            magnification: None,
            is_in_headset: false,
            is_hand_held: self.is_hand_held,
            sees_through: None,
            guide: GuideChoice::None,
            previewed_triangles: None,
            inspection: None,
            is_in_stroke: false,
        };
        let press = |key| Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        let (mut key, mut requests) = (key.map(press), Vec::new());
        for _ in 0..3 {
            let input = RawInput {
                events: key.take().into_iter().collect(),
                ..RawInput::default()
            };
            let mut output = self.context.run_ui(input, |ui| {
                requests.extend(self.panels.show(
                    ui,
                    &status,
                    &mut Setup::default(),
                    &mut Preferences::default(),
                ));
            });
            output.textures_delta.clear();
            let text = |shape: &egui::epaint::ClippedShape| match &shape.shape {
                egui::Shape::Text(text) => Some(text.galley.text().into()),
                _ => None,
            };
            self.texts = output.shapes.iter().filter_map(text).collect();
            if !requests.is_empty() {
                break;
            }
        }
        requests
    }

    /// Drops a model without a unit. Returns what answers its overview, once that is to be done.
    fn drop_model(&mut self, side: f64) -> impl FnOnce(&mut Self) + use<> {
        self.panels.take_dropped("ear.obj".into());
        let [Request::Job(JobRequest::Overview(_, hints))] = self.run(false, None)[..] else {
            panic!("no overview is asked for");
        };
        let overview = Overview {
            sides_mm: Some(glam::DVec3::splat(side)),
            has_units: false,
            up: Axis::Y,
            scan: None,
        };
        move |fixture| {
            fixture
                .panels
                .take_overview("ear.obj".as_ref(), hints, Ok(overview))
        }
    }
}

#[test]
fn reading_waits_for_the_overview_and_takes_the_unit_that_it_suggests() {
    for (side, unit) in [(0.15, Some(Unit::M)), (150.0, None)] {
        let mut fixture = Fixture::default();
        let answer = fixture.drop_model(side);
        assert!(fixture.run(false, Some(Key::Enter)).is_empty() && fixture.panels.is_modal());
        answer(&mut fixture);
        assert!(matches!(
            &fixture.run(false, None)[..],
            [Request::Job(JobRequest::Insert(stock))] if matches!(stock.shape, Shape::File { hints, .. } if hints.unit == unit)
        ));
    }
}

#[test]
fn a_dropped_document_is_opened_and_a_dropped_model_becomes_a_piece() {
    let document = PathBuf::from(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/version-1.barro"
    ));
    let mut fixture = Fixture::default();
    fixture.panels.take_dropped(document.clone());
    let opened = Shape::File {
        path: document.clone(),
        size_mm: None,
        hints: Default::default(),
    };
    assert!(
        matches!(&fixture.run(true, None)[..], [Request::Job(JobRequest::Open(stock))] if stock.shape == opened)
    );

    fixture.drop_model(40.0)(&mut fixture);
    assert!(matches!(
        &fixture.run(false, Some(Key::Enter))[..],
        [Request::Job(JobRequest::Insert(stock))] if matches!(stock.shape, Shape::File { hints, .. } if hints.upright)
    ));
    fixture.panels.take_dropped(document);
    assert!(fixture.run(false, None).is_empty() && fixture.panels.is_modal());
}

#[test]
fn closing_waits_for_the_save_and_a_failed_save_calls_it_off() {
    for fails in [false, true] {
        let mut fixture = Fixture::default();
        fixture.panels.ask_to_close();
        assert!(fixture.run(false, None).is_empty());
        assert!(matches!(
            fixture.run(false, Some(Key::Enter))[..],
            [Request::Job(JobRequest::Save(_))]
        ));
        if fails {
            fixture.panels.tell("the disk is full".into(), true);
        }
        assert_eq!(
            matches!(fixture.run(true, None)[..], [Request::Quit]),
            !fails
        );
    }
}

#[test]
fn clay_that_is_over_a_tenth_of_a_second_behind_is_said_to_be() {
    for (lag_ms, expected) in [
        (90, None),
        (340, Some("The clay is 0.3 s behind your hand")),
    ] {
        let mut fixture = Fixture {
            lag: std::time::Duration::from_millis(lag_ms),
            ..Fixture::default()
        };
        fixture.run(true, None);
        assert_eq!(
            fixture
                .texts
                .iter()
                .find(|text| text.contains("behind"))
                .map(String::as_str),
            expected
        );
    }
}

#[test]
fn the_window_and_the_hand_palette_both_say_why_an_arm_is_weak_or_limp() {
    let states = [
        (MotorState::Trusted, None),
        (MotorState::Unchecked, Some("at most 1 N")),
        (MotorState::Checking, Some("Space stops the check")),
        (MotorState::Failed, Some("gets no force")),
    ];
    for is_hand_held in [false, true] {
        for (motors, words) in states {
            let mut fixture = Fixture {
                motors: Some(motors),
                is_hand_held,
                ..Fixture::default()
            };
            fixture.run(true, None);
            assert_eq!(fixture.panels.palette_part.is_some(), is_hand_held);
            let notice = fixture.texts.iter().find(|text| text.contains("motor"));
            match words {
                Some(words) => assert!(
                    notice.is_some_and(|text| text.contains(words)),
                    "{motors:?}"
                ),
                None => assert_eq!(notice, None),
            }
        }
    }
}
