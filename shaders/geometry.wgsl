// Draws the clay's triangles as eye-space normals and depths, for every view at once. Most triangles
// are about a pixel in size, so lighting them here would light every pixel many times over.

// `src/render/uniforms.rs` has the same layout.
struct Projection {
    clay_to_eye: mat4x4f,
    eye_to_clip: mat4x4f,
}

@group(0) @binding(0) var<uniform> projections: array<Projection, 2>;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(perspective, centroid) normal: vec3f,
}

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

@vertex
fn vertex(
    @builtin(view_index) view: u32,
    @location(0) position: vec3f,
    @location(1) octahedral_normal: vec2f,
) -> Corner {
    let projection = projection_of(view);
    let point = projection.clay_to_eye * vec4f(position, 1.0);
    let normal = projection.clay_to_eye * vec4f(unfold(octahedral_normal), 0.0);
    return Corner(projection.eye_to_clip * point, normalize(normal.xyz));
}

// Without `centroid`, a sliver's normal would be extrapolated far outside it and sparkle.
@fragment
fn fragment(@location(0) @interpolate(perspective, centroid) normal: vec3f) -> @location(0) vec4f {
    return vec4f(normal * 0.5 + 0.5, 1.0);
}
