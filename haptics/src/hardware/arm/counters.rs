//! Turning a board's wrapping, relative counters into absolute counts: homing.

use super::wire::{Command, Report};

/// Reports that may have been on their way when the counters were set.
const REPORTS_IN_FLIGHT: u32 = 3;
/// A board that has not shown the new counters after this many reports never will.
const REPORTS_TO_CONFIRM: u32 = 30;
/// How far an arm at rest may stray from a pose: about 6 mm on a WoodenHaptics.
const RESTING_COUNTS: u16 = 100;
/// No arm turns a motor this far between two reports. Following such a step could miss a wrap.
const LARGEST_STEP: u16 = 8192;
/// After this many impossible reports in a row, the counters are taken to have lost their place.
const REPORTS_TO_LOSE_HOME: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Homing {
    Unhomed,
    /// The switch was hit at an unknown time and pose. It must be cleared, and not believed.
    OldSwitch,
    Clearing {
        reports: u32,
    },
    Wanted,
    Sent {
        reports: u32,
    },
    Homed,
}

pub struct Counters {
    home: [i32; 6],
    /// Such a board also counts a to c backward.
    pub is_homed_on_host: bool,
    impossible_reports: u32,
    homing: Homing,
    last: Option<Report>,
    counts: [i32; 6],
}

impl Counters {
    pub fn new(home: [i32; 6]) -> Self {
        Self {
            home,
            is_homed_on_host: false,
            impossible_reports: 0,
            homing: Homing::Unhomed,
            last: None,
            counts: home,
        }
    }

    /// Counts a to f, once homed.
    pub fn counts(&self) -> Option<[i32; 6]> {
        (self.homing == Homing::Homed).then_some(self.counts)
    }

    /// The arm rests in its home pose now. Without a report yet there is nothing to tie that to.
    pub fn home(&mut self) {
        if self.last.is_some() {
            self.homing = Homing::Wanted;
        }
    }

    /// Takes every report in turn, so that no wrap is missed. Returns whether it is believed.
    pub fn take(&mut self, report: Report) -> bool {
        let is_possible = self
            .last
            .is_none_or(|last| is_near(last.counters, report.counters, LARGEST_STEP));
        if self.homing == Homing::Homed && !is_possible {
            self.impossible_reports += 1;
            if self.impossible_reports < REPORTS_TO_LOSE_HOME {
                return false;
            }
            self.homing = Homing::Unhomed;
        }
        self.impossible_reports = 0;
        let last = self.last.replace(report);
        self.follow(last.unwrap_or(report).counters, report.counters);
        self.homing = if self.is_homed_on_host {
            let was_hit = last.is_some_and(|last| !last.home_switch && report.home_switch);
            if was_hit || self.homing == Homing::Wanted {
                self.counts = self.home;
                Homing::Homed
            } else {
                self.homing
            }
        } else {
            self.next_state(report, last.is_none())
        };
        true
    }

    fn follow(&mut self, from: [i16; 6], to: [i16; 6]) {
        for (index, count) in self.counts.iter_mut().enumerate() {
            let step = i32::from(to[index].wrapping_sub(from[index]));
            let is_negated = self.is_homed_on_host && index < 3;
            *count = count.wrapping_add(if is_negated { -step } else { step });
        }
    }

    fn next_state(&mut self, report: Report, is_first: bool) -> Homing {
        let home = self.home_words();
        let is_at = |pose| is_near(report.counters, pose, RESTING_COUNTS);
        match self.homing {
            Homing::OldSwitch => Homing::OldSwitch,
            Homing::Clearing { .. } if !report.home_switch => Homing::Unhomed,
            Homing::Clearing {
                reports: REPORTS_TO_CONFIRM,
            } => Homing::OldSwitch,
            Homing::Clearing { reports } => Homing::Clearing {
                reports: reports + 1,
            },
            Homing::Sent { reports } if reports < REPORTS_IN_FLIGHT => Homing::Sent {
                reports: reports + 1,
            },
            // An arm that has not moved since power-on, or that is back home, is where it was hit.
            _ if report.home_switch && is_first && !is_at([0; 6]) && !is_at(home) => {
                Homing::OldSwitch
            }
            _ if report.home_switch => Homing::Wanted,
            Homing::Sent { .. } if is_at(home) => {
                self.counts = self.home;
                self.follow(home, report.counters);
                Homing::Homed
            }
            Homing::Sent {
                reports: REPORTS_TO_CONFIRM,
            } => Homing::Unhomed,
            Homing::Sent { reports } => Homing::Sent {
                reports: reports + 1,
            },
            settled => settled,
        }
    }

    /// What homing needs sent to the board. The caller must send it.
    pub fn take_command(&mut self) -> Option<Command> {
        let (counters, next) = match self.homing {
            _ if self.is_homed_on_host => return None,
            Homing::Wanted => (self.home_words(), Homing::Sent { reports: 0 }),
            Homing::OldSwitch => (self.last?.counters, Homing::Clearing { reports: 0 }),
            _ => return None,
        };
        self.homing = next;
        Some(Command::SetCounters(counters))
    }

    fn home_words(&self) -> [i16; 6] {
        self.home.map(|count| count as i16)
    }
}

/// Whether the three motors' counters differ by at most `counts`.
fn is_near(first: [i16; 6], second: [i16; 6], counts: u16) -> bool {
    (0..3).all(|motor| first[motor].wrapping_sub(second[motor]).unsigned_abs() <= counts)
}
