use std::cell::RefCell;
use std::f32::consts::PI;

use super::*;

fn drawing(shapes: &str) -> Result<(Figure, Vec<String>)> {
    let (source, notes) = (
        format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 20 20'>{shapes}</svg>"),
        RefCell::new(Vec::new()),
    );
    let figure = svg::parse(source.as_bytes(), |note| notes.borrow_mut().push(note))?;
    Ok((figure, notes.take()))
}

#[test]
fn a_capital_is_one_high_and_letters_have_their_holes() {
    let font = Font::default();
    let [low, high] = font.set("HE").unwrap().bounds();
    assert!(
        (low.y + 0.5).abs() < 1e-3 && (high.y - 0.5).abs() < 1e-3 && (low.x + high.x).abs() < 1e-5
    );
    for (text, contours) in [("I", 1), ("O", 2), ("B8", 6), (" i\n\nj ", 4)] {
        let figure = font.set(text).unwrap();
        assert!(
            figure.contours.len() == contours && figure.area() > 0.0,
            "{text}"
        );
    }
    let width = |text| font.set(text).unwrap().bounds()[1].x;
    assert!(
        width("AV")
            < width("A\u{200C}V").min(0.98 * (width("AA") + width("VV")) / 2.0)
                + 0.02 * width("AV")
    );
    assert_eq!(font.set("e\u{301}").unwrap(), font.set("é").unwrap());
}

#[test]
fn text_that_cannot_be_set_says_why() {
    for (text, cause) in [
        ("", "no text"),
        (" \n ", "no text"),
        ("a猫b", "no letter `猫` (U+732B)"),
    ] {
        let error = Font::default().set(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_drawing_has_the_area_of_its_ink() {
    let square = "<rect width='10' height='10'/>";
    for (shapes, area) in [
        ("<circle cx='9' cy='9' r='4'/>".into(), PI / 4.0),
        (
            format!("{square}<rect x='5' width='10' height='10' fill='red'/>"),
            1.5,
        ),
        (
            format!(
                "<rect width='20' height='20' fill='white'/>{square}<circle cx='5' cy='5' r='2' fill='#fff'/>"
            ),
            1.0 - 0.04 * PI,
        ),
        (
            "<path d='M0 0H10V10H0zM2 2H8V8H2z' fill-rule='evenodd' fill='white'/>".into(),
            0.64,
        ),
        (
            "<circle cx='9' cy='9' r='4' fill='none' stroke='black' stroke-width='2'/>".into(),
            0.16 * PI,
        ),
        (
            format!(
                "<g transform='scale(-3 1)'><g transform='skewX(30)'>{square}</g></g><rect width='99' height='99' opacity='0'/>"
            ),
            3.0,
        ),
        (
            format!(
                "<clipPath id='a'><circle cx='0' cy='0' r='5'/></clipPath><g transform='translate(3 3)' clip-path='url(#a)'>{square}</g>"
            ),
            PI / 4.0,
        ),
    ] {
        let (figure, notes) = drawing(&shapes).unwrap();
        assert!(
            (figure.area() / area - 1.0).abs() < 2e-3 && notes.is_empty(),
            "{shapes}: {}",
            figure.area()
        );
    }
    // It points up on the page.
    let (arrow, _) = drawing("<path d='M0 10H10L5 0z'/>").unwrap();
    assert!(
        arrow.contours[0]
            .iter()
            .any(|point| point.abs_diff_eq(Vec2::Y * 0.5, 1e-4))
    );
}

#[test]
fn what_a_drawing_lacks_is_said() {
    assert!(
        drawing("<rect width='9' height='9'/><text>a</text>")
            .unwrap()
            .1[0]
            .contains("text is left out")
    );
    for (shapes, cause) in [
        ("<text>a</text>", "into paths"),
        ("", "no shape"),
        ("<rect", "no whole SVG"),
        (
            "<path d='M0 0L1e38 1e38L9 1' transform='scale(9)'/>",
            "no shape",
        ),
    ] {
        let error = drawing(shapes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// With zeros for the first bytes of its "e", up to `most`.
fn font_with_zeros(most: usize) -> Font {
    use skrifa::raw::TableProvider;
    use skrifa::{FontRef, MetadataProvider, Tag};

    let mut bytes = epaint_default_fonts::UBUNTU_LIGHT.to_vec();
    let font = FontRef::new(epaint_default_fonts::UBUNTU_LIGHT).unwrap();
    let glyph = font.charmap().map('e').unwrap().to_u32() as usize;
    let mut tables = font.table_directory().table_records().iter();
    let glyphs = tables
        .find(|table| table.tag() == Tag::new(b"glyf"))
        .unwrap();
    let [start, end] = [glyph, glyph + 1]
        .map(|at| (glyphs.offset() + font.loca(None).unwrap().get_raw(at).unwrap()) as usize);
    bytes[start..][..most.min(end - start)].fill(0);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Font::read(file.path()).unwrap()
}

#[test]
fn a_letter_that_has_lost_its_contours_is_refused_and_so_is_one_made_from_it() {
    // Its count of contours, its box, and the length of its instructions.
    let font = font_with_zeros(12);
    assert!(font.set("A").is_ok() && font.set("Ae").is_err() && font.set("Aé").is_err());
}

#[test]
fn a_blank_that_is_padded_with_zeros_leaves_a_gap() {
    let font = font_with_zeros(usize::MAX);
    let [close, apart] = ["II", "IeI"].map(|text| font.set(text).unwrap());
    assert_eq!(apart.contours.len(), 2);
    assert!(apart.bounds()[1].x > close.bounds()[1].x + 0.25);
}
