//! Barro's calibration.
