use super::*;

const POLHEM: &str = include_str!("../../../../profiles/polhem-1.json");

fn parse(bytes: impl AsRef<[u8]>) -> Result<Profile, DeviceError> {
    Profile::parse("polhem-1", bytes.as_ref())
}

#[test]
fn limits_are_converted_from_si_units() {
    let limits = parse(POLHEM).unwrap().limits;
    assert_eq!(limits.max_force_n(), 5.0);
    assert_eq!(limits.max_stiffness_n_per_mm(), 0.8);
    assert_eq!(limits.max_damping_n_s_per_mm(), 0.008);
    assert_eq!(limits.workspace_radius_mm(), 100.0);
}

#[test]
fn files_load_as_their_writers_and_editors_leave_them() {
    let wide = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{POLHEM}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let extras =
        r#"{"name": "Åsa's", "variant": 2, "g_constant": 0, "current_for_10_v_signal": 3,"#;
    let forms: [Vec<u8>; 8] = [
        POLHEM
            .replace("enc_and_body_aligned_e", "enc_and_body_aligned_d")
            .into(),
        POLHEM.replace("true", "1").replace("false", "0").into(),
        POLHEM.replace("\n}", ",\n}").into(),
        POLHEM.replace("0.174", "\"0.174\"").into(),
        POLHEM.replace('{', extras).into(),
        format!("\u{feff}{}", POLHEM.replace('\n', "\r\n")).into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(parse(form), Profile::named("polhem-1"), "form {index}");
    }
}

#[test]
fn a_file_without_home_counts_has_the_woodenhaptics_pose() {
    let text = include_str!("../../../../profiles/woodenhaptics-2015.json");
    let early: String = text
        .lines()
        .filter(|line| !line.contains("calibrate") && !line.contains("aligned"))
        .collect();
    assert_eq!(parse(early).unwrap().home_counts, [0, 0, 6000, 0, 0, 0]);
}

#[test]
fn a_weak_amplifier_lowers_the_current_limit() {
    let text = POLHEM.replace('{', r#"{"current_for_10_v_signal": 1.5,"#);
    assert_eq!(parse(text).unwrap().peak_a, 1.5);
}

#[test]
fn a_bad_file_is_refused_with_the_key_and_the_way_out() {
    for (from, to, words) in [
        (
            "{",
            r#"{"variant": 3,"#,
            "Polhem 2 and Polhem 3 are not supported",
        ),
        (
            "0.174",
            "174",
            "`length_body_b` is 174; it must be a length in metres",
        ),
        ("0.174", "0,174", "line 9"),
        ("0.0538", "0", "`torque_constant_motor_a` is 0"),
        ("true", "null", "`motor_and_body_aligned_a` is null"),
        ("cpr_encoder_b", "cpr", "lacks `cpr_encoder_b`"),
        ("calibrate_enc_c", "home_c", "lacks `calibrate_enc_c`"),
        (
            "{",
            r#"{"max_linear_force": 9,"#,
            "`max_linear_force` twice",
        ),
        ("}", "", "is not an arm's JSON file"),
    ] {
        let message = parse(POLHEM.replace(from, to)).unwrap_err().to_string();
        assert!(
            message.starts_with("polhem-1: ") && message.contains(words),
            "{message}"
        );
    }
}

/// The home poses are the makers'. Only an AluHaptics rests in the very middle of the space that it is used in.
#[test]
fn every_home_lies_in_the_arms_workspace_with_the_arm_unfolded() {
    for (name, home_mm) in [
        ("woodenhaptics-2015", [0.0, 205.0, 25.0]),
        ("woodenhaptics-2019", [0.0, 205.0, 25.0]),
        ("polhem-1", [0.0, 132.0, -7.0]),
        ("aluhaptics-2", [0.0, 0.0, 0.0]),
    ] {
        assert!(Profile::stock_names().contains(name));
        let (_, mut arm) = EmulatedArm::homed(name);
        assert!(
            ticks(&mut arm, 1, Vec3::ZERO)
                .position_mm
                .abs_diff_eq(home_mm.into(), 0.1),
            "{name}"
        );
        let [a, b, c] = arm.motor_directions().expect(name);
        assert!(
            a.dot(b.cross(c)).abs() > 0.99,
            "{name}: its links are not square"
        );
    }
    assert_eq!(Profile::stock_names().split(", ").count(), 4);
}

#[test]
fn an_owners_aluhaptics_with_the_vendors_zeros_is_homed_unfolded() {
    let text = include_str!("../../../../profiles/aluhaptics-2.json").replace("3878", "0");
    assert_eq!(parse(text).unwrap().home_counts, [0, 3878, 0, 0, 0, 0]);
}
