//! `format/1,2,3`.

use unicode_width::UnicodeWidthStr;

use super::numerals::{grouped, real, with_point};
use super::text::{Accepts, Form};
use super::write::WriteOptions;
use super::{Attempt, Context, Interrupt, unsupported};
use crate::engine::store::number::Number;
use crate::engine::store::{Cell, tag};
use crate::engine::world::files::OpenStream;
use crate::term::Functor;

/// The standard library formats no more decimal places than about this.
const MOST_DECIMALS: usize = 60_000;

/// The first argument of `format/3` or of `with_output_to/2`.
pub(super) enum Receiver {
    Stream(OpenStream),
    /// `result` is the text, followed by `tail` if it is a list.
    Term {
        form: Form,
        result: Cell,
        tail: Option<Cell>,
    },
}

/// The text of one call of format, with the state of its column directives.
struct Page {
    text: String,
    /// The column at which `text` starts.
    margin: usize,
    /// Where the text since the last column stop starts.
    field: usize,
    /// The places in that text where `~t` allows padding, each with its character.
    fills: Vec<(usize, char)>,
}

pub(super) fn column_after(margin: usize, text: &str) -> usize {
    text.rsplit_once('\n').map_or_else(|| margin + text.width(), |(_, line)| line.width())
}

impl Page {
    fn pad_to(&mut self, column: usize) {
        let missing = column.saturating_sub(column_after(self.margin, &self.text));
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let (share, mut extra) = (missing / self.fills.len(), missing % self.fills.len());
        while let Some((place, fill)) = self.fills.pop() {
            self.text.insert_str(place, &fill.to_string().repeat(share + std::mem::take(&mut extra)));
        }
        self.field = self.text.len();
    }
}

