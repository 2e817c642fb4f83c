//! Which panes fit on the screen, and where each goes.

use super::input::PaneId;
use super::widgets::Area;

/// From this width, panes stand in two columns.
const TWO_COLUMNS: usize = 120;
/// From this width, panes stand in three columns.
const THREE_COLUMNS: usize = 180;
/// Under this width, the two lists no longer share a row.
const SHARED_ROW: usize = 70;
/// From this height of a single column, no pane has to stand in for another.
const ROOMY: usize = 30;
/// From this height, a wide screen always shows both plots.
const TALL: usize = 40;
/// A pane with fewer rows than this, its title included, is not worth showing beside others.
const USEFUL_ROWS: usize = 4;

/// What the layout depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LayoutParams {
    pub(crate) screen: Area,
    pub(crate) focus: PaneId,
    pub(crate) maximised: bool,
    /// The rows of the answer to "why?", if one is open.
    pub(crate) why: Option<usize>,
    pub(crate) plot: Option<PaneId>,
    pub(crate) banner_rows: usize,
    pub(crate) runs: usize,
    pub(crate) active_run: usize,
}

/// A pane on the screen. Its first row is its title.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placed {
    pub(crate) pane: PaneId,
    pub(crate) run: usize,
    pub(crate) area: Area,
}

impl Placed {
    pub(crate) fn inside(self) -> Area {
        self.area.split_top(1).1
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) screen: Area,
    pub(crate) header: Area,
    pub(crate) banner: Area,
    pub(crate) body: Area,
    pub(crate) panes: Vec<Placed>,
    pub(crate) strip: Area,
    pub(crate) footer: Area,
}

