//! `corecur flow` and `corecur tree`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{BAD_INPUT, NEGATIVE, SUCCESS};
use crate::render::{Drawing, network, summary, tree};
use crate::repl::console::Console;
use crate::session::{Error, Explanation, Options, Session};

#[derive(Args)]
pub struct Flow {
    /// Files to consult
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The goal whose streams are drawn
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,
    #[arg(long, value_enum, default_value = "text")]
    format: Drawing,
}

#[derive(Args)]
pub struct Tree {
    /// Files to consult
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The goal at the root
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,
    /// How many transitions to draw
    #[arg(long, value_name = "N", default_value_t = tree::DEFAULT_STEPS)]
    steps: usize,
    /// Draw the first answer in rational mode: its derivation and its cyclic values, as graphs
    #[arg(long, conflicts_with = "steps")]
    rational: bool,
    #[arg(long, value_enum, default_value = "text")]
    format: Drawing,
}

impl Flow {
    pub fn draw(&self, console: &mut Console) -> io::Result<i32> {
        let paint = console.paint;
        consult_and_draw(&self.files, console, |session| {
            network::draw(session, &self.query, self.format, paint)
        })
    }
}

impl Tree {
    pub fn draw(&self, console: &mut Console) -> io::Result<i32> {
        let paint = console.paint;
        consult_and_draw(&self.files, console, |session| match self.rational {
            true => Ok(tree::draw_answer(&self.first_answer(session)?, true, self.format, paint)),
            false => tree::draw(session, &self.query, self.steps, self.format, paint),
        })
    }

    fn first_answer(&self, session: &Session) -> Result<Explanation, Error> {
        session.seal();
        let mut query = session.query_with(&self.query, &Options { rational: true, ..Options::default() })?;
        let first = query.next().transpose()?;
        let refusal = || match (first, query.undecided().first()) {
            (Some(_), _) => "no loop of this query closes, so it has no cyclic answer to draw".to_owned(),
            (None, Some(doubt)) => format!("no answer to draw was found: {doubt}"),
            (None, None) => "the query has no answer to draw".to_owned(),
        };
        query.last_answer().ok_or_else(|| Error::run(refusal()))?.explain(&session.interrupt)
    }
}

fn consult_and_draw(
    files: &[PathBuf],
    console: &mut Console,
    draw: impl FnOnce(&Session) -> Result<String, Error>,
) -> io::Result<i32> {
    let mut session = Session::for_inspection();
    match session.consult_files(files).and_then(|consulted| Ok((consulted, draw(&session)?))) {
        Ok((consulted, picture)) => {
            console.report_consult(&session, &consulted, summary::in_brief)?;
            console.write(&picture).map(|()| SUCCESS)
        }
        Err(error) => console
            .complain(&error)
            .map(|()| if matches!(error, Error::Run(_)) { NEGATIVE } else { BAD_INPUT }),
    }
}
