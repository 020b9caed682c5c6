//! Loads a model or stock as clay.
