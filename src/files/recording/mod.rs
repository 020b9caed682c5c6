//! A recorded sitting: every tick of the stylus, and all that it did to the clay.
//!
//! Real threads never answer twice on the same tick, so the stylus's input alone would cut a
//! slightly different model. The marks that it made are therefore kept with it, and replay makes
//! those again. `docs/studio.md` gives the format.

mod marks;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Sender};
use glam::{DVec3, Vec3};

use self::marks::{decode_mark, encode_mark};
use super::document::{apply_change, encode_change, read_record, write_record};
use super::trace::TraceRow;
use crate::clay::Node;
use crate::document::{Document, Mark, Workbench};
use crate::shapes::limits::check_area_fits;

const SIGNATURE: &[u8; 16] = b"BARRO SITTING 1\n";
const DOCUMENT: u8 = b'D';
const MARK: u8 = b'M';
const DRAG: u8 = b'G';
const STROKE_END: u8 = b'E';
const TICKS: u8 = b'T';

pub enum Entry {
    /// After anything but a stroke, and at the start.
    Document(Document),
    Mark(Mark),
    Drag(Vec3),
    StrokeEnd {
        merge_tolerance_mm: Option<f32>,
        result: Document,
    },
    Ticks(Vec<TraceRow>),
}

/// Writes on a thread of its own. The file is whole up to the last entry at any moment.
pub struct Recording {
    pub entries: Sender<Entry>,
    thread: JoinHandle<Result<()>>,
}

