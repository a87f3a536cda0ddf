//! What the pictures in SVG and DOT have in common.

use unicode_width::UnicodeWidthStr;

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
