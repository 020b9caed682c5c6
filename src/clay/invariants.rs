//! The check that tests run on the octree after every step.

use super::{Brick, Clay, Direction, Node};

impl Clay {
    #[track_caller]
    pub fn check_invariants(&self) {
        // What a save checks.
        self.check().unwrap();
        assert!(
            self.root().is_branch() || self.root().is(&Node::AIR),
            "the root is clay"
        );
        self.walk(&mut |region, node| {
            if let Node::Brick(brick) = node {
                assert!(
                    brick
                        .tangents()
                        .is_sorted_by(|a, b| a.sample() < b.sample())
                );
                assert_eq!(
                    Brick::classify(&brick.samples().unpacked(), brick.paint(), brick.tangents())
                        .as_ref(),
                    Ok(&**brick),
                    "{region:?}"
                );
            }
            if node.is_branch() || region == self.root_region() {
                return;
            }
            for direction in Direction::all() {
                let beside = region.shifted(direction.step());
                if self.root_region().contains(beside) {
                    assert!(
                        self.find(beside).1 <= region.level + 1,
                        "unbalanced at {region:?}"
                    );
                } else {
                    assert!(
                        !node.shows(super::Fill::Clay, direction),
                        "clay on the root's face"
                    );
                }
            }
        });
    }

    /// The levels of the bricks, each once, finest first.
    pub fn brick_levels(&self) -> Vec<i32> {
        let mut levels = std::collections::BTreeSet::new();
        self.walk(&mut |region, node| {
            if matches!(node, Node::Brick(_)) {
                levels.insert(region.level);
            }
        });
        levels.into_iter().collect()
    }
}
