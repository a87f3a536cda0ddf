//! Networks as SVG. The `layout` crate places the nodes and routes the wires, and they are drawn here, in
//! the style of the trees.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Diagram, NetworkNode, NodeRole, Wire};
use crate::render::markup::{DASHES, FAINT_INK, INK, MARGIN, frame, label, svg_document, text_width};
use crate::session::Error;
use crate::syntax::diagnostic::Diagnostic;

/// The layout takes time that grows much faster than the network.
const MOST_WIRES: usize = 120;
/// Beyond this, it does not try to uncross the wires.
const MOST_WIRES_UNCROSSED: usize = 40;
const LINE: f64 = 18.0;
const PADDING: f64 = 10.0;
const ARROWHEAD: f64 = 9.0;

/// A wire as the layout routes it.
struct Route {
    /// The start and its control point, and then each further point after its control point.
    path: Vec<(Point, Point)>,
    is_reversed: bool,
    wire: usize,
}

/// Takes down what the layout would draw beside the nodes.
#[derive(Default)]
struct Routes {
    routes: Vec<Route>,
    names: Vec<(Point, String)>,
}

impl RenderBackend for Routes {
    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        self.names.extend((!text.is_empty()).then(|| (centre, text.to_owned())));
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        properties: Option<String>,
        _: &str,
    ) {
        let wire = properties.and_then(|number| number.parse().ok());
        self.routes.extend(wire.map(|wire| Route { path: path.to_vec(), is_reversed, wire }));
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn size(node: &NetworkNode) -> Point {
    let widest = node.lines.iter().map(|line| text_width(line)).fold(0.0, f64::max);
    Point::new(widest + 2.0 * PADDING, node.lines.len() as f64 * LINE + PADDING)
}

/// The centre of each node, and the wires between them.
fn lay_out(graph: &Diagram) -> (Vec<Point>, Routes) {
    let (mut visual, mut routes) = (VisualGraph::new(Orientation::TopToBottom), Routes::default());
    // An element's orientation is that of its own contents, across the graph's.
    let element = |node| {
        Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size(node))
    };
    let handles: Vec<_> = graph.nodes.iter().map(|node| visual.add_node(element(node))).collect();
    for (number, wire) in graph.wires.iter().enumerate() {
        let arrow = Arrow::simple_with_properties(&wire.name, number.to_string());
        visual.add_edge(arrow, handles[wire.from], handles[wire.to]);
    }
    if !handles.is_empty() {
        visual.do_it(false, graph.wires.len() > MOST_WIRES_UNCROSSED, false, &mut routes);
    }
    let centres: Vec<Point> = handles.iter().map(|&handle| visual.pos(handle).center()).collect();
    for route in &mut routes.routes {
        let wire = &graph.wires[route.wire];
        if wire.from == wire.to {
            route.path = own_loop(centres[wire.from], &graph.nodes[wire.from]);
        } else {
            put_name_on(route, &wire.name, &mut routes.names);
        }
    }
    (centres, routes)
}

/// The layout leaves room for it on the left, but would have it start and end in one point.
fn own_loop(centre: Point, node: &NetworkNode) -> Vec<(Point, Point)> {
    let at = |left: f64, down: f64| centre.add(Point::new(-size(node).x / 2.0 - left, down));
    vec![(at(0.0, PADDING), at(45.0, 25.0)), (at(45.0, -25.0), at(0.0, -PADDING))]
}

/// The layout puts a name to the left of a bend, where it could be taken for that of a neighbour.
fn put_name_on(route: &Route, name: &str, names: &mut [(Point, String)]) {
    let font = StyleAttr::simple().font_size;
    let offset =
        get_shape_size(Orientation::LeftToRight, &ShapeKind::new_connector(name), font, false).x / 2.0;
    for (centre, _) in names.iter_mut().filter(|(_, text)| text == name) {
        let on_wire = centre.add(Point::new(offset, 0.0));
        if route.path.iter().any(|(_, bend)| bend.distance_to(on_wire) < 1.0) {
            *centre = on_wire;
        }
    }
}

fn name_plate(centre: Point, name: &str) -> String {
    let (width, (left, top)) = (text_width(name), (centre.x - text_width(name) / 2.0, centre.y - LINE / 2.0));
    format!(
        "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{LINE}\" fill=\"#ffffff\"/>\n"
    ) + &label(centre.x, centre.y, NodeRole::Shown.colours().0, name)
}

