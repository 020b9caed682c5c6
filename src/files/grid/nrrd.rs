//! NRRD, with its data after the header or in a file of its own: raw, gzip or text.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::MultiGzDecoder;
use glam::{DAffine3, DMat3, DVec3};

use super::{check_fits, empty_grid, fill};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::text::{self, quoted};
use crate::shapes::{Grid, Number};

const MAX_HEADER_BYTES: u64 = 4_000_000;
/// No gzip stream unpacks to more than this many times its length.
const MOST_INFLATION: u64 = 1032;
/// In the singular.
const UNITS_MM: [(&[&str], f64); 6] = [
    (&["", "mm", "millimeter", "millimetre"], 1.0),
    (&["cm", "centimeter", "centimetre"], 10.0),
    (&["m", "meter", "metre"], 1000.0),
    (
        &["um", "µm", "μm", "micron", "micrometer", "micrometre"],
        1e-3,
    ),
    (&["nm", "nanometer", "nanometre"], 1e-6),
    (&["in", "inch", "inche"], 25.4),
];

/// Keys are in lower case and without spaces, as the format allows several spellings.
struct Header(HashMap<String, String>);

impl Header {
    /// Also returns how many bytes it takes.
    fn read(path: &Path) -> Result<(Self, u64)> {
        let mut start = Vec::new();
        File::open(path)?
            .take(MAX_HEADER_BYTES)
            .read_to_end(&mut start)?;
        let blank_line = |ending: &[u8]| {
            start
                .windows(ending.len())
                .position(|window| window == ending)
                .map(|at| at + ending.len())
        };
        let length = [&b"\n\n"[..], b"\n\r\n", b"\r\r"]
            .into_iter()
            .filter_map(blank_line)
            .min()
            .unwrap_or(start.len());
        let text =
            text::decode(&start[..length]).context("its header is not text; copy it again")?;
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        let fields = lines
            .filter_map(|line| line.split_once(':'))
            .filter(|(_, value)| !value.starts_with('='));
        Ok((
            Self(
                fields
                    .map(|(key, value)| {
                        (key.to_lowercase().replace(' ', ""), value.trim().to_owned())
                    })
                    .collect(),
            ),
            length as u64,
        ))
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.0.get(&key.replace(' ', "")).map(String::as_str)
    }

    fn require(&self, key: &str) -> Result<&str> {
        self.get(key)
            .with_context(|| format!("its header has no `{key}`; export it again"))
    }

    /// Brackets and commas count as spaces, and `none` is left out.
    fn numbers<T: std::str::FromStr>(&self, key: &str) -> Result<Vec<T>> {
        let words = self
            .get(key)
            .unwrap_or_default()
            .split(|c: char| c.is_whitespace() || "(),".contains(c));
        let parse = |word: &str| {
            word.parse().ok().with_context(|| {
                format!(
                    "its `{key}` has {}, which is not a number that suits it",
                    quoted(word)
                )
            })
        };
        words
            .filter(|word| !word.is_empty() && *word != "none")
            .map(parse)
            .collect()
    }

    fn index_to_model(&self, progress: &Progress) -> Result<DAffine3> {
        let last_three = |key: &str, usual: f64| -> Result<DVec3> {
            let numbers = self
                .numbers::<f64>(key)?
                .last_chunk()
                .copied()
                .unwrap_or([usual; 3]);
            Ok(numbers
                .map(|number| if number.is_nan() { usual } else { number })
                .into())
        };
        let axes = match self.numbers::<f64>("space directions")?[..] {
            [] => DMat3::from_diagonal(last_three("spacings", 1.0)?),
            ref numbers if numbers.len() == 9 => DMat3::from_cols_slice(numbers),
            _ => bail!(
                "its `space directions` are not three vectors of three numbers; export it again"
            ),
        };
        let origin = if self.get("space origin").is_some() {
            last_three("space origin", 0.0)?
        } else {
            last_three("axis mins", 0.0)?
        };
        let units = self
            .get("space units")
            .or(self.get("units"))
            .unwrap_or_default();
        let names = if units.contains('"') {
            Vec::from_iter(units.split('"').skip(1).step_by(2))
        } else {
            units.split_whitespace().collect()
        };
        let names = names
            .last_chunk()
            .copied()
            .unwrap_or([names.first().copied().unwrap_or(""); 3]);
        let known = names.map(|name| {
            UNITS_MM
                .iter()
                .find(|unit| unit.0.contains(&name.to_lowercase().trim_end_matches('s')))
        });
        if known.contains(&None) {
            progress.note(format!(
                "its unit {} is taken for a millimetre; --spacing-mm changes that",
                quoted(units)
            ));
        }
        let mut scale = DVec3::from(known.map(|unit| unit.map_or(1.0, |unit| unit.1)));
        // Taken as they are, the coordinates of a left-handed space would give a mirror image.
        let space = self.get("space").unwrap_or_default().to_lowercase();
        if ["las", "left-anterior-superior", "3d-left-handed"].contains(&space.as_str()) {
            scale.x = -scale.x;
        }
        Ok(DAffine3::from_scale(scale) * DAffine3::from_mat3_translation(axes, origin))
    }
}

