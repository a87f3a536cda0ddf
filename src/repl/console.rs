//! Standard output and standard error, kept in order, and never a panic when one is closed.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};

use super::device;
use crate::program::Unit;
use crate::render::Paint;
use crate::render::diagnostic::render_all;
use crate::render::wrap::wrapped;
use crate::session::{Consulted, Error, Session};
use crate::syntax::diagnostic::Diagnostic;
use crate::verdicts::Checked;

pub struct Console {
    out: BufWriter<Stdout>,
    pub paint: Paint,
    pub error_paint: Paint,
    outlives_reader: bool,
    /// The program has written part of a line.
    is_mid_line: bool,
    /// The last line is one that the next output replaces.
    has_status: bool,
}

fn paint_for(stream: &impl IsTerminal) -> Paint {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) || device::is_dumb();
    Paint(stream.is_terminal() && !is_refused)
}

impl Console {
    pub fn new() -> Console {
        let (paint, error_paint) = (paint_for(&io::stdout()), paint_for(&io::stderr()));
        let out = BufWriter::with_capacity(1 << 15, io::stdout());
        Console { out, paint, error_paint, outlives_reader: false, is_mid_line: false, has_status: false }
    }

    pub fn width(&self) -> usize {
        crossterm::terminal::size().map_or(80, |(columns, _)| if columns < 20 { 80 } else { columns.into() })
    }

    /// `text` with its lines no wider than `stream`, if that is a terminal.
    pub fn fitted(&self, text: String, stream: impl IsTerminal) -> String {
        if stream.is_terminal() { wrapped(&text, self.width()) } else { text }
    }

    /// Writes `text` as it is, which may leave a line unfinished.
    pub fn write(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.clear_status()?;
        self.is_mid_line = !text.ends_with('\n');
        self.put(text)
    }

    fn put(&mut self, text: &str) -> io::Result<()> {
        let written = self.out.write_all(text.as_bytes());
        self.unless_unread(written)
    }

    /// From now on a closed pipe is no error: what remains to be done decides the exit status.
    pub fn outlive_reader(&mut self) {
        self.outlives_reader = true;
    }

    fn unless_unread(&self, written: io::Result<()>) -> io::Result<()> {
        match written {
            Err(error) if self.outlives_reader && error.kind() == ErrorKind::BrokenPipe => Ok(()),
            other => other,
        }
    }

    pub fn end_line(&mut self) -> io::Result<()> {
        if self.is_mid_line { self.write("\n") } else { self.clear_status() }
    }

    /// The user is about to type, and to end the line. Returns whether the program has begun that line.
    pub fn hand_over_line(&mut self) -> io::Result<bool> {
        self.clear_status()?;
        self.flush()?;
        Ok(io::stdout().is_terminal() && std::mem::take(&mut self.is_mid_line))
    }

    /// Writes `text` on a line of its own.
    pub fn line(&mut self, text: &str) -> io::Result<()> {
        self.end_line()?;
        self.write(text)?;
        self.write("\n")
    }

    /// Shows `text` until the next output. Only for a terminal.
    pub fn status(&mut self, text: &str) -> io::Result<()> {
        self.end_line()?;
        let fitted: String = text.chars().take(self.width() - 1).collect();
        self.write(&self.paint.dim(&fitted))?;
        (self.has_status, self.is_mid_line) = (true, false);
        self.flush()
    }

    fn clear_status(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.has_status) {
            self.put(if device::is_dumb() { "\n" } else { "\r\x1b[K" })
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let flushed = self.out.flush();
        self.unless_unread(flushed)
    }

    /// Writes to standard error, after all that went to standard output.
    pub fn report(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if io::stdout().is_terminal() {
            self.end_line()?;
        }
        self.flush()?;
        // Results matter more than remarks, so a closed standard error stops nothing.
        let _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }

    pub fn diagnose(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        self.report(&render_all(diagnostics, self.error_paint))
    }

    pub fn complain(&mut self, error: &Error) -> io::Result<()> {
        match error {
            Error::Input(diagnostics) => self.diagnose(diagnostics),
            Error::Run(diagnostic) => self.diagnose(std::slice::from_ref(diagnostic)),
            other => self.report(&format!("% {other}\n")),
        }
    }

    /// The warnings, then the `report` on each file.
    pub fn report_consult(
        &mut self,
        session: &Session,
        consulted: &Consulted,
        report: fn(&Checked, &Unit, Paint) -> String,
    ) -> io::Result<()> {
        self.diagnose(&consulted.warnings)?;
        consulted.units.iter().try_for_each(|unit| {
            self.report(&self.fitted(report(&session.checked, unit, self.error_paint), io::stderr()))
        })
    }
}
