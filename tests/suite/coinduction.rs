//! Coinduction.
