//! Reads the derivation of an answer off the machine.
