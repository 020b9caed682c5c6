//! The text at the start of an NRRD file: its fields, and the pairs of keys and values that programs add.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result};

use crate::files::text::{self, quoted};
use crate::shapes::LabelName;

const MAX_HEADER_BYTES: u64 = 4_000_000;

pub struct Header {
    /// Names are in lower case and without spaces, as the format allows several spellings.
    fields: HashMap<String, String>,
    pairs: HashMap<String, String>,
    /// The lines after `data file: LIST`.
    pub listed_files: Vec<String>,
    pub bytes: u64,
}

impl Header {
    pub fn read(path: &Path) -> Result<Self> {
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
        let mut header = Self {
            fields: HashMap::new(),
            pairs: HashMap::new(),
            listed_files: Vec::new(),
            bytes: length as u64,
        };
        for line in text
            .lines()
            .filter(|line| !line.starts_with('#') && !line.trim().is_empty())
        {
            match line.split_once(':') {
                _ if header.has_list() => header.listed_files.push(line.trim().into()),
                Some((key, value)) if value.starts_with('=') => {
                    _ = header.pairs.insert(key.into(), value[1..].trim().into())
                }
                Some((name, value)) => {
                    _ = header
                        .fields
                        .insert(name.to_lowercase().replace(' ', ""), value.trim().into())
                }
                None => {}
            }
        }
        Ok(header)
    }

    pub fn has_list(&self) -> bool {
        self.get("data file")
            .is_some_and(|name| name.split_whitespace().next() == Some("LIST"))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.fields.get(&name.replace(' ', "")).map(String::as_str)
    }

    pub fn require(&self, name: &str) -> Result<&str> {
        self.get(name)
            .with_context(|| format!("its header has no `{name}`; export it again"))
    }

    /// In lower case, and in quotes or not.
    pub fn words(&self, name: &str) -> Vec<String> {
        let text = self.get(name).unwrap_or_default().to_lowercase();
        match text.contains('"') {
            true => text.split('"').skip(1).step_by(2).map(Into::into).collect(),
            false => text.split_whitespace().map(Into::into).collect(),
        }
    }

    /// Brackets and commas count as spaces.
    pub fn numbers<T: FromStr>(&self, name: &str) -> Result<Vec<T>> {
        numbers(name, self.get(name).unwrap_or_default())
    }

    /// One for each axis, or `None` for an axis that has `none`.
    pub fn vectors(&self, name: &str) -> Result<Vec<Option<Vec<f64>>>> {
        let mut vectors = Vec::new();
        for part in self.get(name).unwrap_or_default().split(')') {
            let (before, vector) = part.split_once('(').unzip();
            vectors.extend(before.unwrap_or(part).split_whitespace().map(|_| None));
            if let Some(vector) = vector {
                vectors.push(
                    Some(numbers(name, vector)?)
                        .filter(|vector: &Vec<f64>| !vector.iter().all(|part| part.is_nan())),
                );
            }
        }
        Ok(vectors)
    }

    /// What 3D Slicer says of each segment. Before its version 4.11, each had a layer to itself.
    pub fn segments(&self) -> Vec<LabelName> {
        let segment = |number: usize| {
            let get = |key: &str| self.pairs.get(&format!("Segment{number}_{key}"));
            ["ID", "Name", "LabelValue"].into_iter().find_map(get)?;
            let colour =
                get("Color").and_then(|text| <[f64; 3]>::try_from(numbers("", text).ok()?).ok());
            let value = get("LabelValue").and_then(|text| text.parse().ok());
            let usual_layer = if value.is_some() { 0 } else { number };
            Some(LabelName {
                layer: get("Layer")
                    .and_then(|text| text.parse().ok())
                    .unwrap_or(usual_layer),
                value: value.unwrap_or(1),
                name: get("Name")
                    .filter(|name| !name.is_empty())
                    .map(|name| text::shortened(name)),
                colour: colour.map(|shares| shares.map(|share| (share * 255.0).round() as u8)),
            })
        };
        (0..4096).map_while(segment).collect()
    }
}

fn numbers<T: FromStr>(name: &str, text: &str) -> Result<Vec<T>> {
    let words = text.split(|c: char| c.is_whitespace() || "(),".contains(c));
    let parse = |word: &str| {
        word.parse().ok().with_context(|| {
            format!(
                "its `{name}` has {}, which is not a number that suits it",
                quoted(word)
            )
        })
    };
    words.filter(|word| !word.is_empty()).map(parse).collect()
}
