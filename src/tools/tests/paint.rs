use rustc_hash::FxHashMap;

use super::*;

fn colours_within(clay: &Clay, centre: Vec3, radius: f32) -> Vec<[u8; 4]> {
    let near = vertices(clay)
        .into_iter()
        .filter(|vertex| vertex.position.distance(centre) < radius);
    let colours: Vec<_> = near.map(|vertex| vertex.colour).collect();
    assert!(!colours.is_empty());
    colours
}

#[track_caller]
fn assert_colour(clay: &Clay, centre: Vec3, radius: f32, expected: [u8; 4]) {
    for colour in colours_within(clay, centre, radius) {
        assert_eq!(colour, expected);
    }
}

const PAINTED: [u8; 4] = [RED[0], RED[1], RED[2], 0];

#[test]
fn small_dabs_add_up_to_the_colour_and_leaves_agree_on_it_across_levels() {
    let (mut clay, centre) = (block(), on_top(0.0, 0.0));
    refine_at(&mut clay, on_top(6.0, 0.0));
    let shape = sound_mesh(&clay);
    for _ in 0..100 {
        PAINT.dab(&mut clay, &dab(centre, 12.0, 0.01));
    }
    let painted = sound_mesh(&clay);
    assert!((painted.positions, painted.triangles) == (shape.positions, shape.triangles));
    assert_colour(&clay, centre, 4.0, PAINTED);
    assert_colour(&clay, on_top(16.0, 0.0), 3.0, BARE);
    let mut seen = FxHashMap::default();
    for Vertex {
        position, colour, ..
    } in vertices(&clay)
    {
        assert_eq!(
            *seen
                .entry(position.to_array().map(f32::to_bits))
                .or_insert(colour),
            colour
        );
    }
    PAINT.dab(&mut clay, &inverted(dab(centre, 60.0, 1.0)));
    clay.walk(&mut |_, node| assert!(node.paint().is_none()));
}

#[test]
fn paint_survives_merging_splitting_and_inflating() {
    let (mut clay, centre) = (block(), on_top(0.0, 0.0));
    PAINT.dab(&mut clay, &dab(centre, 14.0, 1.0));
    let colours = colours_within(&clay, centre, 13.0);
    clay.merge_since(&Clay::empty(clay.lattice()), 0.05);
    assert_eq!(colours_within(&clay, centre, 13.0), colours);
    refine_at(&mut clay, centre);
    assert_colour(&clay, centre, 4.0, PAINTED);
    for _ in 0..30 {
        let top = Vec3::Y * height(&clay, 0.0, 0.0);
        INFLATE.dab(&mut clay, &dab(top, 14.0, 0.1));
    }
    assert_colour(&clay, Vec3::Y * height(&clay, 0.0, 0.0), 2.0, PAINTED);
}

#[test]
fn a_full_mask_holds_against_every_tool_until_it_is_cleared() {
    let (mut clay, centre) = (ball(), Vec3::Y * 20.0);
    MASK.dab(&mut clay, &dab(centre, 13.0, 1.0));
    let protected = |clay: &Clay| {
        let mut vertices = vertices(clay);
        vertices.retain(|vertex| vertex.position.distance(centre) < 3.0);
        vertices
    };
    let before = protected(&clay);
    assert!(before.len() > 20 && before.iter().all(|vertex| vertex.colour[3] == 255));
    let swallow = [Fill::Clay, Fill::Air].map(|fill| sweep([centre; 2], Shape::BALL, 45.0, fill));
    for tool in every_tool(centre).into_iter().chain(swallow) {
        let start = clay.clone();
        tool.apply(&mut clay, 1.0, Symmetry::default());
        clay.merge_since(&start, 0.05);
        assert_eq!(protected(&clay), before, "{tool:?}");
    }
    assert!(sound_mesh(&clay).volume_mm3() > 500.0);
    clay = clay
        .remasked(crate::clay::MaskChange::Clear, &Progress::default())
        .unwrap();
    clay.walk(&mut |_, node| assert!(!node.is_masked()));
    swallow[1].apply(&mut clay, 1.0, Symmetry::default());
    assert!(sound_mesh(&clay).triangles.is_empty());
}

#[test]
fn a_mask_protects_clay_far_from_the_surface() {
    let mut clay = block();
    MASK.dab(&mut clay, &dab(Vec3::ZERO, 12.0, 1.0));
    clay.merge_since(&block(), 0.05);
    sweep([Vec3::ZERO; 2], Shape::BALL, 60.0, Fill::Air).apply(&mut clay, 1.0, Symmetry::default());
    // The mask is at half strength where 1.5 (1 − r²)² is a half.
    let radius = 12.0 * (1.0 - (1.0f64 / 3.0).sqrt()).sqrt();
    for position in sound_mesh(&clay).positions {
        assert_near(position.length(), radius, 0.1);
    }
    assert!(height(&clay, 0.0, 0.0) > 7.0);
}
