//! Breaks the lines of a report between words, where a terminal would break them anywhere.

use unicode_width::UnicodeWidthStr;

/// The width of `text` without its colours.
fn visible_width(text: &str) -> usize {
    let mut pieces = text.split('\x1b');
    let first = pieces.next().map_or(0, UnicodeWidthStr::width);
    first + pieces.map(|piece| piece.split_once('m').map_or(0, |(_, rest)| rest.width())).sum::<usize>()
}

/// A row of a table goes on under its second column, and any other line a little to the right of its start.
fn hanging_indent(line: &str, width: usize) -> usize {
    let text = line.trim_start_matches(' ');
    let second_column =
        text.split_once("  ").map(|(_, rest)| line.len() - rest.trim_start_matches(' ').len());
    let column =
        second_column.map(|start| visible_width(&line[..start])).filter(|&column| column <= width / 2);
    column.unwrap_or(line.len() - text.len() + 2)
}

pub fn wrapped(text: &str, width: usize) -> String {
    let wrap = |line: &str| {
        let (indent, mut wrapped, mut column) = (hanging_indent(line, width), String::new(), 0);
        for word in line.split_inclusive(' ') {
            if column > indent && column + visible_width(word.trim_end()) > width {
                wrapped.truncate(wrapped.trim_end_matches(' ').len());
                wrapped += &format!("\n{:indent$}", "");
                column = indent;
            }
            wrapped += word;
            column += visible_width(word);
        }
        wrapped
    };
    text.split_inclusive('\n').map(wrap).collect()
}
