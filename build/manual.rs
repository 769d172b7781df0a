//! The manual: the README and the pages of `docs/` as HTML, with the pictures and other files that they link to.
//!
//! `build.rs` puts it in the editor. xtask has this file as a module too, for the archive and the site.

use std::collections::{BTreeMap, BTreeSet};
use std::{fs, io};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

/// Where the docs' links to sounds open, as they are written.
const LOCAL_SITE: &str = "http://localhost:8484/";

const STYLE: &str = "assets/manual.css";
const ICON: &str = "assets/logo.svg";

/// One file of the manual.
pub struct File {
    /// Its path in the manual's folder.
    pub name: String,
    /// What it was made from, as a path from the project's root.
    pub source: String,
    pub bytes: Vec<u8>,
}

/// The public site that this build names, if any, as in `src/files/link.rs`.
pub fn public_site() -> Option<String> {
    std::env::var("OURO_SITE").ok().filter(|site| !site.is_empty())
}

/// Every file of the manual. `root` is the project's, and `site` is where links to sounds are to open.
pub fn files(root: &str, site: Option<&str>) -> io::Result<Vec<File>> {
    let mut sources = vec!["README.md".to_owned()];
    for entry in fs::read_dir(format!("{root}/docs"))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        sources.extend((name.ends_with(".md") && !name.starts_with('.')).then(|| format!("docs/{name}")));
    }
    let mut pages = BTreeMap::new();
    for source in sources {
        let page = Page::new(&source, &fs::read_to_string(format!("{root}/{source}"))?, site);
        pages.insert(source, page);
    }

    let navigation = navigation(&pages, site);
    let (mut files, mut linked) = (Vec::new(), BTreeSet::from([STYLE, ICON]));
    for (source, page) in &pages {
        let bytes = page.document(&navigation).into_bytes();
        files.push(File { name: name_of(source), source: source.clone(), bytes });
        linked.extend(page.linked.iter().map(String::as_str).filter(|&path| !pages.contains_key(path)));
    }
    for source in linked {
        // A broken link fails a test below, and need not stop a build.
        if let Ok(bytes) = fs::read(format!("{root}/{source}")) {
            files.push(File { name: name_of(source), source: source.to_owned(), bytes });
        }
    }
    Ok(files)
}

/// A page, with its title and its body in HTML.
struct Page {
    title: String,
    body: String,
    /// The project's files that it shows or links to, as paths from the root.
    linked: Vec<String>,
}

impl Page {
    fn new(source: &str, markdown: &str, site: Option<&str>) -> Self {
        let mut events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
        let (mut title, mut linked, mut anchors) = (None, Vec::new(), Vec::new());
        for index in 0..events.len() {
            let (event, rest) = events[index..].split_first_mut().expect("the index is in range");
            match event {
                Event::Start(Tag::Link { dest_url: link, .. } | Tag::Image { dest_url: link, .. }) => {
                    let (path, fragment) = link.split_at(link.find('#').unwrap_or(link.len()));
                    if path == LOCAL_SITE {
                        *link = format!("{}{fragment}", site.unwrap_or(LOCAL_SITE)).into();
                    } else if !path.is_empty() && !path.contains(':') {
                        let target = follow(source, path);
                        *link = format!("{}{fragment}", name_of(&target)).into();
                        linked.push(target);
                    }
                }
                Event::Start(Tag::Heading { id, .. }) => {
                    let words = words_of(rest);
                    *id = Some(anchor(&words, &mut anchors).into());
                    title.get_or_insert(words);
                }
                _ => {}
            }
        }
        let title = to_html(title.map(|title| Event::Text(title.into())));
        Self { title, body: to_html(events), linked }
    }

    fn document(&self, navigation: &str) -> String {
        let Self { title, body, .. } = self;
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title} · Ouro manual</title>\n<link rel=\"icon\" href=\"{ICON}\">\n\
             <link rel=\"stylesheet\" href=\"{STYLE}\">\n{navigation}\n<main>\n{body}</main>\n"
        )
    }
}

/// The head of every page: links to the front page, the site and all the other pages.
fn navigation(pages: &BTreeMap<String, Page>, site: Option<&str>) -> String {
    let mut docs: Vec<_> = pages.iter().filter(|(source, _)| source.starts_with("docs/")).collect();
    docs.sort_by_key(|(_, page)| &page.title);
    let item = |(source, page): (&String, &Page)| {
        format!("<li><a href=\"{}\">{}</a></li>\n", name_of(source), page.title)
    };
    let items: String = docs.into_iter().map(item).collect();
    let play = site.map(|site| format!("<a href=\"{site}\">Play Ouro</a>\n")).unwrap_or_default();
    format!(
        "<nav>\n<a href=\"index.html\">Ouro manual</a>\n{play}\
         <details><summary>All pages</summary>\n<ul>\n{items}</ul></details>\n</nav>"
    )
}

