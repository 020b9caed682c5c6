//! Builds clay from parts that cannot be trusted, such as those of a file.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use super::{Clay, Direction, Fill, Lattice, Node, Octant, Region};

const ROOT_LEVELS: RangeInclusive<i32> = -32..=64;
/// Sample spacings whose squares are normal `f32` numbers.
const SPACINGS_MM: RangeInclusive<f64> = 1e-18..=1e15;
/// In half sides from the origin. Further out, `f32` cannot place a vertex between two samples.
const FURTHEST_REGION: i32 = 1 << 18;

impl Clay {
    /// Levels between the root and the finest leaf, which keeps a region's centre within `i32`.
    pub const MAX_DEPTH: i32 = 30;

    /// The clay of these parts, if they pass [`Self::check`].
    pub fn assemble(lattice: Lattice, root_level: i32, root: Node) -> Result<Self> {
        let clay = Self::from_parts(lattice, root_level, root);
        clay.check().map(|()| clay)
    }

    /// Checks all that edits and the mesher take for granted.
    pub fn check(&self) -> Result<()> {
        let root = self.root_region();
        self.placement().check()?;
        ensure!(
            ROOT_LEVELS.contains(&root.level),
            "its root has level {}",
            root.level
        );
        self.check_spacing(0)?;
        self.check_spacing(root.level)?;
        ensure!(
            self.root().is_branch() || self.root().is(&Node::AIR),
            "its root is neither air nor a branch"
        );
        self.check_below(root, self.root())
    }

    /// The root as it would be at `level`: wrapped in air, or cut down about its centre.
    pub fn root_at(&self, level: i32) -> Node {
        let mut root = self.wrapped(level.min(*ROOT_LEVELS.end())).root().clone();
        for _ in level.max(*ROOT_LEVELS.start())..self.root_region().level {
            let Some(children) = root.children() else {
                break;
            };
            root = Node::branch(Octant::ALL.map(|octant| {
                let child = &children[octant.index()];
                child
                    .children()
                    .map_or(child, |inner| &inner[octant.opposite().index()])
                    .clone()
            }));
        }
        root
    }

    fn check_spacing(&self, level: i32) -> Result<()> {
        let spacing_mm = self.lattice().spacing_mm * 2f64.powi(level);
        ensure!(
            SPACINGS_MM.contains(&spacing_mm),
            "its samples are {spacing_mm:e} mm apart"
        );
        Ok(())
    }

    fn check_below(&self, region: Region, node: &Node) -> Result<()> {
        let root = self.root_region();
        let depth = root.level - region.level;
        let from_origin = region.centre.abs().max_element();
        let Some(children) = node.children() else {
            let is_outermost = from_origin == (1 << depth) - 1;
            let shows_clay_outward = |direction: Direction| {
                node.shows(Fill::Clay, direction)
                    && !root.contains(region.shifted(direction.step()))
            };
            ensure!(
                !(is_outermost && Direction::all().any(shows_clay_outward)),
                "it has clay on a face of its root"
            );
            return Ok(());
        };
        ensure!(
            depth < Self::MAX_DEPTH && from_origin < FURTHEST_REGION,
            "its detail is too fine for its size"
        );
        self.check_spacing(region.level - 1)?;
        ensure!(
            depth == 0
                || self
                    .coarser_around(region)
                    .all(|coarser| self.find(coarser).0.is_branch()),
            "it has neighbouring leaves that are two levels apart"
        );
        Octant::ALL
            .into_iter()
            .zip(children)
            .try_for_each(|(octant, child)| self.check_below(region.child(octant), child))
    }
}