/// One or two panes across a column, and their share of its height.
type Band = (&'static [PaneId], usize);

impl Layout {
    pub(crate) fn new(params: LayoutParams) -> Self {
        let height = params.screen.height;
        let (header, rest) = params.screen.split_top(1);
        let (rest, footer) = rest.split_bottom(1);
        let (banner, rest) = rest.split_top(params.banner_rows.min(height / 8));
        let (body, strip) = rest.split_bottom(usize::from(height >= 12));
        let mut layout =
            Self { screen: params.screen, header, banner, body, panes: Vec::new(), strip, footer };
        if params.runs == 2 {
            let (left, right) = body.split_with_rule(50);
            layout.one_column(left, 0, params);
            layout.one_column(right, 1, params);
        } else if params.maximised || body.width < TWO_COLUMNS {
            layout.one_column(body, 0, params);
        } else {
            layout.columns(body, params);
        }
        layout
    }

    pub(crate) fn find(&self, pane: PaneId, run: usize) -> Option<Placed> {
        self.panes.iter().copied().find(|placed| placed.pane == pane && placed.run == run)
    }

    fn one_column(&mut self, area: Area, run: usize, mut params: LayoutParams) {
        use PaneId::*;
        if run != params.active_run {
            // Answers and plots are worked out for the active run alone.
            (params.why, params.plot) = (None, None);
            if params.focus == Why || params.focus.is_plot() {
                params.focus = Events;
            }
        }
        let LayoutParams { focus, plot, .. } = params;
        let why = params.why.is_some();
        if params.maximised {
            return self.panes.push(Placed { pane: focus, run, area });
        }
        let roomy = area.height >= ROOMY;
        let inspecting = matches!(focus, Processes | Things) && plot.is_none();
        let first_list: Band = if focus == Calendar { (&[Calendar], 6) } else { (&[Processes], 6) };
        let lists: Band =
            if focus == Calendar { (&[Calendar, Things], 7) } else { (&[Processes, Things], 7) };
        let shared = area.width >= SHARED_ROW;
        // A long answer is worth more than the lists, which Tab brings back.
        let is_long = focus == Why && params.why.is_some_and(|rows| rows > area.height / 3);
        let reading = !roomy && (is_long || focus == Sequence);
        let bands = [
            (!(why || reading) || roomy || focus == Events, (&[Events][..], 8)),
            (
                why && (roomy || !matches!(focus, Events | Sequence)),
                (&[Why], if reading { 16 } else { 10 }),
            ),
            (plot.is_none() || roomy || matches!(focus, Source | Sequence), (&[Source], 7)),
            (plot == Some(Chart), (&[Chart], 10)),
            (plot == Some(Lanes), (&[Lanes], 14)),
            (plot == Some(Sequence), (&[Sequence], if reading { 20 } else { 14 })),
            (inspecting || focus == Details || (roomy && params.runs == 1), (&[Details], 8)),
            (shared && !reading && (plot != Some(Lanes) || roomy || focus != Lanes), lists),
            (!shared && !reading, first_list),
            (!shared && !reading, (&[Things], 5)),
        ];
        self.stack(area, run, focus, &bands);
    }

    fn columns(&mut self, area: Area, LayoutParams { focus, why, plot, .. }: LayoutParams) {
        use PaneId::*;
        let both = area.height >= TALL && plot != Some(Sequence);
        let plot_rows = match plot {
            _ if both => area.height * 2 / 5,
            Some(_) => area.height * 2 / 5 + 1,
            None => 0,
        };
        let (top, bottom) = area.split_bottom(plot_rows);
        let steps: [(bool, Band); 2] = [(true, (&[Events], 8)), (why.is_some(), (&[Why], 8))];
        let code: [(bool, Band); 2] = [(true, (&[Source], 8)), (true, (&[Details], 6))];
        let things: (bool, Band) = (true, (&[Things], 5));
        let processes = |shown| (shown, (&[Processes][..], 6));
        let calendar = |shown| (shown, (&[Calendar][..], 5));
        if area.width >= THREE_COLUMNS {
            let (left, rest) = top.split_with_rule(37);
            let (middle, right) = rest.split_with_rule(54);
            self.stack(left, 0, focus, &steps);
            self.stack(middle, 0, focus, &code);
            self.stack(right, 0, focus, &[processes(true), things, calendar(true)]);
        } else {
            let (left, right) = top.split_with_rule(52);
            let lists = [processes(focus != Calendar), calendar(focus == Calendar)];
            self.stack(left, 0, focus, &[steps, lists].concat());
            self.stack(right, 0, focus, &[code[0], code[1], things]);
        }
        let plots: [(bool, Band); 3] = [
            (plot == Some(Sequence), (&[Sequence], 1)),
            (both || plot == Some(Lanes), (&[Lanes], 4)),
            (both || plot == Some(Chart), (&[Chart], 3)),
        ];
        self.stack(bottom, 0, focus, &plots);
    }

    /// Shares out the height, dropping bands from the bottom if it is short, but never the focus.
    fn stack(&mut self, mut area: Area, run: usize, focus: PaneId, bands: &[(bool, Band)]) {
        let mut bands: Vec<Band> =
            bands.iter().filter(|(shown, _)| *shown).map(|(_, band)| *band).collect();
        while bands.len() > (area.height / USEFUL_ROWS).max(1) {
            let spare = bands.iter().rposition(|(panes, _)| !panes.contains(&focus));
            bands.remove(spare.expect("only one band has the focus"));
        }
        let mut weights: usize = bands.iter().map(|(_, weight)| weight).sum();
        for (panes, weight) in bands {
            let band;
            (band, area) = area.split_top((area.height * weight + weights / 2) / weights);
            weights -= weight;
            let (left, right) = band.split_with_rule(50);
            let areas = if panes.len() == 1 { [band; 2] } else { [left, right] };
            let placed = panes.iter().zip(areas).map(|(&pane, area)| Placed { pane, run, area });
            self.panes.extend(placed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn params(width: u16, height: u16, focus: PaneId, runs: usize) -> LayoutParams {
        LayoutParams {
            screen: Area::screen(width, height),
            focus,
            maximised: false,
            why: (focus == PaneId::Why).then_some(usize::from(width % 20)),
            plot: focus.is_plot().then_some(focus),
            banner_rows: 2,
            runs,
            active_run: 0,
        }
    }

    fn overlap(a: Area, b: Area) -> bool {
        a.x.max(b.x) < (a.x + a.width).min(b.x + b.width)
            && a.y.max(b.y) < (a.y + a.height).min(b.y + b.height)
    }

    #[test]
    fn at_any_size_the_focus_is_placed_and_panes_stay_apart_and_inside() {
        for width in [0, 1, 7, 40, 69, 80, 119, 120, 180, 500] {
            for height in 0..60 {
                for (focus, runs) in PaneId::ALL.into_iter().flat_map(|pane| [(pane, 1), (pane, 2)])
                {
                    let params = params(width, height, focus, runs);
                    let Layout { panes, body, .. } = Layout::new(params);
                    assert!(panes.iter().any(|placed| placed.pane == focus), "{params:?}");
                    for (index, Placed { area, .. }) in panes.iter().enumerate() {
                        assert!(area.x + area.width <= body.width, "{params:?}");
                        assert!(area.y + area.height <= body.y + body.height, "{params:?}");
                        assert!(panes[..index].iter().all(|other| !overlap(*area, other.area)));
                    }
                }
            }
        }
    }

    #[test]
    fn a_large_screen_shows_all_but_the_sequence_at_once() {
        let layout = Layout::new(params(200, 50, PaneId::Why, 1));
        let hidden = PaneId::ALL.into_iter().filter(|pane| layout.find(*pane, 0).is_none());
        assert_eq!(Vec::from_iter(hidden), [PaneId::Sequence]);
    }
}
