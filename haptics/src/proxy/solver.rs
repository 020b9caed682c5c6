//! The step that brings the centre nearest its goal without crossing the contact planes.
//!
//! A meshed groove is slightly tighter than the ball that cut it, and a rigid ball would jam
//! there. So the ball may be squeezed: every plane gives way by one shared length `q`, and the
//! solver minimises `|step - goal|² + q² / softness`. That always has a solution. The give is then
//! taken back along the net reaction, so against a single wall the ball is exactly rigid.

use glam::{DVec3, Vec3};

use super::contacts::Contacts;
use super::friction::Friction;

/// Three coordinates and the squeeze are held by four planes, and one more is on trial.
const MAX_ACTIVE: usize = 5;
const MAX_ROUNDS: usize = 16;

/// A plane that bears load.
#[derive(Clone, Copy, Default)]
pub(crate) struct Support {
    /// Its place among the contacts.
    pub index: usize,
    pub normal: DVec3,
    /// From the centre to the touched point of the surface.
    pub distance_mm: f32,
    /// Its share of the reaction, as a stretch of the spring.
    pub load_mm: f64,
    gap_mm: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Solution {
    pub step: Vec3,
    supports: [Support; MAX_ACTIVE],
    count: usize,
}

/// How much the ball gives.
#[derive(Clone, Copy)]
pub(crate) struct Give {
    /// Squeeze for each millimetre of load.
    pub softness: f32,
    /// The ball hardens as needed to be squeezed by about this much at most.
    pub max_squeeze_mm: f32,
    /// Planes crossed by less than this are ignored.
    pub tolerance_mm: f32,
}

impl Give {
    /// For a tool that is pulled by `wanted`.
    pub fn new(softness: f32, max_squeeze_mm: f32, radius_mm: f32, wanted: Vec3) -> Self {
        Self {
            softness: softness.min(max_squeeze_mm / wanted.length()),
            max_squeeze_mm,
            tolerance_mm: 1e-6 * (radius_mm + wanted.length()),
        }
    }
}

/// Friction starts from what it held last time. That keeps the trial step short, so that its
/// reaction is the one here and not that of a facet further on.
pub(crate) fn solve_with_friction(
    contacts: &Contacts,
    friction: &mut Friction,
    coefficient: f32,
    wanted: Vec3,
    give: Give,
) -> Solution {
    let held = friction.held();
    let trial = solve(contacts, wanted - held, give);
    friction.resist(coefficient, trial.step, trial.step - (wanted - held));
    if friction.held() == held {
        return trial;
    }
    solve(contacts, wanted - friction.held(), give)
}

/// `goal` and the step are both relative to the centre at which the contacts were gathered.
pub(crate) fn solve(contacts: &Contacts, goal: Vec3, give: Give) -> Solution {
    let mut problem = Problem {
        goal: goal.as_dvec3(),
        softness: give.softness.into(),
        solution: Solution::default(),
    };
    let max_squeeze = f64::from(give.max_squeeze_mm);
    for _ in 0..MAX_ROUNDS {
        let squeeze = problem.squeeze();
        match contacts.tightest((problem.goal + problem.reaction()).as_vec3()) {
            Some((index, gap)) if gap + (squeeze as f32) < -give.tolerance_mm => {
                problem.admit(contacts, index);
            }
            _ if squeeze > 1.002 * max_squeeze && problem.softness > 1e-5 => {
                problem.softness *= max_squeeze / squeeze;
            }
            _ => break,
        }
        problem.balance();
    }
    let step = problem.goal + problem.reaction() * (1.0 + problem.softness);
    problem.solution.step = step.as_vec3();
    problem.solution
}

impl Solution {
    pub fn supports(&self) -> &[Support] {
        &self.supports[..self.count]
    }
}

/// The dual problem: loads of at least zero on the active planes, after Lawson and Hanson.
struct Problem {
    goal: DVec3,
    softness: f64,
    solution: Solution,
}

impl Problem {
    fn reaction(&self) -> DVec3 {
        let supports = self.solution.supports().iter();
        supports.map(|s| s.normal * s.load_mm).sum()
    }

    fn squeeze(&self) -> f64 {
        let supports = self.solution.supports().iter();
        self.softness * supports.map(|s| s.load_mm).sum::<f64>()
    }

    fn admit(&mut self, contacts: &Contacts, index: usize) {
        let (planes, lane) = (&contacts.planes()[index / 8], index % 8);
        let slot = self.solution.count.min(MAX_ACTIVE - 1);
        self.solution.supports[slot] = Support {
            index,
            normal: planes.normal.lane(lane).as_dvec3(),
            distance_mm: planes.distance.as_array()[lane],
            load_mm: 0.0,
            gap_mm: planes.gap.as_array()[lane].into(),
        };
        self.solution.count = slot + 1;
    }

    /// Moves the loads toward those that make every active plane tight, dropping each plane that
    /// would have to pull.
    fn balance(&mut self) {
        loop {
            let wanted = self.tight_loads();
            let supports = &mut self.solution.supports[..self.solution.count];
            let first_to_lift = (supports.iter().zip(wanted).enumerate())
                .filter(|(_, (_, wanted))| *wanted < 0.0)
                .map(|(index, (now, wanted))| (index, now.load_mm / (now.load_mm - wanted)))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let fraction = first_to_lift.map_or(1.0, |lift| lift.1);
            for (support, wanted) in supports.iter_mut().zip(wanted) {
                support.load_mm += (wanted - support.load_mm) * fraction;
            }
            let Some((index, _)) = first_to_lift else {
                return;
            };
            supports.swap(index, supports.len() - 1);
            self.solution.count -= 1;
        }
    }

    /// Gaussian elimination. A small ridge keeps the matrix positive definite, so it needs no
    /// pivoting even when planes coincide.
    fn tight_loads(&self) -> [f64; MAX_ACTIVE] {
        let supports = self.solution.supports();
        let count = supports.len();
        let mut rows = [[0.0; MAX_ACTIVE]; MAX_ACTIVE];
        let mut loads = [0.0; MAX_ACTIVE];
        for (i, support) in supports.iter().enumerate() {
            for (entry, other) in rows[i].iter_mut().zip(supports) {
                *entry = support.normal.dot(other.normal) + self.softness;
            }
            rows[i][i] += 1e-11;
            loads[i] = -(support.normal.dot(self.goal) + support.gap_mm);
        }
        for i in 0..count {
            let pivot = rows[i];
            for below in i + 1..count {
                let factor = rows[below][i] / pivot[i];
                for (entry, above) in rows[below].iter_mut().zip(pivot) {
                    *entry -= factor * above;
                }
                loads[below] -= factor * loads[i];
            }
        }
        for i in (0..count).rev() {
            let known: f64 = (i + 1..count).map(|j| rows[i][j] * loads[j]).sum();
            loads[i] = (loads[i] - known) / rows[i][i];
        }
        loads
    }
}
