//! How the studio was left: the tool, the symmetry, the material and the view.
//!
//! It is stored with the document as JSON, and is no part of undo. A missing key takes its default,
//! so keys may be added but never renamed.

use std::collections::BTreeMap;

use barro_haptics::{InvalidSetting, Material};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::clay::{Axis, Snap, Symmetry};
use crate::shapes::Questions;
use crate::tools::{self, HeldTool, Tool};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    pub brush: BrushSetup,
    pub symmetry: Symmetry,
    #[serde(default = "MaterialSetup::unengaged_clay")]
    pub material: MaterialSetup,
    pub shading: Shading,
    pub snap: Snap,
    pub shows_floor: bool,
    pub section: Option<Section>,
    pub lettering: LetteringSetup,
    pub making: MakingSetup,
    /// `None` frames the model.
    pub view: Option<ViewSetup>,
}

fn write_tool<S: Serializer>(tool: &Tool, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(tool.name)
}

/// A later Barro's tool is no reason to refuse the work.
fn read_tool<'de, D: Deserializer<'de>>(input: D) -> Result<&'static Tool, D::Error> {
    Ok(tools::named(&String::deserialize(input)?).unwrap_or(&tools::CARVE))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BrushSetup {
    #[serde(serialize_with = "write_tool", deserialize_with = "read_tool")]
    pub tool: &'static Tool,
    /// `None` suits the model's size.
    pub radius_mm: Option<f32>,
    /// From 0 to 1.
    pub strength: f32,
    /// A preset's name, or the path of a mesh.
    pub shape: String,
    /// The sample spacing under the tool; `None` follows its size.
    pub detail_mm: Option<f32>,
    /// sRGB.
    pub colour: [u8; 3],
    /// The path of what is embossed; empty for the rosette.
    pub image: String,
    /// A preset's name, or the path of a picture; empty for none.
    pub tip: String,
    pub is_tip_rolled: bool,
    pub path: PathKind,
    /// The length of a steadied stroke's string, in radii.
    pub steady_radii: f32,
    /// By name: the radius and the strength that each other tool was put down with.
    pub others: BTreeMap<String, (Option<f32>, f32)>,
}

impl BrushSetup {
    /// Takes up a tool as it was put down. One that has not been used yet goes on from the last.
    pub fn choose(&mut self, tool: &'static Tool) {
        self.others
            .insert(self.tool.name.into(), (self.radius_mm, self.strength));
        if let Some((radius_mm, strength)) = self.others.remove(tool.name) {
            (self.radius_mm, self.strength) = (radius_mm.or(self.radius_mm), strength);
        } else {
            self.radius_mm = self
                .radius_mm
                .map(|radius_mm| radius_mm * tool.first_size / self.tool.first_size);
        }
        self.tool = tool;
    }

    pub fn strength_of(&self, tool: &Tool) -> f32 {
        self.others
            .get(tool.name)
            .map_or(self.strength, |&(_, strength)| strength)
    }
}

/// What the Letters tool makes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LetteringSetup {
    pub text: String,
    /// The path of a font or of a drawing; empty for the default font.
    pub file: String,
    /// `None` suits the model's size.
    pub height_mm: Option<f32>,
    pub depth_mm: Option<f32>,
    pub is_engraved: bool,
    pub turn_deg: f32,
    pub arc_mm: Option<f32>,
    pub wrap: Option<Axis>,
}

/// What the work must be like to be printed or cast.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MakingSetup {
    pub min_wall_mm: f32,
    /// Whether Carve keeps to that.
    pub is_wall_kept: bool,
    pub pull: [f32; 3],
    pub draft_deg: f32,
    pub offset_mm: f32,
    pub hollow_mm: f32,
    pub drain_mm: Option<f32>,
}

impl MakingSetup {
    pub const USUAL_DRAIN_MM: f32 = 3.0;

    pub fn about_walls(&self) -> Questions {
        Questions {
            min_wall_mm: Some(self.min_wall_mm),
            pull: None,
        }
    }
}

