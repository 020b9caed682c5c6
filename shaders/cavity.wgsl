// Estimates, at half resolution, how much of the sky the clay around each point hides.

const TAPS = 12;
// How far to look, as a share of the picture's height. Tying it to the picture shows a pore under
// magnification as clearly as an eye socket from afar.
const REACH = 0.07;
// The sine of the least elevation that counts, so that facets under smooth normals stay clean.
const LEAST_RISE = 0.1;
// A turn by the golden angle, which spreads any number of taps evenly round a spiral.
const NEXT_TAP = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) u32 {
    let cell = vec2i(position.xy);
    let pixel = min(cell * 2, last_pixel());
    let depth = textureLoad(depths, pixel, 0);
    if depth == FAR {
        return pack_cavity(0.0, FAR);
    }
    let point = point_at(vec2f(pixel), depth);
    let normal = normal_at(pixel, 0);
    let pixel_size = distance(point, point_at(vec2f(pixel) + vec2f(0.0, 1.0), depth));

    // The four cells of each 2 x 2 block take different taps, and the shading pass averages them.
    let odd = vec2f(cell & vec2i(1));
    let phase = (2.0 * abs(odd.x - odd.y) + odd.y + 0.5) / 4.0;
    var direction = vec2f(1.0 - odd.x, odd.x) * (1.0 - 2.0 * odd.y);
    var hidden = 0.0;
    for (var tap = 0; tap < TAPS; tap++) {
        // Taps crowd toward the middle, so that fine creases count as much as wide hollows.
        let along = (f32(tap) + phase) / f32(TAPS);
        let radius = 2.0 + along * along * REACH * eye.height;
        let other = clamp(pixel + vec2i(round(direction * radius)), vec2i(0), last_pixel());
        let offset = point_at(vec2f(other), textureLoad(depths, other, 0)) - point;
        let gap = max(length(offset), pixel_size);
        let rise = saturate((dot(offset, normal) / gap - LEAST_RISE) / (1.0 - LEAST_RISE));
        // Clay far in front hides nothing, or every silhouette would wear a dark halo.
        let nearness = saturate(1.5 - gap / (pixel_size * (4.0 * radius + 0.02 * eye.height)));
        hidden += rise * nearness;
        direction = NEXT_TAP * direction;
    }
    return pack_cavity(2.2 * hidden / f32(TAPS), depth);
}
