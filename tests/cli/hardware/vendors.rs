//! The built program and the stand-ins for the makers' libraries.

use serde_json::Value;

use super::*;

const VENDORS: [(&str, &str); 2] = [
    ("openhaptics", "BARRO_OPENHAPTICS_LIBRARY"),
    ("dhd", "BARRO_DHD_LIBRARY"),
];

#[test]
fn a_library_is_listed_without_being_called() {
    for (vendor, variable) in VENDORS {
        let sandbox = with_stand_in(vendor, &["-DABSENT"]);
        let list = Outcome::of(
            sandbox
                .command(&["devices", "--json"])
                .env(variable, "library.so"),
        )
        .json();
        let found = list["devices"]
            .as_array()
            .unwrap()
            .iter()
            .find(|found| found["name"] == vendor)
            .unwrap();
        assert!(
            found["vendor_library"] == true && found["fault"].is_null(),
            "{found}"
        );
        assert_eq!(read(&sandbox, "log"), "load\n");

        let mut check = sandbox.command(&["doctor", "--check-motors", "--device", vendor]);
        Outcome::of(check.env(variable, "library.so")).assert_failure(&[vendor, "no stylus"]);
    }
}

#[test]
fn a_library_that_lacks_one_of_its_own_says_how_to_get_that() {
    for (lacked, words) in [
        ("libncurses.so.5", "libncurses5"),
        ("libPhantomIOLib42.so", "Touch device driver"),
    ] {
        let sandbox = Sandbox::new();
        let source = format!("{STAND_INS}/openhaptics.c");
        let options = ["-shared", "-fPIC", "-DLOG=\"log\""];
        // A name that starts as the real one does, which this machine may have.
        compile(
            &sandbox,
            &source,
            "lacked.so",
            &[&options[..], &[&format!("-Wl,-soname,{lacked}.absent")]].concat(),
        );
        let lacked_path = sandbox.path("lacked.so").display().to_string();
        compile(
            &sandbox,
            &source,
            "libHD.so",
            &[&options[..], &["-Wl,--no-as-needed", &lacked_path]].concat(),
        );
        let mut devices = sandbox.command(&["devices", "--json"]);
        let list = Outcome::of(devices.env("LD_LIBRARY_PATH", sandbox.path(""))).json();
        let fault = list["devices"][0]["fault"].as_str().unwrap();
        assert!(fault.contains(lacked) && fault.contains(words), "{fault}");
    }
}

#[test]
fn the_doctors_report_has_the_machine_and_what_the_stylus_says_and_pushes_nothing() {
    let sandbox = with_stand_in("dhd", &["-DTYPE=60"]);
    let mut doctor = sandbox.command(&["doctor", "--json", "--device", "dhd"]);
    let outcome = Outcome::of(
        doctor
            .env("BARRO_DHD_LIBRARY", "library.so")
            .env("SECRET", "private"),
    );
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["version"], env!("CARGO_PKG_VERSION"));
    assert!(
        report["system"]["name"]
            .as_str()
            .unwrap()
            .contains("kernel")
            && !outcome.stdout.contains("private")
    );
    assert_eq!(report["environment"]["BARRO_DHD_LIBRARY"], "library.so");
    assert!(
        report["devices"]
            .as_array()
            .unwrap()
            .iter()
            .any(|found| found["name"] == "dhd")
    );
    let stylus = &report["stylus"];
    assert_eq!(stylus["position_mm"], serde_json::json!([10.0, 70.0, 30.0]));
    assert!(
        stylus["max_force_n"] == 8.0
            && stylus["workspace_radius_mm"] == 40.0
            && stylus["ticks"] == 1000
    );
    assert!(!sandbox.read("log").contains("force "));
}

#[test]
fn what_is_no_haply_service_and_no_polhem_is_refused_with_the_way_out() {
    let sandbox = Sandbox::new();
    let check = |device: &str| sandbox.run(&["doctor", "--check-motors", "--device", device]);
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    check(&format!("haply@{address}")).assert_failure(&["is not Haply's service"]);
    drop(server);
    check(&format!("haply@{address}")).assert_failure(&["does not answer", "Haply Hub"]);
    check("polhem-serial@./absent").assert_failure(&["there is no port"]);
    sandbox.write("notes.txt", "mine");
    check("polhem-serial@./notes.txt").assert_failure(&["as a serial port"]);
    assert_eq!(sandbox.read("notes.txt"), "mine");
}

#[test]
fn the_studio_checks_the_motors_and_then_names_a_reversed_one() {
    let Some(desktop) = crate::desktop::Desktop::start() else {
        return;
    };
    for (switch, verdict) in [
        ("-DSOUND", "has passed the motor check"),
        ("-DREVERSED_AXIS=1", "the Y axis is reversed"),
    ] {
        let sandbox = with_stand_in("dhd", &[switch]);
        let barro = desktop.open(
            &sandbox,
            sandbox.command(&["--device", "dhd@library.so", "--resolution", "16"]),
        );
        crate::desktop::wait_until("the stylus", || sandbox.read("log").contains("force-on"));
        for control in ["Stylus", "Check the motors…", "Start"] {
            desktop.click(control);
        }
        crate::desktop::wait_until(verdict, || sandbox.read(".log").contains(verdict));
        barro.interrupt(&sandbox);
    }
}
