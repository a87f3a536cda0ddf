//! The built-ins on input and files.
//!
//! A trial may read a regular file and write to any, since both can be taken back. It gives up at the rest.

mod lines;
mod open;
mod output;
mod read;
mod read_term;
mod streams;

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::builtin::Input;
pub(super) use read_term::about_variables;

impl Context<'_> {
    pub(super) fn input(&mut self, builtin: Input, args: &[Cell]) -> Attempt<bool> {
        let result = match builtin {
            Input::Open => self.open(args[0], args[1], args[2], args[3])?,
            Input::OpenString => self.open_string(args[0])?,
            Input::Close => return self.close(args[0]).map(|()| true),
            Input::Enter => return self.enter(args[0], args[1]).map(|()| true),
            Input::Leave => return self.leave(args[0]).map(|()| true),
            Input::File => return self.on_file(args[0], args[1]),
            Input::Environment => return self.environment(args[0], args[1]),
            Input::Current => return self.is_current(args[0], args[1]),
            Input::Select => return self.select_stream(args[0], args[1]).map(|()| true),
            Input::IsStream => return self.is_stream(args[0]),
            Input::Flush => return self.flush(args[0]).map(|()| true),
            Input::Prompt => return self.prompt(args[0], args[1]),
            Input::Get | Input::Peek => self.next_unit(args[0], args[1], builtin == Input::Get)?,
            Input::PeekString => self.peek_string(args[0], args[1])?,
            Input::ReadLine => self.read_line(args[0], args[1])?,
            Input::ReadText => self.read_text(args[0], args[1], args[2])?,
            Input::ReadField => self.read_field(args[0], args[1], args[2])?,
            Input::ReadTerm => return self.read_term(args[0], args[1], args[2]),
            Input::OpenLines => self.open_lines(args[0])?,
            Input::NextLine => self.next_line(args[0])?,
            Input::PutChar => return self.put_char(Some(args[0]), args[1]).map(|()| true),
            Input::PutByte => return self.put_byte(args[0], args[1]).map(|()| true),
            Input::PortrayClause => return self.portray_clause(Some(args[0]), args[1]).map(|()| true),
            Input::BeginCapture => return self.begin_capture(args[0]).map(|()| true),
            Input::EndCapture => return self.end_capture(args[0]),
        };
        Ok(self.unify(args[args.len() - 1], result))
    }
}
