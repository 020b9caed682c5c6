//! A recording: every tick of the stylus, and the work after each step.
//!
//! Real threads never answer twice on the same tick, so the stylus's input alone would cut a slightly different model, and
//! so would a later version of a tool. Each step's result is therefore kept. `docs/studio.md` gives the format.

mod marks;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Sender};
use glam::{DVec3, Vec3};

use self::marks::Mark;
use super::document::{apply_change, encode_change, read_record, write_record};
use super::trace::TraceRow;
use crate::clay::Node;
use crate::document::{Document, Editor};
use crate::shapes::limits::check_area_fits;

const SIGNATURE: &[u8; 16] = b"BARRO SITTING 2\n";
const FIRST_SIGNATURE: &[u8; 16] = b"BARRO SITTING 1\n";
const DOCUMENT: u8 = b'D';
const TICKS: u8 = b'T';
// Only the first release wrote these.
const MARK: u8 = b'M';
const DRAG: u8 = b'G';
const STROKE_END: u8 = b'E';

pub enum Entry {
    /// At the start, and after each step.
    Document(Document),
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
    input.read_exact(&mut signature).is_ok() && [SIGNATURE, FIRST_SIGNATURE].contains(&&signature)
}

fn write_entries(queue: &Receiver<Entry>, mut out: impl Write) -> io::Result<()> {
    out.write_all(SIGNATURE)?;
    let mut known: Option<Document> = None;
    for entry in queue {
        match entry {
            Entry::Document(document) => {
                write_record(
                    &mut out,
                    DOCUMENT,
                    &encode_change(known.as_ref(), &document),
                )?;
                known = Some(document);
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

/// Goes through the recording's steps, and returns the work as it ended. A recording that was cut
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
    let mut state: Option<(Editor, Document)> = None;
    let (mut has_diverged, mut strokes, mut last_mark) = (false, 0, None::<Mark>);
    let make = |editor: &mut Editor, mark: &Mark| {
        editor.edit_clay(mark.detail_mm(), |clay, before| mark.apply(clay, before))
    };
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
                state = Some((Editor::new(document.clone(), 0), document));
            }
            (MARK, Some((editor, _))) => {
                let mark = numbers(&payload)
                    .and_then(Mark::decode)
                    .with_context(damaged)?;
                check_area_fits(mark.area_on(&editor.document().active_piece().clay))
                    .with_context(|| format!("{name}: a stroke cannot be replayed"))?;
                if !mark.is_whole_stroke() {
                    make(editor, &mark);
                }
                last_mark = Some(mark);
            }
            (DRAG, Some((editor, _))) => {
                let by_mm = Vec3::from(numbers::<3>(&payload).with_context(damaged)?).as_dvec3();
                editor.edit_clay(f32::INFINITY, |clay, before| *clay = before.moved(by_mm));
            }
            (STROKE_END, Some((editor, known))) => {
                let [tolerance, expected]: [u32; 2] = bytemuck::try_pod_read_unaligned(&payload)
                    .ok()
                    .with_context(damaged)?;
                let mark = last_mark.take();
                mark.iter()
                    .filter(|mark| mark.is_whole_stroke())
                    .for_each(|mark| make(editor, mark));
                strokes += 1;
                editor.end_stroke(Some(f32::from_bits(tolerance)).filter(|&mm| mm >= 0.0));
                *known = editor.document().clone();
                if checksum(known) != expected && !std::mem::replace(&mut has_diverged, true) {
                    tracing::warn!(
                        "note: {name}: from stroke {strokes} on, the replay differs from the sitting, because {} has been corrected since it was recorded",
                        mark.map_or("a tool", |mark| mark.tool().label)
                    );
                }
                watch(Moment::Step(known))?;
            }
            _ => bail!(damaged()),
        }
    }
    if let (Some((editor, _)), Some(mark)) = (&mut state, last_mark.filter(Mark::is_whole_stroke)) {
        make(editor, &mark);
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
            sum.update(bytemuck::cast_slice(&brick.samples().unpacked()));
            sum.update(brick.paint().map_or(&[], |paint| paint.as_flattened()));
        }
    });
    sum.finalize()
}
