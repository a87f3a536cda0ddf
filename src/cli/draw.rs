//! `corecur flow` and `corecur tree`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{BAD_INPUT, SUCCESS};
use crate::render::{Drawing, network, summary, tree};
use crate::repl::console::Console;
use crate::session::{Error, Session};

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
    #[arg(long, value_enum, default_value = "text")]
    format: Drawing,
}

impl Flow {
    pub fn draw(&self, console: &mut Console) -> io::Result<i32> {
        let paint = console.paint;
        consult_and_draw(&self.files, console, |session| {
            network::draw(&session.checked, &session.goal_question(&self.query)?, self.format, paint)
        })
    }
}

impl Tree {
    pub fn draw(&self, console: &mut Console) -> io::Result<i32> {
        let paint = console.paint;
        consult_and_draw(&self.files, console, |session| {
            tree::draw(&session.checked, &session.read_goal(&self.query)?, self.steps, self.format, paint)
        })
    }
}

fn consult_and_draw(
    files: &[PathBuf],
    console: &mut Console,
    draw: impl FnOnce(&Session) -> Result<String, Error>,
) -> io::Result<i32> {
    let mut session = Session::new();
    match session.consult_files(files).and_then(|consulted| Ok((consulted, draw(&session)?))) {
        Ok((consulted, picture)) => {
            console.report_consult(&session, &consulted, summary::in_brief)?;
            console.write(&picture).map(|()| SUCCESS)
        }
        Err(error) => console.complain(&error).map(|()| BAD_INPUT),
    }
}