impl Default for MakingSetup {
    fn default() -> Self {
        Self {
            min_wall_mm: 1.0,
            is_wall_kept: false,
            pull: [0.0, 1.0, 0.0],
            draft_deg: 2.0,
            offset_mm: 0.5,
            hollow_mm: 2.0,
            drain_mm: Some(Self::USUAL_DRAIN_MM),
        }
    }
}

/// The way that a stroke takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PathKind {
    #[default]
    Free,
    Steady,
    Line,
    Curve,
}

/// A plane that hides the clay on one side, so that the inside shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Section {
    pub axis: Axis,
    /// Along that, from the station's origin.
    pub offset_mm: f32,
    pub hides_low_side: bool,
}

impl Section {
    /// Its product with a point that has 1 as its fourth coordinate is positive where that is hidden.
    pub fn plane(self) -> glam::Vec4 {
        self.axis.unit().extend(-self.offset_mm) * if self.hides_low_side { -1.0 } else { 1.0 }
    }
}

impl Default for BrushSetup {
    fn default() -> Self {
        Self {
            tool: &tools::CARVE,
            radius_mm: None,
            strength: HeldTool::USUAL_STRENGTH,
            shape: "ball".into(),
            detail_mm: None,
            colour: HeldTool::USUAL_COLOUR,
            image: String::new(),
            tip: String::new(),
            is_tip_rolled: true,
            path: PathKind::Free,
            steady_radii: 1.5,
            others: BTreeMap::new(),
        }
    }
}

/// A [`Material`] as plain numbers, which may be out of range.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MaterialSetup {
    pub stiffness_n_per_mm: f32,
    pub friction: f32,
    pub yield_n: f32,
    pub flow_mm_s_per_n: f32,
    pub grain: f32,
    pub grain_mm: f32,
    /// A document that does not name it has none.
    #[serde(default)]
    pub engagement: f32,
}

impl MaterialSetup {
    /// Whether it is `preset`, whatever its engagement.
    pub fn is_like(self, preset: Self) -> bool {
        preset
            == Self {
                engagement: preset.engagement,
                ..self
            }
    }

    /// Of the studio's materials. The rest of the force does not depend on the cut, so that a graze can be felt.
    const STUDIO_ENGAGEMENT: f32 = 0.75;

    /// A preset as the studio offers it.
    pub fn in_studio(preset: Material) -> Self {
        Self {
            engagement: Self::STUDIO_ENGAGEMENT,
            ..preset.into()
        }
    }

    fn unengaged_clay() -> Self {
        Material::CLAY.into()
    }

    pub fn checked(self) -> Result<Material, InvalidSetting> {
        (Material::CLAY.with_stiffness_n_per_mm(self.stiffness_n_per_mm)?)
            .with_friction(self.friction)?
            .with_yield_n(self.yield_n)?
            .with_flow_mm_s_per_n(self.flow_mm_s_per_n)?
            .with_grain(self.grain)?
            .with_grain_mm(self.grain_mm)?
            .with_engagement(self.engagement)
    }
}

impl From<Material> for MaterialSetup {
    fn from(material: Material) -> Self {
        Self {
            stiffness_n_per_mm: material.stiffness_n_per_mm(),
            friction: material.friction(),
            yield_n: material.yield_n(),
            flow_mm_s_per_n: material.flow_mm_s_per_n(),
            grain: material.grain(),
            grain_mm: material.grain_mm(),
            engagement: material.engagement(),
        }
    }
}

impl Default for MaterialSetup {
    fn default() -> Self {
        Self::in_studio(Material::default())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shading {
    #[default]
    Smooth,
    Flat,
    Wireframe,
}

/// The camera, in the station's coordinates. It needs all its keys, so a new one must have `#[serde(default)]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ViewSetup {
    pub pivot_mm: [f32; 3],
    /// A unit quaternion: x, y, z, w.
    pub eye_to_world: [f32; 4],
    pub distance_mm: f32,
    pub orthographic: bool,
}

impl ViewSetup {
    /// A portrait lens, which does not distort a form.
    pub const VERTICAL_ANGLE_RAD: f32 = 28.0 * std::f32::consts::PI / 180.0;
}
