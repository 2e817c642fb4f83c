//! Which panes fit on the screen, and where each goes.

/// From this width, panes stand in two columns.
const TWO_COLUMNS: usize = 120;
/// From this width, panes stand in three columns.
const THREE_COLUMNS: usize = 180;
/// Under this width, the two lists no longer share a row.
const SHARED_ROW: usize = 70;
/// From this height of a single column, no pane has to stand in for another.
const ROOMY: usize = 30;
/// From this height, a wide screen always shows both pictures.
const TALL: usize = 40;
/// A pane with fewer rows than this, its title included, is not worth showing beside others.
const USEFUL_ROWS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pane {
    Events,
    Why,
    Source,
    Processes,
    Things,
    Details,
    Calendar,
    Chart,
    Lanes,
}

impl Pane {
    /// In the order in which Tab visits them.
    pub(crate) const ALL: [Self; 9] = [
        Self::Events,
        Self::Why,
        Self::Source,
        Self::Processes,
        Self::Things,
        Self::Details,
        Self::Calendar,
        Self::Chart,
        Self::Lanes,
    ];
}

/// A rectangle of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub(crate) x: usize,
    pub(crate) y: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Area {
    pub(crate) fn screen(width: u16, height: u16) -> Self {
        Self { x: 0, y: 0, width: width.into(), height: height.into() }
    }

    pub(crate) fn contains(self, x: usize, y: usize) -> bool {
        (self.x..self.x + self.width).contains(&x) && (self.y..self.y + self.height).contains(&y)
    }

    /// The first `rows` rows, or as many as there are, and the rest.
    pub(crate) fn split_top(self, rows: usize) -> (Self, Self) {
        let height = rows.min(self.height);
        (Self { height, ..self }, Self { y: self.y + height, height: self.height - height, ..self })
    }

    /// The rest, and the last `rows` rows or as many as there are.
    pub(crate) fn split_bottom(self, rows: usize) -> (Self, Self) {
        self.split_top(self.height.saturating_sub(rows))
    }

    /// The first `columns` columns, or as many as there are, and the rest.
    pub(crate) fn split_left(self, columns: usize) -> (Self, Self) {
        let width = columns.min(self.width);
        (Self { width, ..self }, Self { x: self.x + width, width: self.width - width, ..self })
    }

    /// One row, which is empty if it lies outside.
    pub(crate) fn row(self, index: usize) -> Self {
        self.split_top(index).1.split_top(1).0
    }

    /// Side by side, with a column between them for a rule.
    fn split_with_rule(self, percent: usize) -> (Self, Self) {
        let (left, rest) = self.split_left(self.width * percent / 100);
        (left, rest.split_left(1).1)
    }
}

/// What the layout depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wishes {
    pub(crate) screen: Area,
    pub(crate) focus: Pane,
    pub(crate) maximised: bool,
    /// The rows of the answer to "why?", if one is open.
    pub(crate) why: Option<usize>,
    pub(crate) picture: Option<Pane>,
    pub(crate) banner_rows: usize,
    pub(crate) sides: usize,
    pub(crate) active_side: usize,
}

/// A pane on the screen. Its first row is its title.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placed {
    pub(crate) pane: Pane,
    pub(crate) side: usize,
    pub(crate) area: Area,
}

impl Placed {
    pub(crate) fn inside(self) -> Area {
        self.area.split_top(1).1
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) header: Area,
    pub(crate) banner: Area,
    pub(crate) body: Area,
    pub(crate) panes: Vec<Placed>,
    pub(crate) strip: Area,
    pub(crate) footer: Area,
}

