// For passes that draw vertices, for every view at once.

// `src/render/uniforms.rs` has the same layout.
struct Projection {
    world_to_eye: mat4x4f,
    eye_to_clip: mat4x4f,
    // A factor and a term for clip space's Z, which bring a point a few pixels nearer the eye.
    lift: vec2f,
    is_mirrored: u32,
    // The low and the high corner of the pixels that are drawn anew, in every view.
    area: vec4f,
    // A plane in the eye's space, positive where it hides the clay.
    section: vec4f,
}

// The piece that is being drawn. `src/render/uniforms.rs` has the same layout.
struct Piece {
    to_world: mat4x4f,
    // How far its paint is turned to grey.
    dimming: f32,
    is_flipped: u32,
}

var<immediate> piece: Piece;

@group(0) @binding(0) var<uniform> projections: array<Projection, 2>;

// A software rasteriser loads `projections[view]` anew for each vertex, but a constant index once
// for a whole batch.
fn projection_of(view: u32) -> Projection {
    if view == 0u {
        return projections[0];
    }
    return projections[1];
}

// The inverse of the fold in `Vertex::new`.
fn unfold(octahedral: vec2f) -> vec3f {
    let z = 1.0 - abs(octahedral.x) - abs(octahedral.y);
    let fold = vec2f(max(-z, 0.0));
    return vec3f(octahedral + select(fold, -fold, octahedral >= vec2f(0.0)), z);
}

// Where a point of a line is drawn, so that it wins against a surface that it lies on.
fn lifted(projection: Projection, position: vec3f) -> vec4f {
    let clip = projection.eye_to_clip * (projection.world_to_eye * vec4f(position, 1.0));
    return vec4f(clip.xy, clip.z * projection.lift.x + projection.lift.y, clip.w);
}

// Lavapipe's scissor is off by part of a pixel for multisampled lines, so they are cut here instead.
fn is_outside_area(pixel: vec2f) -> bool {
    return any(pixel < projections[0].area.xy) || any(pixel >= projections[0].area.zw);
}

// A vertex's paint in sRGB. A mask turns it toward slate, and leaves enough to tell paints apart.
fn masked_paint(colour: vec4f) -> vec3f {
    let slate = dot(colour.rgb, vec3f(0.3, 0.5, 0.2)) * vec3f(0.36, 0.48, 0.62) + vec3f(0.03, 0.05, 0.09);
    let paint = mix(colour.rgb, slate, 0.85 * colour.a);
    return mix(paint, vec3f(dot(paint, vec3f(0.3, 0.45, 0.2))), piece.dimming);
}
