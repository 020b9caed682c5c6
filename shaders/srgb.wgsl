// The curves of IEC 61966-2-1.

fn encode_srgb(linear: vec3f) -> vec3f {
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, 12.92 * linear, linear <= vec3f(0.0031308));
}

fn decode_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}

// A cubic within 0.002 of `decode_srgb`, and much cheaper on a processor.
fn roughly_decode_srgb(encoded: vec3f) -> vec3f {
    return encoded * (encoded * (encoded * 0.3053 + 0.6822) + 0.0125);
}
