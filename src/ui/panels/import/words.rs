//! The readers' notes and errors name the command line's options. In the studio they must name the dialog's rows.

/// The longer of two that begin alike comes first.
const ROWS: [(&str, &str); 19] = [
    ("--unit or --size-mm", "Unit in the Import dialog"),
    (
        "--size-mm, or size_mm in a script",
        "with Size in the Import dialog",
    ),
    (
        "add --raw-size, as in --raw-size 256x256x128",
        "type its size, such as 256x256x128, under Values in the Import dialog",
    ),
    (
        "add --raw-type i16 or --raw-type u16",
        "type i16 or u16 under Values in the Import dialog",
    ),
    ("--raw-size and --raw-type", "Values in the Import dialog"),
    (
        "A raw volume needs --raw-size",
        "A raw volume's name must end in .raw",
    ),
    (
        "--threshold reads it as a scan",
        "the Import dialog can read it as a scan instead",
    ),
    ("--pieces", "Pieces in the Import dialog"),
    ("--threshold", "Clay in the Import dialog"),
    ("--resolution", "Detail in the Import dialog"),
    ("--spacing-mm", "Spacing in the Import dialog"),
    ("--thickness-mm", "Sheet in the Import dialog"),
    ("--relief-mm", "Height in the Import dialog"),
    ("--size-mm", "Size in the Import dialog"),
    ("--series", "Series in the Import dialog"),
    ("--channel", "Channel in the Import dialog"),
    ("--unit", "Unit in the Import dialog"),
    (
        "--refine-depth",
        "the number of divisions in the Export dialog",
    ),
    ("use --max-triangles", "use fewer triangles"),
];

pub fn in_studio_words(text: &str) -> String {
    ROWS.iter()
        .fold(text.into(), |text, (option, row)| text.replace(option, row))
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::PathBuf;

    #[test]
    fn no_message_of_a_reader_names_an_option_in_the_studio() {
        let source = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut waiting = Vec::from(
            [
                "files/exchange",
                "files/form",
                "files/grid",
                "files/model",
                "shapes",
            ]
            .map(|name| source.join(name)),
        );
        let mut translated = 0;
        while let Some(path) = waiting.pop() {
            if path.is_dir() {
                waiting.extend(
                    fs::read_dir(path)
                        .unwrap()
                        .map(|entry| entry.unwrap().path()),
                );
                continue;
            }
            for line in fs::read_to_string(&path)
                .unwrap()
                .lines()
                .filter(|line| line.contains("--"))
            {
                // That one is of another program.
                assert!(
                    !super::in_studio_words(line)
                        .replace("gdcmconv --", "")
                        .contains("--"),
                    "{line}"
                );
                translated += 1;
            }
        }
        assert!(translated > 20);
    }
}