impl Recording {
    pub fn start(path: &Path) -> Result<Self> {
        let failure = format!(
            "{}: cannot be written, so the sitting is not recorded",
            path.display()
        );
        let is_other_file = File::open(path).is_ok_and(|mut file| !begins_as_recording(&mut file));
        ensure!(
            !is_other_file,
            "{}: is not a recording, and would be lost; choose another name",
            path.display()
        );
        let file = File::create(path).context(failure.clone())?;
        let (entries, queue) = crossbeam_channel::unbounded();
        let write = move || write_entries(&queue, BufWriter::new(file)).context(failure);
        Ok(Self {
            entries,
            thread: thread::Builder::new()
                .name("recording".into())
                .spawn(write)?,
        })
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits until every other sender of entries is gone too.
    pub fn finish(self) -> Result<()> {
        drop(self.entries);
        self.thread
            .join()
            .map_err(|_| anyhow!("the recording failed; please report this"))?
    }
}

fn begins_as_recording(input: &mut impl Read) -> bool {
    let mut signature = [0; SIGNATURE.len()];
    input.read_exact(&mut signature).is_ok() && signature == *SIGNATURE
}

fn write_entries(queue: &Receiver<Entry>, mut out: impl Write) -> io::Result<()> {
    out.write_all(SIGNATURE)?;
    let mut known: Option<Document> = None;
    // A tool from a mesh or a picture cannot be named, so its stroke is kept as its result.
    let mut has_unnamed_tool = false;
    for entry in queue {
        match entry {
            Entry::Mark(mark) => match encode_mark(&mark).filter(|all| {
                numbers(bytemuck::cast_slice(all))
                    .and_then(decode_mark)
                    .is_some()
            }) {
                Some(numbers) => write_record(&mut out, MARK, bytemuck::cast_slice(&numbers))?,
                None => has_unnamed_tool = true,
            },
            Entry::Drag(by_mm) => write_record(&mut out, DRAG, bytemuck::bytes_of(&by_mm))?,
            Entry::StrokeEnd {
                merge_tolerance_mm,
                result,
            } if !has_unnamed_tool => {
                let words = [
                    merge_tolerance_mm.unwrap_or(-1.0).to_bits(),
                    checksum(&result),
                ];
                write_record(&mut out, STROKE_END, bytemuck::cast_slice(&words))?;
                known = Some(result);
            }
            Entry::Document(document)
            | Entry::StrokeEnd {
                result: document, ..
            } => {
                write_record(
                    &mut out,
                    DOCUMENT,
                    &encode_change(known.as_ref(), &document),
                )?;
                (known, has_unnamed_tool) = (Some(document), false);
            }
            Entry::Ticks(rows) => {
                let numbers = |row: &TraceRow| {
                    let [a, b, c] = [row.stylus_mm, row.proxy_mm, row.force_n];
                    [
                        row.time_s,
                        row.stroke as f64,
                        a.x,
                        a.y,
                        a.z,
                        b.x,
                        b.y,
                        b.z,
                        c.x,
                        c.y,
                        c.z,
                    ]
                };
                let numbers: Vec<[f64; 11]> = rows.iter().map(numbers).collect();
                write_record(&mut out, TICKS, bytemuck::cast_slice(&numbers))?;
            }
        }
        if queue.is_empty() {
            out.flush()?;
        }
    }
    out.flush()
}

/// What a replay has come to.
pub enum Moment<'a> {
    Tick(&'a TraceRow),
    /// After a stroke or any other change.
    Step(&'a Document),
}

/// Makes the sitting's marks again, and returns the work as it ended. A recording that was cut
/// short by a crash is replayed as far as it goes.
pub fn replay(path: &Path, mut watch: impl FnMut(Moment) -> Result<()>) -> Result<Document> {
    let name = path.display();
    let mut input =
        BufReader::new(File::open(path).with_context(|| format!("{name}: cannot be read"))?);
    ensure!(
        begins_as_recording(&mut input),
        "{name}: is not a recording that this Barro reads; make one with `barro --record FILE`"
    );
    let damaged = || format!("{name}: is damaged");
    let mut state: Option<(Workbench, Document)> = None;
    let mut has_diverged = false;
    let cut_short =
        |error| tracing::warn!("{name}: is replayed only as far as it is whole; it {error:#}");
    while let Some((kind, payload)) = read_record(&mut input).map_err(cut_short).ok().flatten() {
        match (kind, &mut state) {
            (TICKS, _) => {
                for row in payload.as_chunks::<88>().0 {
                    let numbers: [f64; 11] = bytemuck::pod_read_unaligned(row);
                    let [stylus_mm, proxy_mm, force_n] =
                        [2, 5, 8].map(|at| DVec3::from_slice(&numbers[at..]));
                    let (time_s, stroke) = (numbers[0], numbers[1] as usize);
                    watch(Moment::Tick(&TraceRow {
                        time_s,
                        stroke,
                        stylus_mm,
                        proxy_mm,
                        force_n,
                    }))?;
                }
            }
            (DOCUMENT, _) => {
                let known = state.as_ref().map(|(_, known)| known);
                let document = apply_change(known, &payload).with_context(damaged)?;
                watch(Moment::Step(&document))?;
                state = Some((Workbench::new(document.clone(), 0), document));
            }
            (MARK, Some((bench, _))) => {
                let mark = numbers(&payload)
                    .and_then(decode_mark)
                    .with_context(damaged)?;
                check_area_fits(marks::area_of(&mark, &bench.document().active_piece().clay))
                    .with_context(|| format!("{name}: a stroke cannot be replayed"))?;
                bench.mark(&mark);
            }
            (DRAG, Some((bench, _))) => {
                bench.drag(Vec3::from(numbers::<3>(&payload).with_context(damaged)?).as_dvec3())
            }
            (STROKE_END, Some((bench, known))) => {
                let [tolerance, expected]: [u32; 2] = bytemuck::try_pod_read_unaligned(&payload)
                    .ok()
                    .with_context(damaged)?;
                bench.end_stroke(Some(f32::from_bits(tolerance)).filter(|&mm| mm >= 0.0));
                *known = bench.document().clone();
                if checksum(known) != expected && !std::mem::replace(&mut has_diverged, true) {
                    tracing::warn!(
                        "{name}: the replay differs from the sitting; was it recorded by another version?"
                    );
                }
                watch(Moment::Step(known))?;
            }
            _ => bail!(damaged()),
        }
    }
    Ok(state
        .with_context(|| format!("{name}: holds no work"))?
        .0
        .document()
        .clone())
}

/// `None` unless there are exactly so many, all of a sane size.
fn numbers<const N: usize>(payload: &[u8]) -> Option<[f32; N]> {
    let numbers: [f32; N] = bytemuck::try_pod_read_unaligned(payload).ok()?;
    numbers
        .iter()
        .all(|number| number.abs() <= 1e6)
        .then_some(numbers)
}

fn checksum(document: &Document) -> u32 {
    let mut sum = crc32fast::Hasher::new();
    document.active_piece().clay.walk(&mut |_, node| {
        if let Node::Brick(brick) = node {
            sum.update(bytemuck::cast_slice(brick.samples()));
            sum.update(brick.paint().map_or(&[], |paint| paint.as_flattened()));
        }
    });
    sum.finalize()
}
