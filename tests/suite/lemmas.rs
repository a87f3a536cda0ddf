//! Lemmas.
