//! Barro's haptics.
