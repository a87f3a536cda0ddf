//! The file that keeps the history between runs.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};

use crate::syntax::decode;
use crate::syntax::diagnostic::Diagnostic;

const FIRST_LINE: &[u8] = b"#V2";

pub struct HistoryFile {
    /// `None` if no history is kept, or once the file has failed.
    path: Option<PathBuf>,
    /// Why the file was given up, until the user has been told.
    pub warning: Option<Diagnostic>,
}

/// `CORECUR_HISTORY`, or else the platform's place for an application's state.
fn chosen_path() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("CORECUR_HISTORY") {
        return Some(PathBuf::from(chosen)).filter(|path| !path.as_os_str().is_empty());
    }
    let directories = directories::ProjectDirs::from("", "", "corecur")?;
    Some(directories.state_dir().unwrap_or(directories.data_local_dir()).join("history"))
}

impl HistoryFile {
    pub fn load_into(entries: &mut FileHistory) -> HistoryFile {
        let mut file = HistoryFile { path: chosen_path(), warning: None };
        file.attempt(
            |path| if path.exists() { entries.clear().and_then(|()| entries.load(path)) } else { Ok(()) },
        );
        file
    }

    pub fn save(&mut self, entries: &mut FileHistory) {
        self.attempt(|path| {
            path.parent().map(std::fs::create_dir_all).transpose()?;
            entries.append(path)
        });
    }

    /// A file that fails even when mended is left alone from then on, not overwritten.
    fn attempt(&mut self, mut action: impl FnMut(&Path) -> rustyline::Result<()>) {
        let Some(path) = &self.path else { return };
        let outcome = match action(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                mend(path).map_err(ReadlineError::Io).and_then(|()| action(path))
            }
            outcome => outcome,
        };
        if let Err(error) = outcome {
            let warning =
                Diagnostic::warning(format!("cannot keep the history in {}: {error}", path.display()));
            self.warning =
                Some(warning.with_help("it lasts for this run only; CORECUR_HISTORY can name another file"));
            self.path = None;
        }
    }
}

/// Writes a history again as UTF-8, which is all that rustyline reads.
fn mend(path: &Path) -> io::Result<()> {
    let (mut file, mut bytes) = (File::options().read(true).write(true).open(path)?, Vec::new());
    file.lock()?;
    file.read_to_end(&mut bytes)?;
    let text = decode(&bytes);
    if !text.as_bytes().starts_with(FIRST_LINE) {
        return Err(io::Error::other("it is not a history file"));
    }
    file.rewind()?;
    file.write_all(text.as_bytes())?;
    file.set_len(text.len() as u64)
}
