//! The calendar and the time zones.

use jiff::fmt::rfc2822::DateTimeParser;
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, civil};

use super::text::{Accepts, Form};
use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::engine::store::number::Number;
use crate::program::builtin::Date;

impl Context<'_> {
    pub(super) fn date(&mut self, builtin: Date, args: &[Cell]) -> Attempt<bool> {
        let (result, number) = match builtin {
            Date::LocalZone => {
                let (time, zone) = (self.time(args[0])?, self.world()?.host.zone());
                let rule = zone.to_offset_info(time);
                let is_named = self.unify_text(args[2], Form::Atom, rule.abbreviation())?
                    && self.unify_text(args[3], Form::Atom, &rule.dst().is_dst().to_string())?;
                if !is_named {
                    return Ok(false);
                }
                (args[1], -i64::from(rule.offset().seconds()))
            }
            Date::MonthStart => {
                let (year, month) = (self.small_integer(args[0])?, self.small_integer(args[1])?);
                let day = year.try_into().ok().and_then(|year| civil::Date::new(year, month as i8, 1).ok());
                let start = day.and_then(|day| Offset::UTC.to_timestamp(day.into()).ok());
                (args[2], self.in_range(start)?.as_second())
            }
            Date::Fields => {
                let at = Offset::UTC.to_datetime(self.time(args[0])?);
                let small =
                    [at.month(), at.day(), at.hour(), at.minute(), at.weekday().to_monday_one_offset()];
                let fields = [at.year(), at.day_of_year()].into_iter().chain(small.map(i16::from));
                let fields: Vec<Cell> = fields.filter_map(|field| Cell::small_int(field.into())).collect();
                let fields = self.heap.named("fields", &fields);
                return Ok(self.unify(args[1], fields));
            }
            Date::Written => {
                let (template, time) = (self.text(args[0], Accepts::Text, "text")?, self.time(args[1])?);
                let east = (-self.small_integer(args[2])?).try_into().ok();
                let offset = self.in_range(east.and_then(|east| Offset::from_seconds(east).ok()))?;
                let text = strtime::format(&*template, &time.to_zoned_datetime(TimeZone::fixed(offset)));
                let text = self.in_range(text.ok())?;
                return self.unify_text(args[3], Form::String, &text);
            }
            Date::MailTime => {
                let text = self.text(args[0], Accepts::Text, "text")?;
                let Ok(time) = DateTimeParser::new().relaxed_weekday(true).parse_timestamp(&*text) else {
                    return Ok(false);
                };
                (args[1], time.as_second())
            }
        };
        let number = self.heap.put_number(&Number::Int(number));
        Ok(self.unify(result, number))
    }

    fn time(&mut self, seconds: Cell) -> Attempt<Timestamp> {
        let seconds = self.evaluate(seconds)?.to_float().floor() as i64;
        self.in_range(Timestamp::from_second(seconds).ok())
    }

    fn in_range<T>(&mut self, value: Option<T>) -> Attempt<T> {
        value.ok_or_else(|| self.error("representation_error", &["date"], None))
    }
}
