//! An answer as a picture: its derivation, and each of its cyclic values.

use rustc_hash::FxHashMap;

use super::{LABEL_DEPTH, Outline, Picture, TreeNode};
use crate::check::tree::LoopMark;
use crate::engine::{Inference, Reason};
use crate::render::counted;
use crate::render::shorten::shorten;
use crate::session::{Explanation, Printer};
use crate::syntax::Style;
use crate::term::Term;

const PLAIN: Outline = Outline::Atom(LoopMark::None);
/// A larger value is cut short.
const MOST_PARTS: usize = 200;

pub fn picture(explanation: &Explanation, with_values: bool) -> Picture {
    let (Explanation { derivation, printer }, equations) = (explanation, &explanation.derivation.equations);
    let values: FxHashMap<u32, &Term> = equations.iter().map(|(name, value)| (*name, value)).collect();
    let is_cyclic = |value: &Term| value.variables().any(|variable| values.contains_key(&variable));
    let mut trees = vec![inferences(&derivation.inferences, printer)];
    let cyclic = equations.iter().filter(|(_, value)| is_cyclic(value));
    if with_values {
        let of_query = cyclic.clone().filter(|(name, _)| !printer.names.name(*name).starts_with('_'));
        trees.extend(of_query.map(|(name, _)| value_graph(*name, &values, printer)));
    }
    let is_shown = |name: u32| {
        let mut terms =
            derivation.inferences.iter().map(|inference| &inference.goal).chain(values.values().copied());
        terms.any(|term| shorten(term, LABEL_DEPTH).mentions(name))
    };
    let spelled =
        |(name, value): &(u32, Term)| format!("{} = {}", printer.names.name(*name), label(value, printer));
    let named: Vec<String> = cyclic.filter(|(name, _)| is_shown(*name)).map(spelled).collect();
    let remark = (!named.is_empty()).then(|| format!("where {}", named.join(", ")));
    Picture { trees, transitions: Vec::new(), remark }
}

fn label(term: &Term, printer: &Printer) -> String {
    printer.show(&shorten(term, LABEL_DEPTH), Style::SPACED)
}

fn inferences(inferences: &[Inference], printer: &Printer) -> Vec<TreeNode> {
    let mut nodes = Vec::new();
    if inferences.iter().filter(|inference| inference.parent.is_none()).count() != 1 {
        TreeNode::new("?-".into(), Outline::Clause).add_to(&mut nodes, None);
    }
    let (root, mut places) = (nodes.first().map(|_| 0), Vec::new());
    for Inference { goal, reason, parent, .. } in inferences {
        let (shape, note, link) = match reason {
            Reason::Clause(number, place) => {
                (PLAIN, format!("clause {number}, {}", place.file_and_line()), None)
            }
            Reason::Table => (PLAIN, "from its table".into(), None),
            Reason::Absent => (PLAIN, "no proof".into(), None),
            Reason::Finite => (Outline::Cofact, "has a finite proof, so its loop may close".into(), None),
            Reason::Cofact => (Outline::Cofact, String::new(), None),
            Reason::Lemma(text) => (Outline::Lemma, text.clone(), None),
            Reason::Loop(ancestor) => (Outline::Loop, String::new(), *ancestor),
            Reason::Proved(earlier) => (Outline::Known, String::new(), *earlier),
            Reason::Pending => (Outline::Pending, String::new(), None),
        };
        let node = TreeNode {
            note,
            link: link.map(|link| places[link]),
            ..TreeNode::new(label(goal, printer), shape)
        };
        places.push(node.add_to(&mut nodes, parent.map(|parent| places[parent]).or(root)));
    }
    // What is left out comes after all that is shown, so the innermost goals go first.
    for (inference, &place) in
        inferences.iter().zip(&places).rev().filter(|(inference, _)| inference.omitted > 0)
    {
        let label = format!("… {}", counted(inference.omitted, "more goal"));
        TreeNode::new(label, Outline::CutOff).add_to(&mut nodes, Some(place));
    }
    nodes
}

/// A node for each compound that leads to a cycle, with its other arguments in its label.
fn value_graph(name: u32, values: &FxHashMap<u32, &Term>, printer: &Printer) -> Vec<TreeNode> {
    let leads_on = |term: &Term| term.variables().any(|variable| values.contains_key(&variable));
    let (mut nodes, mut places) = (Vec::new(), FxHashMap::default());
    let root = Term::Var(name);
    let mut todo = vec![(&root, None)];
    while let Some((mut term, parent)) = todo.pop() {
        let mut text = String::new();
        if nodes.len() == MOST_PARTS {
            TreeNode::new("… cut off".into(), Outline::CutOff).add_to(&mut nodes, parent);
            break;
        }
        if let Term::Var(variable) = *term {
            text = printer.names.name(variable);
            if let Some(&place) = places.get(&variable) {
                TreeNode { link: Some(place), ..TreeNode::new(text, Outline::Loop) }
                    .add_to(&mut nodes, parent);
                continue;
            }
            places.insert(variable, nodes.len());
            (term, text) = (values[&variable], text + " = ");
        }
        let Some((functor, args)) = term.parts() else { continue };
        let outline = args.iter().map(|arg| if leads_on(arg) { Term::atom("·") } else { arg.clone() });
        text += &label(&Term::apply(functor, outline), printer).replace("'·'", "·");
        let place = TreeNode::new(text, PLAIN).add_to(&mut nodes, parent);
        todo.extend(args.iter().rev().filter(|arg| leads_on(arg)).map(|arg| (arg, Some(place))));
    }
    nodes
}
