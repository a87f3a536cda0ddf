//! Files, clocks and the environment. Below the command line, nothing reaches them in any other way.

mod os;

use std::io::{self, Read, Seek, Write};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

pub use os::Os;

/// All times are in seconds.
pub trait Host: Sync + RefUnwindSafe {
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>>;
    /// `None` if there is nothing at `path`.
    fn kind(&self, path: &Path) -> Option<FileKind>;
    fn absolute(&self, path: &Path) -> io::Result<PathBuf>;
    /// The same path for every name of a file.
    fn canonical(&self, path: &Path) -> PathBuf;
    fn remove(&self, path: &Path) -> io::Result<()>;
    /// Waits for some of the standard input, or for its end.
    fn read_input(&self, room: &mut [u8]) -> io::Result<usize>;
    fn variable(&self, name: &str) -> Option<String>;
    /// Since 1970.
    fn time(&self) -> f64;
    /// Since any fixed moment. It never goes back.
    fn steady_time(&self) -> f64;
    fn cpu_time(&self) -> Option<f64>;
    fn sleep(&self, seconds: f64);
    fn zone(&self) -> jiff::tz::TimeZone;
    /// A different one each time.
    fn seed(&self) -> u64;
}

pub trait File: Read + Write + Seek + Send {}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    Append,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    Regular,
    Folder,
    /// A pipe or a terminal, which may keep a reader waiting.
    Device,
}
