//! The difference between two documents: what it keeps, and what it costs.

use super::*;
use crate::testing::add;

#[test]
fn every_form_is_kept_exactly_and_once_and_a_faulty_one_is_refused() {
    use crate::shapes::{Blobs, Form, Lathe, Patches, Relief};
    let heights = tools::Stamp::default().heights();
    let relief = Relief {
        heights,
        size_mm: glam::Vec2::ONE,
        height_mm: 0.1,
        base_mm: 0.3,
        back_mm: glam::Vec3::X,
    };
    let mut work = Document::of("ball", Clay::sphere(8.0, 8));
    for form in [
        Form::Blobs(Blobs::at_random(&mut fastrand::Rng::with_seed(1))),
        Form::Patches(Patches::ball(0.7)),
        Form::Lathe(Lathe::pot()),
        Form::Relief(relief),
    ] {
        work.add(Piece {
            form: Some(form.into()),
            ..Piece::new("form", Clay::sphere(8.0, 8))
        });
    }
    let copy = apply_change(None, &encode_change(None, &work)).unwrap();
    let change = encode_change(Some(&work), &work);
    assert!(
        copy == work && change.len() < 400 && apply_change(Some(&copy), &change).unwrap().is(&copy)
    );
    work.pieces[1].form = Some(
        Form::Blobs(Blobs {
            threshold: 0.0,
            ..Blobs::one()
        })
        .into(),
    );
    assert!(
        apply_change(None, &encode_change(None, &work))
            .unwrap_err()
            .root_cause()
            .to_string()
            .contains("threshold")
    );
}

#[test]
fn a_change_costs_only_what_changed() {
    let first = Document::of("ball", Clay::sphere(128.0, 128));
    let whole = encode_change(None, &first);
    let (mut before, mut copy) = (first.clone(), apply_change(None, &whole).unwrap());
    let steps: [&dyn Fn(&mut Document); 5] = [
        &|work| {
            work.pieces[0]
                .clay
                .apply(&carve([0.0, 64.0, 0.0], [3.0, 64.0, 0.0], 3.0), 1.0)
        },
        &|work| {
            work.pieces[0]
                .clay
                .apply(&add([900.0; 3], [900.0; 3], 3.0), 1.0)
        },
        &|work| *work = first.clone(),
        &|work| work.add(Piece::new("copy", work.pieces[0].clay.clone())),
        &|work| work.remove(PieceId(0)),
    ];
    for step in steps {
        let mut after = before.clone();
        step(&mut after);
        let change = encode_change(Some(&before), &after);
        assert!(
            change.len() < whole.len() / 20,
            "{} of {}",
            change.len(),
            whole.len()
        );
        assert!(apply_change(None, &change).is_err());
        copy = apply_change(Some(&copy), &change).unwrap();
        assert!(copy == after);
        before = after;
    }
}

#[test]
fn placements_mirrors_pictures_and_measurements_are_kept_and_a_change_does_not_repeat_a_picture() {
    use crate::document::{Anchor, Measurement, Pixels, Reference, Section};
    let ((mut document, mut setup), mut random) = (sample(), fastrand::Rng::with_seed(4));
    let placement = crate::clay::Placement::at(DVec3::new(0.1, 2.0, 3.0))
        .scaled(1.7)
        .flipped(2)
        .with_angles_deg(DVec3::new(10.0, 20.0, 33.3));
    document.pieces[0].clay = document.pieces[0].clay.placed(placement);
    document.pieces[2].mirror_mm = Vec3::new(0.1, 0.0, -2.0);
    let pixels = Pixels {
        size: [200, 100].into(),
        rgba: (0..80_000).map(|_| random.u8(..)).collect(),
    };
    document
        .aids
        .references
        .push(Reference::new("front", pixels, 150.0, placement));
    let ends = [Some(PieceId(0)), None]
        .map(|piece| Anchor::new(&document, piece, DVec3::new(random.f64(), 1.0 / 3.0, 7.0)));
    document.aids.measurements.push(Measurement { ends });
    setup.brush.choose(&tools::TUG);
    (
        setup.brush.tip,
        setup.section,
        setup.shows_floor,
        setup.snap.is_on,
    ) = ("bark".into(), Some(Section::default()), true, true);
    let (opened, opened_setup) =
        read(&mut &*bytes_of(&document, &setup), &Progress::default()).unwrap();
    assert!(opened == document && opened_setup == setup);

    let mut later = document.clone();
    later.aids.references[0].opacity = 0.2;
    later.pieces[0].clay = later.pieces[0].clay.placed(placement.flipped(0));
    let change = encode_change(Some(&document), &later);
    assert!(change.len() < 2000 && apply_change(Some(&opened), &change).unwrap() == later);
}
