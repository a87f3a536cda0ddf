//! A stall, as the error of a query and in a verdict.

use std::fmt;

use crate::engine::Stall;
use crate::render::counted;
use crate::syntax::source::Place;
use crate::term::Functor;

/// The longest loop that is spelled out.
const MOST_GOALS: usize = 6;

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let who = self.stream.map_or("a stream".into(), |who| who.to_string());
        write!(f, "{who} {}", phrase(self, true))?;
        self.outside.iter().try_for_each(|place| write!(f, "; {who} is at {}", place.file_and_line()))
    }
}

/// What follows the name of the stream.
pub fn phrase(stall: &Stall, with_lines: bool) -> String {
    let named = |(functor, place): &(Functor, Option<Place>)| match place.as_ref().filter(|_| with_lines) {
        Some(place) => format!("{functor} ({})", place.file_and_line()),
        None => functor.to_string(),
    };
    let after = match stall.given {
        Some(0) => " before its first element".into(),
        Some(count) => format!(" after {}", counted(count, "element")),
        None => String::new(),
    };
    let element = stall.needed.map_or("its next element".into(), |count| format!("element {}", count + 1));
    match &stall.circle[..] {
        [] => format!("stalls{after}: {element} is needed to compute itself"),
        [only] => format!("stalls{after}: {} needs {element} to compute it", named(only)),
        [first, others @ ..] => {
            let mut waited_for: Vec<String> = others.iter().take(MOST_GOALS).map(named).collect();
            waited_for.extend((others.len() > MOST_GOALS).then(|| "more goals".into()));
            let (first, others) = (named(first), waited_for.join(", which waits for "));
            format!(
                "stalls{after}: to compute {element}, {first} waits for {others}, which needs that element"
            )
        }
    }
}
