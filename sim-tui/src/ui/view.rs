//! What surrounds the panes: the header, the dividers, the strip and the footer.

mod dividers;
mod footer;
mod header;
mod strip;

pub(super) use self::dividers::draw_dividers;
pub(super) use self::footer::draw_footer;
pub(super) use self::header::draw_header;
pub(super) use self::strip::Strip;
