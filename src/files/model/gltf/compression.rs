//! glTF's two kinds of compression: meshopt, of buffer views, and Draco, of whole primitives.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use optimesh::indexcodec::{decode_index_buffer, decode_index_sequence};
use optimesh::vertexcodec::decode_vertex_buffer;
use optimesh::vertexfilter as filter;

use super::schema::Meshopt;
use crate::files::model::fault::Fault;
use crate::files::text::quoted;
use crate::shapes::limits::{check_bytes_fit, most_triangles};

/// The densest meshopt data, in which nothing changes, takes a byte for every 1024.
const MOST_INFLATION: usize = 2048;

/// `packed` is the view's compressed bytes.
pub fn unpack_meshopt(view: &Meshopt, packed: &[u8]) -> Result<Vec<u8>, Fault> {
    let (count, stride) = (view.count, view.byte_stride);
    let damaged = |_| Fault::damaged("its meshopt data cannot be unpacked");
    let is_sound = match view.mode.as_str() {
        "ATTRIBUTES" => (4..=256).contains(&stride) && stride.is_multiple_of(4),
        "TRIANGLES" => matches!(stride, 2 | 4) && count.is_multiple_of(3),
        "INDICES" => matches!(stride, 2 | 4),
        _ => false,
    };
    if !is_sound || count.saturating_mul(stride) / MOST_INFLATION > packed.len() {
        return Err(Fault::damaged(
            "a meshopt view has a mode, stride or count that cannot be",
        ));
    }
    check_bytes_fit(3.0 * (count * stride) as f64)?;
    if view.mode != "ATTRIBUTES" {
        let mut indices = vec![0_u32; count];
        match view.mode.as_str() {
            "TRIANGLES" => decode_index_buffer(&mut indices, packed).map_err(damaged)?,
            _ => decode_index_sequence(&mut indices, packed).map_err(damaged)?,
        }
        return Ok(indices
            .into_iter()
            .flat_map(|index| index.to_le_bytes().into_iter().take(stride))
            .collect());
    }
    let mut bytes = vec![0; count * stride];
    decode_vertex_buffer(&mut bytes, count, stride, packed)
        .map_err(|_| Fault::damaged("its meshopt data cannot be unpacked"))?;
    Ok(match (view.filter.as_deref().unwrap_or("NONE"), stride) {
        ("NONE", _) => bytes,
        ("EXPONENTIAL", _) => filtered(&bytes, filter::decode_filter_exp),
        ("OCTAHEDRAL", 4) => filtered(&bytes, filter::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => filtered(&bytes, filter::decode_filter_oct16),
        ("QUATERNION", 8) => filtered(&bytes, filter::decode_filter_quat),
        ("COLOR", 4) => filtered(&bytes, filter::decode_filter_color8),
        ("COLOR", 8) => filtered(&bytes, filter::decode_filter_color16),
        (other, _) => {
            return Err(Fault::damaged(format!(
                "it has the meshopt filter {} at a stride of {stride}",
                quoted(other)
            )));
        }
    })
}

fn filtered<T: Pod>(bytes: &[u8], filter: fn(&mut [T])) -> Vec<u8> {
    let mut numbers = pod_collect_to_vec(bytes);
    filter(&mut numbers);
    cast_slice(&numbers).to_vec()
}

pub struct DracoMesh(Mesh);

impl DracoMesh {
    pub fn decode(packed: &[u8]) -> Result<Self, Fault> {
        let most = most_triangles();
        let limits = DecodeLimits::default()
            .with_max_points(most)
            .with_max_faces(most)
            .with_max_decoded_bytes(64 * most);
        let mut mesh = Mesh::new();
        MeshDecoder::new()
            .decode(&mut DecoderBuffer::new(packed).with_limits(limits), &mut mesh)
            .map_err(|error| Fault::new(format!("has Draco data that is damaged or too large ({error}); export it again, with fewer triangles or without compression")))?;
        Ok(Self(mesh))
    }

    pub fn corners(&self) -> Vec<u32> {
        self.0
            .faces()
            .iter()
            .flatten()
            .map(|corner| corner.0)
            .collect()
    }

    pub fn attribute<const N: usize>(&self, id: u32) -> Result<Vec<[f64; N]>, Fault> {
        let attribute = self.0.attribute_by_unique_id(id);
        let attribute = attribute
            .ok_or_else(|| Fault::damaged(format!("its Draco data has no attribute {id}")))?;
        let numbers = attribute.read_f32s(self.0.num_points(), N);
        Ok(numbers
            .as_chunks::<N>()
            .0
            .iter()
            .map(|item| item.map(f64::from))
            .collect())
    }
}
