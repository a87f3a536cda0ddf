//! What `:set` changes.

use clap::ValueEnum;

use super::running::Show;
use crate::program::nearest;
use crate::session::Options;

const DEEPEST: u64 = 200;

#[derive(Clone)]
pub struct Settings {
    pub options: Options,
    pub show: Show,
    /// How much of a long term a terminal shows. 0 shows all.
    pub depth: usize,
}

pub const NAMES: [(&str, &str); 8] = [
    ("rational", "cyclic terms and closed loops: on or off"),
    ("search", "depth, or fair to reach every answer in the end"),
    ("show", "what to print of a stream: full, mgu or last"),
    ("depth", "how many parts of a long term are shown; 0 shows all"),
    ("memory_limit", "MiB that a query may use"),
    ("call_limit", "calls of uncertified predicates between two observations"),
    ("run_ahead", "steps that pending goals take before an answer is shown"),
    ("loop_search", "steps to look for a loop; fair search takes 20 times as many"),
];

pub fn on_or_off(word: &str) -> Result<bool, String> {
    match word {
        "on" | "true" => Ok(true),
        "off" | "false" => Ok(false),
        _ => Err(format!("expected on or off, found `{word}`")),
    }
}

impl Settings {
    pub fn new(options: Options) -> Settings {
        Settings { options, show: Show::Full, depth: 30 }
    }

    /// In the order of `NAMES`.
    fn values(&self) -> [String; NAMES.len()] {
        let limits = &self.options.limits;
        [
            (if self.options.rational { "on" } else { "off" }).to_owned(),
            (if self.options.fair { "fair" } else { "depth" }).to_owned(),
            self.show.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default(),
            self.depth.to_string(),
            (limits.memory_bytes >> 20).to_string(),
            limits.unobserved_calls.to_string(),
            limits.run_ahead_steps.to_string(),
            limits.loop_search_steps.to_string(),
        ]
    }

    /// A line for each setting, or for the one called `only`.
    pub fn describe(&self, only: Option<&str>) -> Result<String, String> {
        only.map(known).transpose()?;
        let rows =
            NAMES.iter().zip(self.values()).filter(|((name, _), _)| only.is_none_or(|only| only == *name));
        Ok(rows.map(|((name, meaning), value)| format!("{name:13} {value:8} {meaning}\n")).collect())
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let number = |least: u64, most: u64| {
            let parsed = value.replace('_', "").parse().ok().filter(|number| (least..=most).contains(number));
            parsed.ok_or_else(|| format!("{name} takes a whole number from {least} to {most}, not `{value}`"))
        };
        let limits = &mut self.options.limits;
        match known(name)? {
            "rational" => self.options.rational = on_or_off(value)?,
            "search" if matches!(value, "depth" | "fair") => self.options.fair = value == "fair",
            "search" => return Err(format!("expected depth or fair, found `{value}`")),
            "show" => {
                self.show = Show::from_str(value, true)
                    .map_err(|_| format!("expected full, mgu or last, found `{value}`"))?
            }
            "depth" => self.depth = number(0, DEEPEST)? as usize,
            "memory_limit" => limits.memory_bytes = (number(2, 1 << 20)? as usize).saturating_mul(1 << 20),
            "call_limit" => limits.unobserved_calls = number(1, 1 << 50)?,
            "run_ahead" => limits.run_ahead_steps = number(0, 1 << 50)?,
            _ => limits.loop_search_steps = number(1, 1 << 50)?,
        }
        Ok(())
    }
}

fn known(name: &str) -> Result<&str, String> {
    if NAMES.iter().any(|(known, _)| *known == name) {
        return Ok(name);
    }
    let mut names = NAMES.iter().map(|&(known, _)| known);
    let near = nearest(name, names.clone().map(|known| (known, known)))
        .or_else(|| names.find(|known| known.starts_with(name)));
    let advice = near.map_or(":set lists them".into(), |near| format!("did you mean {near}?"));
    Err(format!("there is no setting `{name}`; {advice}"))
}
