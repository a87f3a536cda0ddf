//! Output: `write_term/2` and `format/2,3`.

use unicode_width::UnicodeWidthStr;

use super::Context;
use super::{Attempt, Interrupt};
use crate::engine::store::number::Number;
use crate::engine::store::{Cell, tag};
use crate::syntax::Style;
use crate::term::Symbol;

const WRITE: Style = Style { quoted: false, numbered_variables: true, ..Style::COMPACT };
/// Counts, columns and decimal places go up to this.
const LARGEST_PARAMETER: usize = 60_000;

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
    pub(super) fn write_term(&mut self, term: Cell, options: Cell) -> Attempt<()> {
        let mut style = Style { numbered_variables: false, ..WRITE };
        for option in self.list_items(options)? {
            let value = self.heap.arguments(option).next().map(|address| self.heap.value_at(address));
            let is_on = value == Some(Cell::atom(Symbol::TRUE));
            match self.heap.functor(option).map(|functor| functor.name.name()) {
                Some("quoted") => style.quoted = is_on,
                Some("ignore_ops") => style.ignore_operators = is_on,
                Some("numbervars") => style.numbered_variables = is_on,
                Some("spacing") => style.spaced = value == Some(Cell::atom(Symbol::new("next_argument"))),
                _ => {}
            }
        }
        let text = self.written(term, style)?;
        self.print(&text);
        Ok(())
    }

    fn format_error(&mut self, message: &str) -> Interrupt {
        self.error("format", &[message], None)
    }

    /// Prints where `form` is `output` or `error`, and otherwise unifies `result` with the text in that form.
    pub(super) fn format(
        &mut self,
        template: Cell,
        arguments: Cell,
        form: Cell,
        result: Cell,
    ) -> Attempt<bool> {
        let (template, form) = (self.any_text(template)?, form.symbol().name());
        let is_list = self.skip_list(arguments)?.1 == Cell::NIL;
        let mut arguments = if is_list { self.list_items(arguments)? } else { vec![arguments] }.into_iter();
        let margin = if form == "output" { self.column() } else { 0 };
        let mut page = Page { text: String::new(), margin, field: 0, fills: Vec::new() };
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
                    Some(self.small_integer(given)?.max(0) as usize)
                }
                None => {
                    let digits: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)).collect();
                    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
                }
            };
            let Some(directive) = rest.next() else {
                return Err(self.format_error("the template ends in ~"));
            };
            if directive != 't' && parameter > Some(LARGEST_PARAMETER) {
                return Err(self.format_error("the number in a directive is too large"));
            }
            self.directive(directive, parameter, &mut arguments, &mut page)?;
            self.afford(if page.text.len() > 1 << 20 { page.text.len() } else { 0 })?;
        }
        if arguments.next().is_some() {
            return Err(self.format_error("too many arguments"));
        }
        if form == "error" {
            self.print_error(&page.text);
            return Ok(true);
        }
        if form != "output" {
            return Ok(self.text_as(form, &page.text)?.is_some_and(|text| self.unify(result, text)));
        }
        self.print(&page.text);
        Ok(true)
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
                page.pad_to(
                    column_after(page.margin, &page.text[..page.field.max(line_start)])
                        + parameter.unwrap_or(8),
                );
            }
            'w' | 'p' | 'q' | 'k' | 'a' | 's' | 'c' | 'i' | 'd' | 'D' | 'r' | 'R' | 'f' | 'e' | 'g' => {
                let argument = self.next_argument(arguments)?;
                page.text.push_str(&self.formatted(directive, parameter, argument)?);
            }
            _ => return Err(self.format_error(&format!("unknown directive ~{directive}"))),
        }
        Ok(())
    }

    fn formatted(&mut self, directive: char, parameter: Option<usize>, argument: Cell) -> Attempt<String> {
        Ok(match directive {
            'w' => self.written(argument, WRITE)?,
            'p' | 'q' => self.written(argument, Style { quoted: true, ..WRITE })?,
            'k' => self.written(argument, Style { ignore_operators: true, ..Style::COMPACT })?,
            'a' if argument.tag() == tag::ATOM => argument.symbol().name().into(),
            'a' | 's' => self.any_text(argument)?.into(),
            'c' => self.character(argument)?.to_string().repeat(parameter.unwrap_or(1)),
            'i' => String::new(),
            'f' | 'e' | 'g' => real(&self.evaluate(argument)?, directive, parameter.unwrap_or(6)),
            _ => {
                let value = match self.evaluate(argument)? {
                    Number::Int(value) => value.into(),
                    Number::Big(value) => value,
                    Number::Float(_) => return Err(self.type_error("integer", argument)),
                };
                match (directive, parameter) {
                    ('d' | 'D', _) => {
                        with_point(&value.to_string(), parameter.unwrap_or(0), directive == 'D')
                    }
                    ('r', Some(radix @ 2..=36)) => value.in_radix(radix as _).to_string(),
                    (_, Some(radix @ 2..=36)) => value.in_radix(radix as _).to_string().to_uppercase(),
                    _ => return Err(self.format_error("~r needs a radix from 2 to 36, as in ~16r")),
                }
            }
        })
    }
}

/// An integer with a point before its last `decimals` digits, and commas between thousands if `grouped`.
fn with_point(integer: &str, decimals: usize, grouped: bool) -> String {
    let digits = format!("{:0>1$}", integer.trim_start_matches('-'), decimals + 1);
    let mut text = String::from(if integer.starts_with('-') { "-" } else { "" });
    let whole = digits.len() - decimals;
    for (index, digit) in digits.char_indices() {
        if index == whole {
            text.push('.');
        } else if grouped && index > 0 && index < whole && (whole - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

fn real(number: &Number, directive: char, decimals: usize) -> String {
    let value = number.to_float();
    let zeros = if decimals > 0 { format!(".{}", "0".repeat(decimals)) } else { String::new() };
    let scientific = |decimals: usize| match format!("{value:.decimals$e}").split_once('e') {
        Some((mantissa, exponent)) => format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0)),
        None => value.to_string(),
    };
    match (directive, number) {
        ('f', Number::Int(exact)) => format!("{exact}{zeros}"),
        ('f', Number::Big(exact)) => format!("{exact}{zeros}"),
        ('f', _) => format!("{value:.decimals$}"),
        ('e', _) => scientific(decimals),
        _ => match if value == 0.0 { 0 } else { value.abs().log10().floor() as i64 } {
            exponent @ -4..6 => format!("{value:.*}", (5 - exponent) as usize),
            _ => scientific(5),
        },
    }
}
