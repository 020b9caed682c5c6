//! `trace.csv`: what the stylus did and felt, one row a tick.

use std::io::{self, Write};

use glam::DVec3;

const HEADER: &str = "t_s,stroke,x_mm,y_mm,z_mm,px_mm,py_mm,pz_mm,fx_n,fy_n,fz_n";

/// One haptic tick. Positions are in the model's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TraceRow {
    pub time_s: f64,
    /// Counted from 0.
    pub stroke: usize,
    pub stylus_mm: DVec3,
    /// The centre of the tool, which the surface holds back.
    pub proxy_mm: DVec3,
    /// As sent to the device.
    pub force_n: DVec3,
}

/// Writes rows as they come, so a long script needs no more memory than a short one.
pub struct TraceWriter<W> {
    out: W,
}

impl<W: Write> TraceWriter<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        writeln!(out, "{HEADER}")?;
        Ok(Self { out })
    }

    pub fn push(&mut self, row: &TraceRow) -> io::Result<()> {
        write!(self.out, "{:.4},{}", row.time_s, row.stroke)?;
        for vector in [row.stylus_mm, row.proxy_mm, row.force_n] {
            for value in vector.to_array() {
                // What rounds to zero is written without a sign.
                let value = if value.abs() <= 5e-7 { 0.0 } else { value };
                write!(self.out, ",{value:.6}")?;
            }
        }
        writeln!(self.out)
    }

    /// Flushes. Dropping the writer instead would hide a full disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stand_under_their_column_names() {
        let mut bytes = Vec::new();
        let mut writer = TraceWriter::new(&mut bytes).unwrap();
        let row = TraceRow {
            time_s: 0.25,
            stroke: 3,
            stylus_mm: DVec3::new(1.0, 2.0, 3.0),
            proxy_mm: DVec3::new(4.0, 5.0, -6.5),
            force_n: DVec3::new(-1e-9, 0.125, 9.0),
        };
        writer.push(&row).unwrap();
        writer.finish().unwrap();
        assert_eq!(
            String::from_utf8(bytes).unwrap(),
            "t_s,stroke,x_mm,y_mm,z_mm,px_mm,py_mm,pz_mm,fx_n,fy_n,fz_n\n\
             0.2500,3,1.000000,2.000000,3.000000,4.000000,5.000000,-6.500000,0.000000,0.125000,9.000000\n"
        );
    }
}
