//! Pieces of HTML that several sections use.

use maud::{Markup, html};

pub fn remark(text: &str) -> Markup {
    html! { p class="quiet" { (text) } }
}

pub fn left_out(reason: &str) -> Markup {
    html! { p class="left-out" { "Left out: " (reason.trim_end_matches('.')) "." } }
}

pub fn figure_cell(text: &str) -> Markup {
    html! { td class="figure" { (text) } }
}

/// A table whose columns after the first hold numbers. Each row is its cells.
pub fn table(header: &[&str], rows: impl Iterator<Item = Markup>) -> Markup {
    html! {
        div class="rows" {
            table {
                thead { tr {
                    @for (at, heading) in header.iter().enumerate() {
                        th scope="col" class=[(at > 0).then_some("figure")] { (heading) }
                    }
                } }
                tbody { "\n" @for row in rows { tr { (row) } "\n" } }
            }
        }
    }
}
