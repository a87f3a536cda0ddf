//! A network as a table: a line for each goal, between the streams that it reads and those that it builds.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::{ON_STALLING_LOOP, goal_text};
use crate::render::{Paint, harmless, rates};
use crate::verdicts::{Checked, Network, NetworkGoal};

/// One long goal should not push all the others' columns aside.
const WIDEST_COLUMN: usize = 48;

pub fn draw(checked: &Checked, network: &Network, paint: Paint) -> String {
    if network.goals.is_empty() {
        return "No network of streams was found in this query.\n".into();
    }
    let names = |streams: &[usize]| streams.iter().map(|&stream| network.names[stream].name()).join(", ");
    let cells = |goal: &NetworkGoal| {
        let (text, rate) = (goal_text(checked, network, goal), rates::in_brief(checked, goal));
        [names(&goal.node.reads), text, names(&goal.node.builds), rate].map(|cell| harmless(&cell))
    };
    let (titles, rows) =
        (["reads", "goal", "builds", "rate"].map(String::from), network.goals.iter().map(cells));
    let rows: Vec<[String; 4]> = [titles].into_iter().chain(rows).collect();
    let widths: [usize; 4] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    let line = |row: &[String; 4], [into, out_of]: [bool; 2]| {
        let [reads, goal, builds, rate] = std::array::from_fn(|column| {
            format!("{}{:gap$}", row[column], "", gap = widths[column].saturating_sub(row[column].width()))
        });
        let arrow = |is_drawn| if is_drawn { "→" } else { " " };
        format!("  {reads} {} {goal} {} {builds}  {rate}", arrow(into), arrow(out_of))
    };
    let mut text = paint.dim(line(&rows[0], [false; 2]).trim_end()) + "\n";
    for (row, goal) in rows[1..].iter().zip(&network.goals) {
        let line = line(row, [!goal.node.reads.is_empty(), !goal.node.builds.is_empty()]);
        text += &match goal.stalls {
            true => paint.verdict(&format!("{line}  [{ON_STALLING_LOOP}]"), Some(false)),
            false => line.trim_end().to_owned(),
        };
        text += "\n";
    }
    text + "\n"
}