/// The path from the root that `link` leads to from the page `source`.
fn follow(source: &str, link: &str) -> String {
    let mut steps: Vec<_> = source.split('/').collect();
    steps.pop();
    for step in link.split('/') {
        match step {
            ".." => drop(steps.pop()),
            "." | "" => {}
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// Where a file of the project goes in the manual, whose pages are all in one folder.
fn name_of(source: &str) -> String {
    let name = source.strip_prefix("docs/").unwrap_or(source);
    match name.rsplit_once('.') {
        Some(("README", "md")) => "index.html".to_owned(),
        Some((page, "md")) => format!("{page}.html"),
        Some(_) => name.to_owned(),
        // A browser would save a licence with no extension, and not show it.
        None => format!("{name}.txt"),
    }
}

fn to_html<'a>(events: impl IntoIterator<Item = Event<'a>>) -> String {
    let mut text = String::new();
    html::push_html(&mut text, events.into_iter());
    text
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

/// Names a heading as GitHub does, since the docs link to it so. A name that is among the page's `earlier` ones gets a number.
fn anchor(heading: &str, earlier: &mut Vec<String>) -> String {
    let kept = heading.chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    let name = kept.collect::<String>().to_lowercase().replace(' ', "-");
    let repeats = earlier.iter().filter(|&other| *other == name).count();
    earlier.push(name.clone());
    if repeats == 0 { name } else { format!("{name}-{repeats}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These tests run as xtask's.
    const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

    /// The values of an attribute in a page. In text that only shows HTML, the tags' brackets are escaped.
    fn values<'a>(page: &'a str, attribute: &str) -> Vec<&'a str> {
        let tags = page.split('<').filter_map(|rest| Some(rest.split_once('>')?.0));
        tags.filter_map(|tag| tag.split_once(&format!(" {attribute}=\""))?.1.split('"').next()).collect()
    }

    #[test]
    fn every_link_anchor_and_picture_resolves() {
        let files = files(ROOT, None).unwrap();
        let texts: BTreeMap<_, _> =
            files.iter().map(|file| (&*file.name, String::from_utf8_lossy(&file.bytes))).collect();
        let (mut broken, mut count) = (Vec::new(), 0);
        for (&name, page) in texts.iter().filter(|(name, _)| name.ends_with(".html")) {
            let links = [values(page, "href"), values(page, "src")].concat();
            for link in links.into_iter().filter(|link| !link.contains(':')) {
                let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
                let target = texts.get(if path.is_empty() { name } else { path });
                if !target.is_some_and(|text| anchor.is_empty() || values(text, "id").contains(&anchor)) {
                    broken.push(format!("{name}: {link}"));
                }
                count += 1;
            }
        }
        assert_eq!(broken, [""; 0]);
        assert!(count > files.len(), "only {count} links were found");
    }

    #[test]
    fn every_page_and_picture_is_in_the_manual_once() {
        let files = files(ROOT, None).unwrap();
        for (folder, extension) in [("docs", ".md"), ("docs/images", "")] {
            for entry in fs::read_dir(format!("{ROOT}/{folder}")).unwrap() {
                let source = format!("{folder}/{}", entry.unwrap().file_name().display());
                let is_there = files.iter().any(|file| file.source == source);
                assert!(is_there || !source.ends_with(extension), "no page shows {source}");
            }
        }
        assert_eq!(BTreeSet::from_iter(files.iter().map(|file| &file.name)).len(), files.len());
    }

    #[test]
    fn links_lead_to_pages_headings_files_and_the_site() {
        let markdown = "# `a` < b\n\n## 2. Who's there\n\n## 2. Who's there\n\n\
            [1](guide.md#knobs) [2](http://localhost:8484/#sound-A.v1) [3](https://example.org/a.md) \
            [4](../README.md) [5](../LICENSE-MIT) [6](#here) ![7](images/a.png)";
        let page = Page::new("docs/a.md", markdown, Some("../"));
        assert_eq!(page.title, "a &lt; b");
        assert_eq!(values(&page.body, "id"), ["a--b", "2-whos-there", "2-whos-there-1"]);
        let links =
            "guide.html#knobs ../#sound-A.v1 https://example.org/a.md index.html LICENSE-MIT.txt #here";
        assert_eq!(values(&page.body, "href").join(" "), links);
        assert_eq!(values(&page.body, "src"), ["images/a.png"]);
        assert_eq!(page.linked, ["docs/guide.md", "README.md", "LICENSE-MIT", "docs/images/a.png"]);
    }
}
