//! What the web pages share.

use harness::table::html::escape;

pub(super) const REPORT: &str = "report.html";

/// By this a page is known to be ours.
pub(super) const GENERATOR: &str = "<meta name=\"generator\" content=\"runner\">";

pub(super) fn document(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{GENERATOR}\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

/// Content under a heading, whose text in lower case is its anchor; nothing if there is no content.
pub(super) fn section(heading: &str, content: String) -> String {
    let (anchor, heading) = (escape(&heading.to_lowercase().replace(' ', "-")), escape(heading));
    if content.is_empty() {
        content
    } else {
        format!("<h2 id=\"{anchor}\">{heading}</h2>\n{content}")
    }
}

pub(super) fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", escape(text))
}

/// A phrase with a full stop at its end, and with a capital if it begins with a plain word.
pub(super) fn sentence(phrase: &str) -> String {
    let mut text = phrase.trim().to_owned();
    let first = text.split([' ', ',', ':']).next().unwrap_or_default();
    if first.len() > 1 && first.bytes().all(|byte| byte.is_ascii_lowercase()) {
        text[..1].make_ascii_uppercase();
    }
    if text.is_empty() || text.ends_with(['.', '?', '!']) { text } else { text + "." }
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: String =
        items.into_iter().map(|item| format!("<li>{}</li>\n", escape(&item))).collect();
    if items.is_empty() { items } else { format!("<ul>\n{items}</ul>\n") }
}