impl Context<'_> {
    pub(super) fn target(&mut self, sink: Cell) -> Attempt<Receiver> {
        let sink = self.require(sink)?;
        let form = match self.heap.functor(sink).map(Functor::spelling) {
            Some((_, 0) | ("$stream", 1)) => return self.output_stream(sink).map(Receiver::Stream),
            Some(("atom", 1)) => Form::Atom,
            Some(("string", 1)) => Form::String,
            Some(("chars", 1 | 2)) => Form::Chars,
            Some(("codes", 1 | 2)) => Form::Codes,
            _ => return Err(self.type_error("output", sink)),
        };
        let arguments = self.heap.arguments(sink);
        let (result, tail) = (self.heap.load(arguments.start), arguments.clone().nth(1));
        Ok(Receiver::Term { form, result, tail: tail.map(|address| self.heap.load(address)) })
    }

    fn format_error(&mut self, message: &str) -> Interrupt {
        self.error("format", &[message], None)
    }

    pub(super) fn format(&mut self, sink: Option<Cell>, template: Cell, arguments: Cell) -> Attempt<bool> {
        let target = match sink {
            Some(sink) => self.target(sink)?,
            None => Receiver::Stream(self.current_output()),
        };
        let margin = if let Receiver::Stream((_, stream)) = &target { self.column_of(stream) } else { 0 };
        let mut page = Page { text: String::new(), margin, field: 0, fills: Vec::new() };
        match (self.fill(&mut page, template, arguments), target) {
            (Err(error @ Interrupt::Throw(_)), Receiver::Stream(stream)) => {
                self.emit(&stream, &page.text).and(Err(error))
            }
            (filled, target) => filled.and_then(|()| self.deliver(target, &page.text)),
        }
    }

    fn fill(&mut self, page: &mut Page, template: Cell, arguments: Cell) -> Attempt<()> {
        let template = self.text(template, Accepts::Text, "text")?;
        let is_list = self.skip_list(arguments)?.1 == Cell::NIL;
        let mut arguments = if is_list { self.list_items(arguments)? } else { vec![arguments] }.into_iter();
        let mut rest = template.chars().peekable();
        while let Some(c) = rest.next() {
            if c != '~' {
                page.text.push(c);
                continue;
            }
            let parameter = match rest.next_if(|&c| c == '*' || c == '`') {
                Some('`') => rest.next().map(|fill| fill as usize),
                Some(_) => {
                    let given = self.next_argument(&mut arguments)?;
                    match self.inspect(given)? {
                        count if count.is_int() && count.int() >= 0 => Some(count.payload()),
                        _ => return Err(self.format_error("no or negative integer for `*' argument")),
                    }
                }
                None => {
                    let digits: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)).collect();
                    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
                }
            };
            // A colon asks for the locale's digit groups, and the only locale has none.
            rest.next_if_eq(&':');
            let directive = rest.next().unwrap_or('\0');
            match (directive, parameter) {
                ('n' | 'c' | '|' | '+', Some(count)) => self.afford(count.saturating_mul(4))?,
                ('d' | 'D' | 'e' | 'f' | 'g', Some(MOST_DECIMALS..)) => {
                    return Err(self.format_error("the number in a directive is too large"));
                }
                _ => {}
            }
            self.directive(directive, parameter, &mut arguments, page)?;
            self.afford(if page.text.len() > 1 << 20 { page.text.len() } else { 0 })?;
        }
        if arguments.next().is_some() {
            return Err(self.format_error("too many arguments"));
        }
        Ok(())
    }

    pub(super) fn deliver(&mut self, target: Receiver, text: &str) -> Attempt<bool> {
        match target {
            Receiver::Stream(stream) => self.emit(&stream, text).map(|()| true),
            Receiver::Term { form, result, tail } => {
                let mut text = self.text_as(form, text)?;
                if let Some(tail) = tail {
                    let items = self.list_items(text)?;
                    text = self.heap.list(&items, tail);
                }
                Ok(self.unify(result, text))
            }
        }
    }

    fn next_argument(&mut self, arguments: &mut impl Iterator<Item = Cell>) -> Attempt<Cell> {
        arguments.next().ok_or_else(|| self.format_error("not enough arguments"))
    }

    fn directive(
        &mut self,
        directive: char,
        parameter: Option<usize>,
        arguments: &mut impl Iterator<Item = Cell>,
        page: &mut Page,
    ) -> Attempt<()> {
        match directive {
            '~' => page.text.push('~'),
            'n' => page.text.push_str(&"\n".repeat(parameter.unwrap_or(1))),
            'N' if column_after(page.margin, &page.text) == 0 => {}
            'N' => page.text.push('\n'),
            't' => page.fills.push((
                page.text.len(),
                parameter.and_then(|code| char::from_u32(code as u32)).unwrap_or(' '),
            )),
            '|' => page.pad_to(parameter.unwrap_or(0)),
            '+' => {
                let line_start = page.text.rfind('\n').map_or(0, |newline| newline + 1);
                let last_stop = column_after(page.margin, &page.text[..page.field.max(line_start)]);
                page.pad_to(last_stop + parameter.unwrap_or(8));
            }
            'w' | 'p' | 'q' | 'k' | 'a' | 's' | 'c' | 'i' | 'd' | 'D' | 'I' | 'r' | 'R' | 'f' | 'e' | 'g' => {
                let argument = self.next_argument(arguments)?;
                page.text.push_str(&self.formatted(directive, parameter, argument)?);
            }
            'W' => {
                let (term, options) = (self.next_argument(arguments)?, self.next_argument(arguments)?);
                let options = self.write_options(options)?;
                page.text.push_str(&self.written(term, &options)?);
            }
            '@' => return Err(unsupported("the directive ~@")),
            _ => {
                let words = ["format_character", &directive.to_string()];
                return Err(self.error("existence_error", &words, None));
            }
        }
        Ok(())
    }

    fn formatted(&mut self, directive: char, parameter: Option<usize>, argument: Cell) -> Attempt<String> {
        if directive == 'p' {
            self.refuse_portray()?;
        }
        let text = match directive {
            'w' => Some(self.written(argument, &WriteOptions::WRITE)?),
            'p' | 'q' => Some(self.written(argument, &WriteOptions::WRITEQ)?),
            'k' => Some(self.written(argument, &WriteOptions::CANONICAL)?),
            'a' => self.text_if_any(argument, Accepts::Atomic)?.map(String::from),
            's' => self.text_if_any(argument, Accepts::Text)?.map(String::from),
            'c' => Some(self.inspect(argument)?)
                .filter(|code| code.tag() == tag::INT)
                .and_then(|code| self.code_or_character(code))
                .map(|character| character.to_string().repeat(parameter.unwrap_or(1))),
            'i' => Some(String::new()),
            'f' | 'e' | 'g' => Some(real(&self.evaluate(argument)?, directive, parameter.unwrap_or(6))),
            _ => self.formatted_integer(directive, parameter, argument)?,
        };
        text.ok_or_else(|| self.error("format_argument_type", &[&directive.to_string()], Some(argument)))
    }

    /// `None` if `argument` does not come to an integer.
    fn formatted_integer(
        &mut self,
        directive: char,
        parameter: Option<usize>,
        argument: Cell,
    ) -> Attempt<Option<String>> {
        let value = match self.evaluate(argument)? {
            Number::Int(value) => value.into(),
            Number::Big(value) => value,
            Number::Float(_) => return Ok(None),
        };
        Ok(Some(match (directive, parameter.unwrap_or(8)) {
            ('d' | 'D', _) => with_point(&value.to_string(), parameter.unwrap_or(0), directive == 'D'),
            ('I', _) => grouped(&value.to_string(), parameter.unwrap_or(3), '_'),
            ('r', radix @ 2..=36) => value.in_radix(radix as _).to_string(),
            (_, radix @ 2..=36) => value.in_radix(radix as _).to_string().to_uppercase(),
            (_, radix) => return Err(self.domain_error("radix", Cell::index(radix.min(u32::MAX as usize)))),
        }))
    }
}
