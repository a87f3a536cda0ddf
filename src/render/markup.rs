//! What the pictures in SVG and DOT have in common.

use unicode_width::UnicodeWidthStr;

pub const MARGIN: f64 = 20.0;
pub const INK: &str = "#1f2328";
pub const FAINT_INK: &str = "#57606a";
/// Trouble differs in line as well as in colour.
pub const DASHES: &str = " stroke-dasharray=\"5 2\" stroke-width=\"2\"";
/// The advance of a 13px monospace character, which differs little between fonts.
const CHARACTER: f64 = 7.85;

/// `label` with Prolog's escapes for the characters that XML cannot hold, not even as references.
fn fit_for_xml(label: &str) -> String {
    let spelt = |c: char| match c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
        true => format!("\\x{:X}\\", u32::from(c)),
        false => c.to_string(),
    };
    label.chars().map(spelt).collect()
}

pub fn text_width(text: &str) -> f64 {
    fit_for_xml(text).width() as f64 * CHARACTER
}

fn xml_escaped(text: &str) -> String {
    fit_for_xml(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `text`, centred on a point.
pub fn label(x: f64, y: f64, colour: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{:.1}\" fill=\"{colour}\">{}</text>\n", y + 4.5, xml_escaped(text))
}

pub fn svg_document(width: f64, height: f64, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\" xml:space=\"preserve\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{body}</svg>\n"
    )
}

/// In a label, Graphviz also reads backslashes and `&amp;` as escapes. It copies the rest into its SVG.
pub fn dot_escaped(label: &str) -> String {
    fit_for_xml(label).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// An SVG box. `colours` are those of its outline and of its inside.
pub fn frame(
    centre: (f64, f64),
    size: (f64, f64),
    corner: u32,
    colours: (&str, &str),
    is_dashed: bool,
) -> String {
    let ((width, height), (outline, inside)) = (size, colours);
    let (left, top) = (centre.0 - width / 2.0, centre.1 - height / 2.0);
    let dashes = if is_dashed { DASHES } else { "" };
    format!(
        "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" rx=\"{corner}\" fill=\"{inside}\" stroke=\"{outline}\"{dashes}/>\n"
    )
}

/// A box in DOT.
pub fn dot_node<'l>(
    name: &str,
    lines: impl Iterator<Item = &'l str>,
    style: &str,
    colours: (&str, &str),
) -> String {
    let (label, (outline, inside)) = (lines.map(dot_escaped).collect::<Vec<_>>().join("\\n"), colours);
    format!(
        "  {name} [label=\"{label}\", shape=box, style=\"{style}\", color=\"{outline}\", fillcolor=\"{inside}\"];\n"
    )
}
