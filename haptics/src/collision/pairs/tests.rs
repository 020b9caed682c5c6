//! The traversal against brute force.
//!
//! `sphere-trees.csv` holds the two test cases of Fuentes Socorro's thesis on octree sphere trees
//! (Universidad de las Ciencias Informáticas).

use std::sync::Arc;

use super::*;

/// A tree of bare spheres.
struct Ball {
    centre: Vec3,
    radius: f32,
    children: Vec<Ball>,
}

impl Ball {
    fn leaves(&self) -> Vec<&Ball> {
        if self.children.is_empty() {
            return vec![self];
        }
        self.children.iter().flat_map(Ball::leaves).collect()
    }

    /// Each leaf is a triangle without area along a diameter, so its bounding sphere is the leaf.
    fn as_surface(&self) -> Option<SphereTree> {
        if self.children.is_empty() {
            let ends = [-1.0, 1.0, 0.0].map(|x| (self.centre + Vec3::X * x * self.radius, Vec3::Y));
            return SphereTree::leaf(ends.into_iter(), &[[0, 1, 2]]);
        }
        let child = |at: usize| self.children.get(at).and_then(Ball::as_surface);
        let mut tree = SphereTree::branch(std::array::from_fn(child))?;
        // A branch bounds only its children's triangles, so their whole spheres are put back.
        if let Content::Branch { spheres, .. } = &mut Arc::get_mut(&mut tree.0)?.content
            && self.children.len() > 1
        {
            for (lane, child) in self.children.iter().enumerate() {
                spheres.set(lane, child.centre, child.radius);
            }
        }
        Some(tree)
    }

    fn as_tool(&self) -> ToolTree {
        let (mut balls, mut nodes) = (vec![self], Vec::new());
        while let Some(&ball) = balls.get(nodes.len()) {
            let first = balls.len() as u32;
            balls.extend(&ball.children);
            nodes.push(ToolNode {
                children: first..balls.len() as u32,
                ..ToolNode::leaf(ball.centre, ball.radius, ball.centre)
            });
        }
        ToolTree::new(nodes)
    }
}

/// The centres of the leaves that met, the tool's first, in the tool's frame.
struct Met(Vec<[Vec3; 2]>);

impl Meeting for Met {
    fn may_touch(&self, _: &Spheres) -> f32x8 {
        !f32x8::ZERO
    }

    fn triangles(&mut self, triangles: &Triangles, leaves: &[ToolNode]) -> usize {
        let pairs = leaves.iter().map(|leaf| [leaf.centre, triangles.c.lane(0)]);
        self.0.extend(pairs);
        1
    }

    fn discs(&mut self, _: &Discs, _: f32x8, _: &[ToolNode]) -> usize {
        panic!("nothing may stand in");
    }
}

fn traverse(tool: &Ball, frame: ToolFrame, surface: &Ball, budget: usize) -> Option<Met> {
    let effort = Effort {
        grain_mm: -1.0,
        budget,
    };
    let (tree, surface, mut met) = (tool.as_tool(), surface.as_surface()?, Met(Vec::new()));
    Pairs::new().find((&tree, frame), &surface, 0.0, effort, &mut met)?;
    Some(met)
}

/// Checks that each overlapping pair of leaves is met once, and no other. Returns their number.
fn check(tool: &Ball, (centre, turn, scale): (Vec3, Quat, f32), surface: &Ball) -> usize {
    let frame = ToolFrame::new(centre, turn, scale);
    let Met(met) = traverse(tool, frame, surface, 1_000_000).unwrap();
    for own in tool.leaves() {
        let partners: Vec<_> = (met.iter().filter(|pair| pair[0] == own.centre))
            .map(|pair| centre + turn * pair[1] * scale)
            .collect();
        for other in surface.leaves() {
            let apart = (centre + turn * own.centre * scale).distance(other.centre);
            let gap = apart - own.radius * scale - other.radius;
            let is_other = |partner: &&Vec3| partner.distance(other.centre) < 1e-4;
            let times = partners.iter().filter(is_other).count();
            // Spheres that touch to within rounding may go either way.
            assert!(
                times == usize::from(gap < 0.0) || gap.abs() < 1e-4,
                "met {times} times at {gap}"
            );
        }
    }
    met.len()
}

fn thesis_tree(case: &str, tree: &str, node: &str) -> Ball {
    let rows = || {
        let rows = include_str!("sphere-trees.csv").lines();
        rows.map(|row| row.split(',').collect::<Vec<_>>())
            .filter(|row| row[..2] == [case, tree])
    };
    let own = rows().find(|row| row[2] == node).unwrap();
    let [x, y, z, radius] = [4, 5, 6, 7].map(|column| own[column].parse().unwrap());
    let children = rows().filter(|row| row[3] == node);
    Ball {
        centre: Vec3::new(x, y, z),
        radius,
        children: children
            .map(|row| thesis_tree(case, tree, row[2]))
            .collect(),
    }
}

#[test]
fn the_cases_of_the_thesis_have_no_pairs_and_27() {
    for (case, pairs) in [("apart", 0), ("touching", 27)] {
        let [first, second] = ["0", "1"].map(|tree| thesis_tree(case, tree, "0"));
        let unmoved = (Vec3::ZERO, Quat::IDENTITY, 1.0);
        assert_eq!(check(&first, unmoved, &second), pairs, "{case}");
        assert_eq!(check(&second, unmoved, &first), pairs, "{case}, swapped");
    }
}

fn random_point(rng: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

fn random_tree(rng: &mut fastrand::Rng, centre: Vec3, size: f32, levels: u32) -> Ball {
    let count = if levels == 0 { 0 } else { rng.usize(0..=8) };
    let children: Vec<_> = (0..count)
        .map(|_| {
            let centre = centre + random_point(rng) * 0.5 * size;
            random_tree(rng, centre, 0.5 * size, levels - 1)
        })
        .collect();
    let reaches = children
        .iter()
        .map(|child| child.centre.distance(centre) + child.radius);
    Ball {
        centre,
        radius: reaches.reduce(f32::max).unwrap_or((0.2 + rng.f32()) * size),
        children,
    }
}

#[test]
fn random_trees_in_random_poses_meet_as_brute_force_says() {
    let counts: Vec<_> = (0..300)
        .map(|seed| {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let tool = random_tree(rng, Vec3::ZERO, 1.0, 3);
            let surface = random_tree(rng, Vec3::ZERO, 4.0, 3);
            let turn = Quat::from_scaled_axis(random_point(rng) * 3.0);
            let pose = (random_point(rng) * 4.5, turn, 0.5 + 4.0 * rng.f32());
            check(&tool, pose, &surface)
        })
        .collect();
    assert!(counts.iter().filter(|&&count| count == 0).count() > 30);
    assert!(counts.iter().filter(|&&count| count > 20).count() > 30);
}

#[test]
fn a_traversal_gives_up_when_its_budget_is_spent() {
    let tree = thesis_tree("touching", "0", "0");
    let frame = ToolFrame::new(Vec3::ZERO, Quat::IDENTITY, 1.0);
    // Against itself each of the 36 leaves is met, for one unit of work each.
    assert!(traverse(&tree, frame, &tree, 35).is_none());
    assert!(traverse(&tree, frame, &tree, 100).is_some());
}
