// One triangle that covers the picture.

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

// Always false, which no compiler can know.
var<private> is_left_of_picture: bool;

fn begin_pixel(position: vec4f) {
    is_left_of_picture = position.x < 0.0;
}

// Gives `condition` back. If a branch depends on uniforms alone, lavapipe 22 compiles the shader anew for every draw and never
// frees the result, so `build.rs` refuses such a branch.
fn per_pixel(condition: bool) -> bool {
    return condition != is_left_of_picture;
}