fn framed(centre: Point, node: &NetworkNode) -> String {
    let (role, Point { x: width, y: height }) = (node.role, size(node));
    let (corner, top) = (if role.is_stream() { 14 } else { 3 }, centre.y - height / 2.0);
    let lines =
        node.lines.iter().zip([INK, FAINT_INK, role.colours().0]).enumerate().map(|(row, (line, ink))| {
            label(centre.x, top + PADDING / 2.0 + (row as f64 + 0.5) * LINE, ink, line)
        });
    frame((centre.x, centre.y), (width, height), corner, role.colours(), role == NodeRole::StallingGoal)
        + &lines.collect::<String>()
}

fn curve(route: &Route, wire: &Wire) -> String {
    let at = |point: Point| format!("{:.1} {:.1}", point.x, point.y);
    let (first, last) = (route.path[0], route.path[route.path.len() - 1]);
    let pieces: Vec<String> =
        route.path[1..].iter().map(|&(control, end)| at(control) + " " + &at(end)).collect();
    let (tip, behind) = if route.is_reversed { first } else { (last.1, last.0) };
    let back = behind.sub(tip).scale(ARROWHEAD / behind.distance_to(tip).max(1.0));
    let (base, aside) = (tip.add(back), Point::new(-back.y, back.x).scale(0.45));
    let (colour, dashes) = (wire.colour(), if wire.stalls { DASHES } else { "" });
    let line = format!("M{}C{} {}", at(first.0), at(first.1), pieces.join("S"));
    let head = [tip, base.add(aside), base.sub(aside)].map(at).join("L");
    format!("<path d=\"{line}\" fill=\"none\" stroke=\"{colour}\"{dashes}/>\n")
        + &format!("<path d=\"M{head}z\" fill=\"{colour}\"/>\n")
}

pub fn draw(graph: &Diagram) -> Result<String, Error> {
    if graph.wires.len().max(graph.nodes.len()) > MOST_WIRES {
        let error = Diagnostic::error("this network is too large to draw as SVG");
        return Err(Error::Input(vec![error.with_help("--format dot gives it for Graphviz")]));
    }
    let (centres, Routes { routes, names }) = lay_out(graph);
    let mut body: String = routes.iter().map(|route| curve(route, &graph.wires[route.wire])).collect();
    body.extend(centres.iter().zip(&graph.nodes).map(|(&centre, node)| framed(centre, node)));
    body.extend(names.iter().map(|(centre, name)| name_plate(*centre, name)));

    let boxes = centres.iter().zip(&graph.nodes).map(|(&centre, node)| (centre, size(node)));
    let boxes = boxes.chain(names.iter().map(|(centre, name)| (*centre, Point::new(text_width(name), LINE))));
    let corners = boxes.flat_map(|(centre, size)| [centre.sub(size.scale(0.5)), centre.add(size.scale(0.5))]);
    let bends = routes.iter().flat_map(|route| &route.path).flat_map(|&(one, other)| [one, other]);
    let points: Vec<Point> = corners.chain(bends).collect();
    let bound = |pick: fn(f64, f64) -> f64| {
        let both = |one: Point, other: Point| Point::new(pick(one.x, other.x), pick(one.y, other.y));
        points.iter().copied().reduce(both).unwrap_or(Point::zero())
    };
    let (least, extent) = (bound(f64::min), bound(f64::max).sub(bound(f64::min)));
    let caption: Vec<&str> = graph.caption.split_inclusive(": ").map(str::trim_end).collect();
    let width = (caption.iter().map(|line| text_width(line)).fold(extent.x, f64::max) + 2.0 * MARGIN).ceil();
    let (right, down) = ((width - extent.x) / 2.0 - least.x, MARGIN - least.y);
    let mut placed = format!("<g transform=\"translate({right:.1} {down:.1})\">\n{body}</g>\n");
    let row = |number: usize| extent.y + 2.0 * MARGIN + (number as f64 + 0.5) * LINE;
    placed
        .extend(caption.iter().enumerate().map(|(number, line)| label(width / 2.0, row(number), INK, line)));
    Ok(svg_document(width, (row(caption.len()) + MARGIN / 2.0).ceil(), &placed))
}