/// One or two panes across a column, and their share of its height.
type Band = (&'static [Pane], usize);

impl Layout {
    pub(crate) fn new(wishes: Wishes) -> Self {
        let height = wishes.screen.height;
        let (header, rest) = wishes.screen.split_top(1);
        let (rest, footer) = rest.split_bottom(1);
        let (banner, rest) = rest.split_top(wishes.banner_rows.min(height / 8));
        let (body, strip) = rest.split_bottom(usize::from(height >= 12));
        let mut layout = Self { header, banner, body, panes: Vec::new(), strip, footer };
        if wishes.sides == 2 {
            let (left, right) = body.split_with_rule(50);
            layout.one_column(left, 0, wishes);
            layout.one_column(right, 1, wishes);
        } else if wishes.maximised || body.width < TWO_COLUMNS {
            layout.one_column(body, 0, wishes);
        } else {
            layout.columns(body, wishes);
        }
        layout
    }

    pub(crate) fn find(&self, pane: Pane, side: usize) -> Option<Placed> {
        self.panes.iter().copied().find(|placed| placed.pane == pane && placed.side == side)
    }

    fn one_column(&mut self, area: Area, side: usize, mut wishes: Wishes) {
        use Pane::*;
        if side != wishes.active_side {
            // Answers and pictures are worked out for the active run alone.
            (wishes.why, wishes.picture) = (None, None);
            if matches!(wishes.focus, Why | Chart | Lanes) {
                wishes.focus = Events;
            }
        }
        let Wishes { focus, picture, .. } = wishes;
        let why = wishes.why.is_some();
        if wishes.maximised {
            return self.panes.push(Placed { pane: focus, side, area });
        }
        let roomy = area.height >= ROOMY;
        let inspecting = matches!(focus, Processes | Things) && picture.is_none();
        let first_list: Band = if focus == Calendar { (&[Calendar], 6) } else { (&[Processes], 6) };
        let lists: Band =
            if focus == Calendar { (&[Calendar, Things], 7) } else { (&[Processes, Things], 7) };
        let shared = area.width >= SHARED_ROW;
        // A long answer is worth more than the lists, which Tab brings back.
        let reading =
            focus == Why && !roomy && wishes.why.is_some_and(|rows| rows > area.height / 3);
        let bands = [
            (!why || roomy || focus == Events, (&[Events][..], 8)),
            (why && (roomy || focus != Events), (&[Why], if reading { 16 } else { 10 })),
            (picture.is_none() || roomy || focus == Source, (&[Source], 7)),
            (picture == Some(Chart), (&[Chart], 10)),
            (picture == Some(Lanes), (&[Lanes], 14)),
            (inspecting || focus == Details || (roomy && wishes.sides == 1), (&[Details], 8)),
            (shared && !reading && (picture != Some(Lanes) || roomy || focus != Lanes), lists),
            (!shared && !reading, first_list),
            (!shared && !reading, (&[Things], 5)),
        ];
        self.stack(area, side, focus, &bands);
    }

    fn columns(&mut self, area: Area, Wishes { focus, why, picture, .. }: Wishes) {
        use Pane::*;
        let both = area.height >= TALL;
        let picture_rows = match picture {
            _ if both => area.height * 2 / 5,
            Some(_) => area.height * 2 / 5 + 1,
            None => 0,
        };
        let (top, bottom) = area.split_bottom(picture_rows);
        let story: [(bool, Band); 2] = [(true, (&[Events], 8)), (why.is_some(), (&[Why], 8))];
        let code: [(bool, Band); 2] = [(true, (&[Source], 8)), (true, (&[Details], 6))];
        let things: (bool, Band) = (true, (&[Things], 5));
        let processes = |shown| (shown, (&[Processes][..], 6));
        let calendar = |shown| (shown, (&[Calendar][..], 5));
        if area.width >= THREE_COLUMNS {
            let (left, rest) = top.split_with_rule(37);
            let (middle, right) = rest.split_with_rule(54);
            self.stack(left, 0, focus, &story);
            self.stack(middle, 0, focus, &code);
            self.stack(right, 0, focus, &[processes(true), things, calendar(true)]);
        } else {
            let (left, right) = top.split_with_rule(52);
            let lists = [processes(focus != Calendar), calendar(focus == Calendar)];
            self.stack(left, 0, focus, &[story, lists].concat());
            self.stack(right, 0, focus, &[code[0], code[1], things]);
        }
        let pictures: [(bool, Band); 2] = [
            (both || picture == Some(Lanes), (&[Lanes], 4)),
            (both || picture == Some(Chart), (&[Chart], 3)),
        ];
        self.stack(bottom, 0, focus, &pictures);
    }

    /// Shares out the height, dropping bands from the bottom if it is short, but never the focus.
    fn stack(&mut self, mut area: Area, side: usize, focus: Pane, bands: &[(bool, Band)]) {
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
            let placed = panes.iter().zip(areas).map(|(&pane, area)| Placed { pane, side, area });
            self.panes.extend(placed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wishes(width: u16, height: u16, focus: Pane, sides: usize) -> Wishes {
        Wishes {
            screen: Area::screen(width, height),
            focus,
            maximised: false,
            why: (focus == Pane::Why).then_some(usize::from(width % 20)),
            picture: matches!(focus, Pane::Chart | Pane::Lanes).then_some(focus),
            banner_rows: 2,
            sides,
            active_side: 0,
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
                for (focus, sides) in Pane::ALL.into_iter().flat_map(|pane| [(pane, 1), (pane, 2)])
                {
                    let wishes = wishes(width, height, focus, sides);
                    let Layout { panes, body, .. } = Layout::new(wishes);
                    assert!(panes.iter().any(|placed| placed.pane == focus), "{wishes:?}");
                    for (index, Placed { area, .. }) in panes.iter().enumerate() {
                        assert!(area.x + area.width <= body.width, "{wishes:?}");
                        assert!(area.y + area.height <= body.y + body.height, "{wishes:?}");
                        assert!(panes[..index].iter().all(|other| !overlap(*area, other.area)));
                    }
                }
            }
        }
    }

    #[test]
    fn a_large_screen_shows_everything_at_once() {
        let layout = Layout::new(wishes(200, 50, Pane::Why, 1));
        assert!(Pane::ALL.into_iter().all(|pane| layout.find(pane, 0).is_some()));
    }
}