pub fn read(path: &Path, _: &Hints, progress: &Progress) -> Result<Grid> {
    let (header, header_bytes) = Header::read(path)?;
    let kind = header.require("type")?;
    let number = Number::named(kind).with_context(|| {
        format!(
            "its values are of the type {}, which is no number",
            quoted(kind)
        )
    })?;
    header.require("sizes")?;
    let sizes = match header.numbers::<u64>("sizes")?[..] {
        [x, y, z] | [1, x, y, z] | [x, y, z, 1] => [x, y, z],
        ref sizes => bail!(
            "it has {} dimensions, and Barro needs three with one value in each cell; export one volume or channel",
            sizes.len()
        ),
    };
    let (mut grid, length) = empty_grid(sizes, number)?;
    grid.index_to_model = header.index_to_model(progress)?;

    let (mut data, start) = match header.get("data file") {
        None => (File::open(path)?, header_bytes),
        Some(name) if name.starts_with("LIST") || (name.contains('%') && name.contains(' ')) => {
            bail!("its data is in several files; export it as one")
        }
        Some(name) => (text::open_named(&path.with_file_name("").join(name))?, 0),
    };
    let end = data.metadata()?.len();
    data.seek(SeekFrom::Start(start))?;
    let mut data = BufReader::new(data);
    let skip = |key: &str| {
        header
            .numbers::<i64>(key)
            .map(|numbers| numbers.first().copied().unwrap_or(0))
    };
    for _ in 0..skip("line skip")? {
        ensure!(
            data.skip_until(b'\n')? > 0,
            "its data has fewer lines than `line skip` says"
        );
    }
    let (left, skipped) = (
        end.saturating_sub(data.stream_position()?),
        skip("byte skip")?,
    );
    let is_big_endian = header
        .get("endian")
        .is_some_and(|order| order.eq_ignore_ascii_case("big"));
    let too_short = || {
        format!(
            "its header declares {length} bytes of values, more than its {left} bytes of data hold; copy it again"
        )
    };
    match header.require("encoding")?.to_lowercase().as_str() {
        "raw" => {
            let spare = left
                .checked_sub(length.saturating_add(skipped.max(0) as u64))
                .with_context(too_short)?;
            if skipped >= 0 && spare >= length {
                progress.note(format!("its header accounts for only {length} of its {left} bytes of data; check its `type` and `sizes`"));
            }
            // A skip of -1 says that the values end with the file.
            data.seek_relative(if skipped < 0 { spare as i64 } else { skipped })?;
            fill(&mut grid, length, is_big_endian, data, progress)?;
        }
        "gzip" | "gz" => {
            ensure!(
                skipped >= 0,
                "its `byte skip` is negative, which is only for raw data; export it again"
            );
            ensure!(
                length.saturating_add(skipped as u64) <= left.saturating_mul(MOST_INFLATION),
                too_short()
            );
            let mut unpacked = MultiGzDecoder::new(data);
            io::copy(&mut unpacked.by_ref().take(skipped as u64), &mut io::sink())?;
            fill(&mut grid, length, is_big_endian, &mut unpacked, progress)?;
            // Reading on reaches the checksum.
            unpacked
                .read(&mut [0])
                .or_else(|error| {
                    if error.kind() == io::ErrorKind::InvalidInput {
                        Err(error)
                    } else {
                        Ok(0)
                    }
                })
                .context("its data is damaged; copy it again")?;
        }
        "ascii" | "text" | "txt" => {
            let count = grid.sizes.element_product();
            ensure!(count as u64 <= left, too_short());
            check_fits(left + 8 * count as u64)?;
            let text = io::read_to_string(data).context("its data is not text")?;
            for word in text
                .split(|c: char| c.is_whitespace() || c == ',')
                .filter(|word| !word.is_empty())
                .take(count)
            {
                let value: f64 = word
                    .parse()
                    .ok()
                    .with_context(|| format!("{} is not a number", quoted(word)))?;
                grid.bytes.extend(value.to_le_bytes());
            }
            ensure!(grid.bytes.len() == 8 * count, too_short());
            grid.number = Number::F64;
        }
        other => bail!("its encoding is {}; save it as raw or gzip", quoted(other)),
    }
    Ok(grid)
}
