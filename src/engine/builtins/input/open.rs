//! Opening and closing streams, and the other visits to the file system.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::engine::builtins::text::{Accepts, Form};
use crate::engine::builtins::{Attempt, Context, Interrupt, unsupported};
use crate::engine::store::{Cell, tag};
use crate::engine::world::files::{
    ByteSink, ByteSource, Direction, Encoding, Entry, Seal, Shared, Stream, StreamId, Visit,
};
use crate::host::{Access, FileKind, Host};
use crate::term::Symbol;

#[derive(Default)]
pub(super) struct OpenOptions {
    alias: Option<Symbol>,
    encoding: Encoding,
    refuses_past_end: bool,
}

fn open(host: &'static dyn Host, path: &Path, mode: Access, options: &OpenOptions) -> io::Result<Stream> {
    if mode != Access::Read {
        return Ok(Stream::Sink(Shared::new(ByteSink::open(host, path, mode, options.encoding)?)));
    }
    let mut source = ByteSource::open(host, path, options.encoding)?;
    source.refuses_past_end = options.refuses_past_end;
    Ok(Stream::Source(Shared::new(source)))
}

impl Context<'_> {
    fn mode(&mut self, mode: Cell) -> Attempt<Access> {
        match self.atom_name(mode)? {
            "read" => Ok(Access::Read),
            "write" => Ok(Access::Write),
            "append" => Ok(Access::Append),
            "update" => Err(unsupported("opening a file for update")),
            _ => Err(self.domain_error("io_mode", mode)),
        }
    }

    fn open_options(&mut self, mode: Access, list: Cell) -> Attempt<OpenOptions> {
        let mut options = OpenOptions::default();
        for option in self.list_items(list)? {
            let (name, value) = self.option(option)?;
            if matches!(name, "create" | "locale") {
                return Err(unsupported(&format!("the option {name}")));
            }
            let word =
                self.require(value).map(|value| (value.tag() == tag::ATOM).then(|| value.symbol().name()))?;
            match (name, word.ok_or_else(|| self.domain_error("stream_option", option))?) {
                ("alias", alias) => options.alias = Some(Symbol::new(alias)),
                ("type", "binary") | ("encoding", "octet" | "iso_latin_1" | "ascii") => {
                    options.encoding = Encoding::Bytes
                }
                ("type", "text") | ("encoding", "utf8" | "text" | "default") => {}
                ("encoding", wide @ ("unicode_be" | "unicode_le" | "utf16be" | "utf16le" | "wchar_t")) => {
                    return Err(unsupported(&format!("the encoding {wide}")));
                }
                ("encoding", _) => return Err(self.domain_error("encoding", value)),
                ("eof_action", action @ ("error" | "eof_code" | "reset")) => {
                    options.refuses_past_end = action == "error"
                }
                // A file is sent its text whenever the query pauses, and before any other is opened.
                ("buffer", "full" | "line" | "false")
                | ("close_on_abort" | "wait" | "reposition", "true" | "false") => {}
                ("lock", "none") | ("newline", "posix") => {}
                ("bom", has_mark @ ("true" | "false")) if (has_mark == "true") == (mode == Access::Read) => {}
                ("bom" | "lock" | "newline", word) => {
                    return Err(unsupported(&format!("the option {name}({word})")));
                }
                _ => return Err(self.domain_error("stream_option", option)),
            }
        }
        Ok(options)
    }

    fn path(&mut self, file: Cell) -> Attempt<PathBuf> {
        let name = self.text(file, Accepts::Text, "text")?;
        self.refuse_if_sealed(Seal::Everything)?;
        Ok(PathBuf::from(&*name))
    }

    /// Does `act` once, however often the scope around it starts again.
    fn visit(
        &mut self,
        path: PathBuf,
        act: impl FnOnce(&Path) -> io::Result<Option<Stream>>,
    ) -> Attempt<Visit> {
        let act = |path: &Path| act(path).map_err(|error| error.kind());
        // A trial only looks, and what it saw may be stale by the time that the program asks.
        if self.bar_trials().is_err() {
            return Ok(act(&path));
        }
        self.output.send_to_files();
        let visit = self.files()?.repeated(&path).unwrap_or_else(|| act(&path));
        let again = visit.clone();
        self.noted(move |world| world.files.expect_again(path, again));
        Ok(visit)
    }

    fn file_error(&mut self, action: &str, kind: &str, file: Cell, error: ErrorKind) -> Interrupt {
        match error {
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::IsADirectory => {
                self.error("existence_error", &[kind], Some(file))
            }
            _ => self.error("permission_error", &[action, kind], Some(file)),
        }
    }

    /// The stream is not yet in the table.
    pub(super) fn open_file(&mut self, file: Cell, mode: Access, options: &OpenOptions) -> Attempt<Stream> {
        let (path, host) = (self.path(file)?, self.world()?.host);
        if mode != Access::Read || host.kind(&path).is_some_and(|kind| kind != FileKind::Regular) {
            self.refuse_if_sealed(Seal::Changes)?;
            self.bar_trials()?;
        }
        let opened = self.visit(path, |path| open(host, path, mode, options).map(Some))?;
        opened
            .and_then(|stream| stream.ok_or(ErrorKind::NotFound))
            .map_err(|error| self.file_error("open", "source_sink", file, error))
    }

    fn add_stream(&mut self, stream: Stream, alias: Option<Symbol>) -> Attempt<Cell> {
        let id = self.files()?.new_id();
        self.change_streams(|table| table.entries.push(Entry { id, stream, alias, entered: None }))?;
        Ok(self.stream_term(id))
    }

    pub(super) fn open(&mut self, file: Cell, mode: Cell, options: Cell, result: Cell) -> Attempt<Cell> {
        let mode = self.mode(mode)?;
        let options = self.open_options(mode, options)?;
        if !result.is_ref() {
            return Err(self.raise("uninstantiation_error", &[result]));
        }
        if let Some(alias) = options.alias.map(Cell::atom)
            && self.is_stream(alias)?
        {
            let option = self.heap.named("alias", &[alias]);
            return Err(self.error("permission_error", &["open", "source_sink"], Some(option)));
        }
        let stream = self.open_file(file, mode, &options)?;
        self.add_stream(stream, options.alias)
    }

    pub(super) fn open_string(&mut self, text: Cell) -> Attempt<Cell> {
        let text = self.text(text, Accepts::Text, "text")?.into_owned();
        self.afford(text.len())?;
        self.add_stream(Stream::Source(Shared::new(ByteSource::of_text(text))), None)
    }

    pub(super) fn close(&mut self, stream: Cell) -> Attempt<()> {
        let id = self.stream(stream)?.0;
        self.close_numbered(id)
    }

    /// The standard streams stay open, as does that of `with_output_to/2`.
    fn close_numbered(&mut self, id: StreamId) -> Attempt<()> {
        let Some(entry) = self.files()?.table.entry(id) else { return Ok(()) };
        let closed = match entry.stream.clone() {
            Stream::Sink(sink) => self.bar_trials().map(|()| sink.lock().close())?,
            Stream::Source(source) => {
                source.lock().close();
                Ok(())
            }
            Stream::Output | Stream::Error => Ok(()),
        };
        self.change_streams(|table| table.remove(id))?;
        closed.map_err(|error| self.io_error("write", id, &error))
    }

    /// `see/1`, `tell/1` and `append/1`.
    pub(super) fn enter(&mut self, mode: Cell, file: Cell) -> Attempt<()> {
        let (mode, file) = (self.mode(mode)?, self.require(file)?);
        let direction = if mode == Access::Read { Direction::Input } else { Direction::Output };
        let (default, outer) = (self.default_stream(direction), self.current(direction));
        if self.means_stream(file)? {
            let id = self.stream_for(direction, file)?.0;
            return self.change_streams(|table| table.select(default, id));
        }
        let name = Symbol::new(&self.text(file, Accepts::Text, "text")?);
        if let Some(id) = self.files()?.table.entered(name, direction) {
            return self.change_streams(|table| table.select(default, id));
        }
        let (stream, id) = (self.open_file(file, mode, &OpenOptions::default())?, self.files()?.new_id());
        self.change_streams(|table| {
            table.entries.push(Entry { id, stream, alias: None, entered: Some((name, outer)) });
            table.select(default, id);
        })
    }

    /// `seen/0` and `told/0`.
    pub(super) fn leave(&mut self, direction: Cell) -> Attempt<()> {
        let direction = self.direction(direction)?;
        let (default, id) = (self.default_stream(direction), self.current(direction));
        let outer = self.files()?.table.entry(id).and_then(|entry| entry.entered).map(|by| by.1);
        self.close_numbered(id)?;
        let outer = outer.filter(|&outer| self.stream_numbered(outer).is_some());
        self.change_streams(|table| table.select(default, outer.unwrap_or(default)))
    }

    /// `exists_file/1`, `exists_directory/1` and `delete_file/1`.
    pub(super) fn on_file(&mut self, action: Cell, file: Cell) -> Attempt<bool> {
        let (action, path, host) = (self.atom_name(action)?, self.path(file)?, self.world()?.host);
        if action == "delete" {
            self.refuse_if_sealed(Seal::Changes)?;
            self.bar_trials()?;
            let deleted = self.visit(path, |path| host.remove(path).map(|()| None))?;
            return deleted.map(|_| true).map_err(|error| self.file_error("delete", "file", file, error));
        }
        let kind = if action == "directory" { FileKind::Folder } else { FileKind::Regular };
        let exists = |path: &Path| host.kind(path) == Some(kind);
        Ok(self.visit(path, |path| exists(path).then_some(None).ok_or(ErrorKind::NotFound.into()))?.is_ok())
    }

    pub(super) fn environment(&mut self, name: Cell, value: Cell) -> Attempt<bool> {
        let name = self.text(name, Accepts::Text, "text")?;
        self.refuse_if_sealed(Seal::Everything)?;
        self.world()?.host.variable(&name).map_or(Ok(false), |text| self.unify_text(value, Form::Atom, &text))
    }
}
