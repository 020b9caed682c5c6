//! Naming devices. The back ends' own tests are beside them, as they need the safety stage.

use std::fs;

use barro_haptics::hardware::Choice;

#[test]
fn a_choice_is_displayed_as_a_name_that_parses_back() {
    let here = std::env::current_dir().unwrap();
    let file = format!("{}/profiles/polhem-1.json", here.display());
    for (name, shown) in [
        ("dhd", "dhd".to_owned()),
        ("OpenHaptics", "openhaptics".into()),
        (
            "dhd@sdk/libdrd.so",
            format!("dhd@{}/sdk/libdrd.so", here.display()),
        ),
        ("aluhaptics-2", "aluhaptics-2".into()),
        ("Haply", "haply".into()),
        ("haply@[::1]:10001", "haply@[::1]:10001".into()),
        ("polhem-serial@COM6", "polhem-serial@COM6".into()),
        (
            "polhem-serial@./port",
            format!("polhem-serial@{}/port", here.display()),
        ),
        (
            "woodenhaptics-2019@16C0:486",
            "woodenhaptics-2019@16c0:0486".into(),
        ),
        (
            "profiles/polhem-1.json@1234:0006",
            format!("{file}@1234:0006"),
        ),
    ] {
        let choice = Choice::parse(name).unwrap();
        assert_eq!(choice.to_string(), shown);
        assert_eq!(Choice::parse(&shown), Ok(choice));
    }
}

#[test]
fn a_path_may_have_an_at_sign() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("arm@home.json");
    fs::copy("profiles/polhem-1.json", &file).unwrap();
    for name in [
        file.display().to_string(),
        format!("{}@1234:0006", file.display()),
    ] {
        assert_eq!(Choice::parse(&name).unwrap().to_string(), name);
    }
}

#[test]
fn a_bad_name_is_refused_with_the_way_out() {
    for (name, words) in [
        ("phantom", "use openhaptics, dhd, woodenhaptics-2015"),
        ("", "no device is called"),
        ("polhem-2", "Polhem 2 and Polhem 3 are not supported"),
        (
            "Polhem_v3@16c0:0486",
            "Polhem 2 and Polhem 3 are not supported",
        ),
        ("polhem-3", "--device polhem-serial"),
        ("haply@10001", "`10001` is no host and port"),
        ("haply@ws://a:1", "no host and port"),
        ("polhem-1@teensy", "`teensy` is no USB identity"),
        ("lost.json", "lost.json: no such file"),
        ("profiles", "profiles: is a folder"),
    ] {
        let error = Choice::parse(name).unwrap_err();
        assert!(
            error.to_string().contains(words) && !error.is_absent(),
            "{error}"
        );
    }
}

#[test]
fn a_named_library_that_cannot_be_loaded_is_a_fault_and_not_an_absence() {
    let error = Choice::parse("dhd@Cargo.toml")
        .unwrap()
        .open()
        .err()
        .unwrap();
    assert!(
        error.to_string().contains("cannot load") && !error.is_absent(),
        "{error}"
    );
}
