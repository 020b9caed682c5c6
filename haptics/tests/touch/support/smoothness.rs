//! How fast the force may change. The coupling clamps each tick's step, so only a longer span can show a fault.

use glam::Vec3;

/// In ticks.
const SPAN: usize = 10;
/// The stiffness of clay, in N/mm.
const STIFFNESS: f32 = 0.5;
/// A step of the stylus adds this many times the spring's own answer, with the damper's.
const WITH_DAMPER: f32 = 1.6;
/// At a steady rate, the damper adds what the spring does in this many ticks.
const DAMPER_TICKS: f32 = 3.0;
/// What the damper and the passivity observer give at once for a step of the stylus, which dies away by a fifth in each tick.
const DYING_AWAY_N_PER_MM: f32 = 1.3;
/// In a tick: the overlap that is let go, and the most that the spring sheds when the clay gives way.
const LET_GO_N: f32 = 0.002;
const RELEASE_N: f32 = 0.05;

/// Takes each tick's stylus and force, in clay. Only the hand's own motion may raise the force, and it may fall or turn
/// no faster than the spring sheds it.
#[track_caller]
pub fn assert_smooth(ticks: impl Iterator<Item = (Vec3, Vec3)>, case: &str) {
    let ticks = Vec::from_iter(ticks);
    assert!(ticks.len() > SPAN);
    for (at, span) in ticks.windows(SPAN + 1).enumerate() {
        let step_mm = |pair: &[(Vec3, Vec3)]| pair[0].0.distance(pair[1].0);
        let moved_mm: f32 = span.windows(2).map(step_mm).sum();
        let earlier = ticks[at.saturating_sub(SPAN)..=at].windows(2).map(step_mm);
        let earlier_mm = earlier.fold(0.0, |older_mm, step_mm| 0.8 * older_mm + step_mm);
        let by_hand_n = WITH_DAMPER * (STIFFNESS * moved_mm + SPAN as f32 * LET_GO_N)
            + DYING_AWAY_N_PER_MM * earlier_mm;
        let (before, after) = (span[0].1, span[SPAN].1);
        let (rise_n, change_n) = (after.length() - before.length(), after.distance(before));
        assert!(
            rise_n <= by_hand_n && change_n <= by_hand_n + (SPAN as f32 + DAMPER_TICKS) * RELEASE_N,
            "{case}: from {before} to {after} N after tick {at}, while the stylus moved {moved_mm} mm"
        );
    }
}

/// Takes each tick's force in a cut at a steady speed, which the law keeps constant. What is left is one step of a
/// Touch's encoders on two axes.
#[track_caller]
pub fn assert_steady(forces_n: impl Iterator<Item = Vec3>, case: &str) {
    let forces_n = Vec::from_iter(forces_n);
    assert!(forces_n.len() > 10 * SPAN, "{case}");
    for span in forces_n.windows(SPAN + 1) {
        let change_n = span[0].distance(span[SPAN]);
        assert!(
            change_n <= WITH_DAMPER * STIFFNESS * 0.055 * 2.0_f32.sqrt(),
            "{case}: {change_n} N"
        );
    }
}
