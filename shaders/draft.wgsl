// What the geometry pass draws at `Quality::Draft`. Sample 0 of these textures is their level 0.

const SAMPLES = 1;
const MAGNIFICATION = 2;
alias Depths = texture_depth_2d;
alias Colours = texture_2d<f32>;
