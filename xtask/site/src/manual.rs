//! The pages of `docs/` as HTML.

use std::fs;
use std::path::Path;

use anyhow::Result;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

/// Where the docs' links to sounds open. On the site they open on the site.
const USUAL_SITE: &str = "http://localhost:8484/";

/// `app` leads from `folder` to the styles and the icon.
pub fn write(folder: &Path, app: &str) -> Result<()> {
    fs::create_dir_all(folder.join("images"))?;
    for entry in fs::read_dir("docs/images")? {
        let entry = entry?;
        fs::copy(entry.path(), folder.join("images").join(entry.file_name()))?;
    }
    for entry in fs::read_dir("docs")? {
        let path = entry?.path();
        if path.extension().is_some_and(|kind| kind == "md") {
            let name = path.with_extension("html");
            fs::write(
                folder.join(name.file_name().unwrap_or_default()),
                page(&fs::read_to_string(&path)?, app),
            )?;
        }
    }
    Ok(())
}

fn page(markdown: &str, app: &str) -> String {
    let mut events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    let mut title = None;
    for index in 0..events.len() {
        let (event, rest) = events[index..].split_first_mut().expect("the index is in range");
        match event {
            Event::Start(Tag::Link { dest_url, .. }) => *dest_url = destination(dest_url).into(),
            Event::Start(Tag::Heading { id, .. }) => {
                let words = words_of(rest);
                *id = Some(anchor(&words).into());
                title.get_or_insert(words);
            }
            _ => {}
        }
    }
    let (mut name, mut body) = (String::new(), String::new());
    html::push_html(&mut name, title.into_iter().map(|title| Event::Text(title.into())));
    html::push_html(&mut body, events.into_iter());
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{name} · Ouro</title>\n\
         <link rel=\"icon\" href=\"{app}/logo.svg\">\n<link rel=\"stylesheet\" href=\"{app}/manual.css\">\n\
         <nav><a href=\"../\">Play Ouro</a> · <a href=\"web.html\">In a browser</a> · <a href=\"guide.html\">Player's guide</a> · \
         <a href=\"editor.html\">Editor</a> · <a href=\"tutorial.html\">Tutorial</a></nav>\n{body}"
    )
}

/// The words of the heading that `events` begin inside.
fn words_of(events: &[Event]) -> String {
    let inside = events.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    inside
        .filter_map(
            |event| if let Event::Text(text) | Event::Code(text) = event { Some(&**text) } else { None },
        )
        .collect()
}

/// As GitHub names a heading, which is how the docs link to one.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn destination(link: &str) -> String {
    match link.strip_prefix(USUAL_SITE) {
        Some(fragment) => format!("../{fragment}"),
        None if link.contains(':') => link.to_owned(),
        None => link.replacen(".md", ".html", 1),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn links_lead_to_pages_headings_and_the_site() {
        let markdown = "# `a` < b\n\n## 2. Who's there\n\n[1](guide.md#knobs) [2](http://localhost:8484/#sound-A.v1) [3](https://example.org/a.md)";
        let page = super::page(markdown, "../app");
        for wanted in [
            "<title>a &lt; b · Ouro",
            "<h2 id=\"2-whos-there\">",
            "\"guide.html#knobs\"",
            "\"../#sound-A.v1\"",
            "\"https://example.org/a.md\"",
        ] {
            assert!(page.contains(wanted), "{wanted} in {page}");
        }
    }
}
