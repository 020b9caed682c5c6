//! Documents, journals and recordings in a form that a fuzzer can change: records without lengths,
//! checksums or compression.

use crate::files::document::{read_record, write_record};

const BETWEEN_RECORDS: &[u8; 4] = b"|RC|";
/// What follows it in a record is compressed.
const BEFORE_CLAY: &[u8; 4] = b"|ZS|";
const ZSTD_MAGIC: &[u8; 4] = b"\x28\xB5\x2F\xFD";
/// Every one of the three kinds of file has a signature this long.
const SIGNATURE_BYTES: usize = 16;

pub fn signature(magic: &[u8; 8]) -> Vec<u8> {
    let start = [magic.as_slice(), &1_u32.to_le_bytes()].concat();
    [start.as_slice(), &crc32fast::hash(&start).to_le_bytes()].concat()
}

fn split<'a>(bytes: &'a [u8], mark: &[u8; 4]) -> (&'a [u8], Option<&'a [u8]>) {
    let at = bytes.array_windows().position(|window| window == mark);
    at.map_or((bytes, None), |at| (&bytes[..at], Some(&bytes[at + 4..])))
}

pub fn sealed(signature: &[u8], plain: &[u8]) -> Vec<u8> {
    let (mut file, mut rest) = (signature.to_vec(), Some(plain));
    while let Some(([kind, record @ ..], after)) = rest.map(|rest| split(rest, BETWEEN_RECORDS)) {
        let (head, clay) = split(record, BEFORE_CLAY);
        let clay = clay.map_or_else(Vec::new, |clay| zstd::bulk::compress(clay, -5).unwrap());
        write_record(&mut file, *kind, &[head, &clay].concat()).unwrap();
        rest = after;
    }
    file
}

/// The inverse of [`sealed`].
pub fn opened(file: &[u8]) -> Vec<u8> {
    let (mut rest, mut plain) = (&file[SIGNATURE_BYTES..], Vec::new());
    while let Some((kind, record)) = read_record(&mut rest).unwrap() {
        let (head, clay) = split(&record, ZSTD_MAGIC);
        plain.extend([&[kind], head].concat());
        if clay.is_some() {
            plain.extend(BEFORE_CLAY);
            plain.extend(zstd::decode_all(&record[head.len()..]).unwrap());
        }
        plain.extend(BETWEEN_RECORDS);
    }
    plain
}
