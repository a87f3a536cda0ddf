//! The operating system as a host.
#![expect(clippy::disallowed_methods, clippy::disallowed_types, reason = "this is the one way out")]

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant, UNIX_EPOCH};

use jiff::tz::TimeZone;

use super::{Access, File, FileKind, Host};

pub struct Os;

impl File for std::fs::File {}

impl Host for Os {
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>> {
        Ok(Box::new(match access {
            Access::Read => std::fs::File::open(path)?,
            Access::Write => std::fs::File::create(path)?,
            Access::Append => std::fs::File::options().create(true).append(true).open(path)?,
        }))
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let about = path.metadata().ok()?;
        let irregular = if about.is_dir() { FileKind::Folder } else { FileKind::Device };
        Some(if about.is_file() { FileKind::Regular } else { irregular })
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        std::path::absolute(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        std::fs::remove_file(path)
    }

    fn read_input(&self, room: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(room)
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
    }

    fn time(&self) -> f64 {
        UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
    }

    fn steady_time(&self) -> f64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_secs_f64()
    }

    fn cpu_time(&self) -> Option<f64> {
        cpu_time::ProcessTime::try_now().ok().map(|time| time.as_duration().as_secs_f64())
    }

    fn sleep(&self, seconds: f64) {
        std::thread::sleep(Duration::from_secs_f64(seconds));
    }

    fn zone(&self) -> TimeZone {
        // As in C, a zone that cannot be found is UTC.
        TimeZone::try_system().unwrap_or(TimeZone::UTC)
    }

    fn seed(&self) -> u64 {
        fastrand::u64(..)
    }
}
