//! The diagram of a run's flows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use maud::{Markup, PreEscaped, html};
use simstep_core::__cli::text::escape;
use unicode_width::UnicodeWidthStr;

use crate::replay::{Flows, Station};

/// More arrows than this cannot be followed.
const MOST_ARROWS: usize = 40;

pub(super) fn flows(flows: &Flows) -> Markup {
    let mut arrows = Vec::from_iter(&flows.counts);
    arrows.sort_by_key(|&(_, count)| Reverse(count));
    let Some(&(_, &most)) = arrows.first() else { return html! {} };
    let (mut graph, mut nodes) = (VisualGraph::new(Orientation::TopToBottom), BTreeMap::new());
    for &((from, to), &count) in arrows.iter().take(MOST_ARROWS) {
        let [from, to] =
            [from, to].map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(node(it))));
        let mut arrow = Arrow::simple(&format!("  {count}  "));
        arrow.look.line_width = 1 + (count as f64 / most as f64).round() as usize;
        (arrow.look.line_color, arrow.look.font_size) = (Color::new(0x5560_6fff), 13);
        graph.add_edge(arrow, from, to);
    }
    let mut writer = SVGWriter::new();
    graph.do_it(false, false, false, &mut writer);
    let svg = writer.finalize();
    html! {
        h2 { "Flows" }
        figure.diagram {
            figcaption {
                "A rounded box is a kind of process, and a square one is a resource, a queue or a container. \
                 An arrow counts the puts or the gets, or how often a process went on to a resource, \
                 which it does again after a preemption."
                @if arrows.len() > MOST_ARROWS { " The " (arrows.len() - MOST_ARROWS) " smallest flows are left out." }
            }
            (PreEscaped(&svg[svg.find("<svg").unwrap_or(0)..]))
        }
    }
}

fn node(station: &Station) -> Element {
    let (name, fill, rounding) = match station {
        Station::Processes(name) => (name, 0xffff_ffff, 16),
        Station::Thing(name) => (name, 0xdceb_f6ff, 0),
    };
    let name = escape(name);
    let look = StyleAttr::new(Color::new(0x1c24_30ff), 1, Some(Color::new(fill)), rounding, 14);
    let size = Point::new(28.0 + 8.0 * name.width() as f64, 36.0);
    Element::create(ShapeKind::new_box(&name), look, Orientation::LeftToRight, size)
}
