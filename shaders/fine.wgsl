// What the geometry pass draws at `Quality::Fine`.

const SAMPLES = 4;
const MAGNIFICATION = 1;
alias Depths = texture_depth_multisampled_2d;
alias Colours = texture_multisampled_2d<f32>;
