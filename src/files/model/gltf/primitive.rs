//! One primitive of a glTF mesh: its triangles in their stored pose, with their paint.

use glam::{Affine2, DAffine3, DVec3, Vec2};

use super::buffers::{Buffers, item};
use super::compression::DracoMesh;
use super::schema::{Primitive, Root, TextureUse};
use crate::files::model::assembly::{check_indices, strip};
use crate::files::model::context::Context;
use crate::files::model::fault::Fault;
use crate::shapes::{Blend, Layer, Lookup, PaintedMesh, Tiling, Tint, encode_srgb};
use crate::surface::TriangleMesh;

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;
const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33_071;
const MIRRORED_REPEAT: u32 = 33_648;
/// Sets of four joints for each vertex.
const MOST_JOINT_SETS: usize = 8;

/// How a node deforms its mesh.
pub struct Pose<'a> {
    /// One for each morph target.
    pub weights: &'a [f64],
    /// Empty without a skin.
    pub joints: &'a [DAffine3],
}

pub struct PrimitiveReader<'a> {
    root: &'a Root,
    buffers: &'a Buffers<'a>,
    primitive: &'a Primitive,
    draco: Option<DracoMesh>,
}

impl<'a> PrimitiveReader<'a> {
    pub fn new(
        root: &'a Root,
        buffers: &'a Buffers<'a>,
        primitive: &'a Primitive,
    ) -> Result<Self, Fault> {
        let draco = primitive.extensions.draco.as_ref();
        Ok(Self {
            root,
            buffers,
            primitive,
            draco: draco
                .map(|draco| DracoMesh::decode(buffers.view(draco.buffer_view)?))
                .transpose()?,
        })
    }

    /// Empty if the primitive lacks it.
    fn attribute<const N: usize>(&self, name: &str) -> Result<Vec<[f64; N]>, Fault> {
        let accessor = self.primitive.attributes.get(name).copied();
        let id = self
            .primitive
            .extensions
            .draco
            .as_ref()
            .and_then(|draco| draco.attributes.get(name));
        match (&self.draco, id, accessor) {
            (Some(draco), Some(&id), Some(accessor)) => {
                let mut items = draco.attribute(id)?;
                self.buffers.normalise(accessor, &mut items).map(|()| items)
            }
            _ => self.buffers.read_if(accessor),
        }
    }

    pub fn read(&self, pose: &Pose, context: &mut Context) -> Result<PaintedMesh, Fault> {
        let positions = self.positions(pose)?;
        if positions.is_empty() {
            return Ok(PaintedMesh::default());
        }
        let corners: Vec<u32> = match (&self.draco, self.primitive.indices) {
            (Some(draco), _) => draco.corners(),
            (_, Some(indices)) => self
                .buffers
                .read(indices)?
                .into_iter()
                .map(|[index]| index as u32)
                .collect(),
            (_, None) => (0..positions.len() as u32).collect(),
        };
        check_indices(&corners, positions.len())?;
        let triangles = match self
            .primitive
            .mode
            .filter(|_| self.draco.is_none())
            .unwrap_or(TRIANGLES)
        {
            TRIANGLES => corners.as_chunks().0.to_vec(),
            STRIP => strip(&corners).collect(),
            FAN => corners
                .array_windows()
                .skip(1)
                .map(|&[b, c]| [corners[0], b, c])
                .collect(),
            _ => {
                context.omissions.count("sets of points or lines", 1);
                Vec::new()
            }
        };
        self.painted(TriangleMesh::new(positions, triangles), context)
    }

    /// Morphed, and then skinned.
    fn positions(&self, pose: &Pose) -> Result<Vec<DVec3>, Fault> {
        let mut positions =
            Vec::from_iter(self.attribute("POSITION")?.into_iter().map(DVec3::from));
        for (target, &weight) in self.primitive.targets.iter().zip(pose.weights) {
            let shifts = self
                .buffers
                .read_if(target.get("POSITION").copied().filter(|_| weight != 0.0))?;
            for (position, shift) in positions.iter_mut().zip(shifts) {
                *position += weight * DVec3::from(shift);
            }
        }
        let Some(first_joint) = pose.joints.first() else {
            return Ok(positions);
        };
        let mut sums = vec![(DVec3::ZERO, 0.0); positions.len()];
        for set in 0..MOST_JOINT_SETS {
            let [joints, weights] =
                ["JOINTS", "WEIGHTS"].map(|name| self.attribute::<4>(&format!("{name}_{set}")));
            let bindings = joints?.into_iter().zip(weights?);
            for ((sum, &position), (joints, weights)) in
                sums.iter_mut().zip(&positions).zip(bindings)
            {
                for (joint, weight) in joints
                    .into_iter()
                    .zip(weights)
                    .filter(|&(_, weight)| weight > 0.0)
                {
                    sum.0 += weight
                        * item(pose.joints, joint as usize, "joint")?.transform_point3(position);
                    sum.1 += weight;
                }
            }
        }
        // Rounded weights do not quite add up to one. Viewers bind a vertex without any to the first joint.
        let posed = |((sum, weight), position): ((DVec3, f64), DVec3)| {
            if weight > 0.0 {
                sum / weight
            } else {
                first_joint.transform_point3(position)
            }
        };
        Ok(sums.into_iter().zip(positions).map(posed).collect())
    }

