//! Pieces of HTML. A parameter named `text` is escaped here; any other is HTML already.

/// Text that is safe in an element, and in an attribute between double quotes.
pub fn escape(text: &str) -> String {
    quick_xml::escape::escape(text).into_owned()
}

pub fn remark(text: &str) -> String {
    format!(r#"<p class="quiet">{}</p>"#, escape(text))
}

pub fn left_out(text: &str) -> String {
    format!(r#"<p class="left-out">Left out: {}.</p>"#, escape(text.trim_end_matches('.')))
}

pub fn cell(text: &str) -> String {
    format!("<td>{}</td>", escape(text))
}

pub fn figure_cell(text: &str) -> String {
    format!(r#"<td class="figure">{}</td>"#, escape(text))
}

/// A table whose columns from `first_figure` on hold numbers. Each row is its cells.
pub fn table(header: &[&str], first_figure: usize, rows: impl Iterator<Item = String>) -> String {
    let heading = |(at, text): (usize, &&str)| {
        format!(r#"<th scope="col"{}>{}</th>"#, if at < first_figure { "" } else { r#" class="figure""# }, escape(text))
    };
    let header: String = header.iter().enumerate().map(heading).collect();
    let rows: String = rows.map(|row| format!("<tr>{row}</tr>\n")).collect();
    format!("<div class=\"rows\"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>")
}
