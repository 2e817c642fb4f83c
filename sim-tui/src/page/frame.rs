//! What every page has.

use std::fmt::Display;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use simstep_core::__cli::text::{escape, escape_lines};

pub(super) fn page(title: &str, summary: &str, body: &Markup, repeat: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                link rel="icon" href="data:,";
                title { (escape(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (escape(title)) }
                p.note { (summary) }
                (body)
                footer { (repeat) }
            }
        }
    };
    page.into_string() + "\n"
}

/// The first line has the headings, and the first cell of each line says what it is.
pub(super) fn table(lines: &[Vec<String>]) -> Markup {
    let Some((headings, rows)) = lines.split_first() else { return html! {} };
    html! {
        div.wide { table {
            thead { tr { @for cell in headings { th scope="col" { (escape(cell)) } } } }
            tbody { @for row in rows { tr {
                @for (at, cell) in row.iter().enumerate() {
                    @if at == 0 { th scope="row" { (escape(cell)) } } @else { td { (escape(cell)) } }
                }
            } } }
        } }
    }
}

/// A failure or a finding.
pub(super) fn alert(title: &str, text: &str) -> Markup {
    html! { div.alert { p { strong { (escape(title)) } } p { (escape_lines(text)) } } }
}

/// ` at FILE:LINE`, if that is known.
pub(super) fn at(location: Option<impl Display>) -> String {
    location.map(|location| format!(" at {location}")).unwrap_or_default()
}