    /// The product of the material's colour, its texture and the vertices' colours.
    fn painted(&self, mut mesh: TriangleMesh, context: &mut Context) -> Result<PaintedMesh, Fault> {
        let material = self
            .primitive
            .material
            .map(|at| item(&self.root.materials, at, "material"))
            .transpose()?;
        let surface = material.map(|material| {
            material
                .extensions
                .specular_glossiness
                .as_ref()
                .unwrap_or(&material.pbr_metallic_roughness)
        });
        // White is the default, and what a textured material has.
        let factor = surface
            .and_then(|surface| surface.base_color_factor)
            .filter(|factor| factor[..3] != [1.0; 3]);
        let mut tints = self.attribute::<3>("COLOR_0")?;
        if tints.as_flattened().iter().any(|level| level.is_nan()) {
            context.omissions.count(
                "colours that are not numbers",
                std::mem::take(&mut tints).len(),
            );
        }
        if factor.is_some() || !tints.is_empty() {
            tints.resize(mesh.positions.len(), [1.0; 3]);
        }
        let factor = factor.unwrap_or([1.0; 4]);
        let colour = |tint: [f64; 3]| {
            [0, 1, 2].map(|channel| encode_srgb((tint[channel] * factor[channel]) as f32))
        };
        mesh.colours = tints.into_iter().map(colour).collect();
        let layers = match surface.and_then(|surface| surface.base_color_texture.as_ref()) {
            Some(texture) => self.layers(&mesh, texture, context)?,
            None => Vec::new(),
        };
        Ok(PaintedMesh { mesh, layers })
    }

    fn layers(
        &self,
        mesh: &TriangleMesh,
        used: &TextureUse,
        context: &mut Context,
    ) -> Result<Vec<Layer>, Fault> {
        let (root, transform) = (self.root, &used.extensions.transform);
        let places = self.attribute::<2>(&format!(
            "TEXCOORD_{}",
            transform.tex_coord.unwrap_or(used.tex_coord)
        ))?;
        let Some(texture) = root
            .textures
            .get(used.index)
            .filter(|_| places.len() == mesh.positions.len())
        else {
            context.omissions.count(
                "the textures of faces without places in them",
                mesh.triangles.len(),
            );
            return Ok(Vec::new());
        };
        let Some((number, image)) = texture
            .source
            .and_then(|at| Some((at, root.images.get(at)?)))
        else {
            context
                .omissions
                .note("textures that are not PNG or JPEG are left out; export it again with those");
            return Ok(Vec::new());
        };
        let Some(picture) = self.buffers.picture(number, image, context) else {
            return Ok(Vec::new());
        };
        let sampler = texture
            .sampler
            .and_then(|at| root.samplers.get(at))
            .copied()
            .unwrap_or_default();
        let lookup = Lookup {
            tiling: [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
                CLAMP_TO_EDGE => Tiling::Clamp,
                MIRRORED_REPEAT => Tiling::Mirror,
                _ => Tiling::Repeat,
            }),
            is_blocky: sampler.mag_filter == NEAREST,
        };
        // The angle turns the places counter-clockwise as the picture is seen, and its rows run downward.
        let map = Affine2::from_scale_angle_translation(
            transform.scale.unwrap_or(Vec2::ONE),
            -transform.rotation,
            transform.offset,
        );
        let place = |corner: u32| {
            map.transform_point2(places[corner as usize].map(|share| share as f32).into())
        };
        let layer = |(triangle, corners): (u32, &[u32; 3])| Layer {
            triangle,
            blend: if mesh.colours.is_empty() {
                Blend::Cover
            } else {
                Blend::Multiply
            },
            tint: Tint::Texture(picture.clone(), lookup, corners.map(place)),
        };
        Ok((0..).zip(&mesh.triangles).map(layer).collect())
    }
}
