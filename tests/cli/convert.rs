//! `barro convert`.
