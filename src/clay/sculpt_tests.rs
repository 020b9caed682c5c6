//! Each tool against geometry.
