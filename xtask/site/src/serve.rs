//! Serves a folder to this machine alone, with no more headers than any static host sends.

use std::fs::File;
use std::net::Ipv4Addr;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow};
use tiny_http::{Header, Response, Server};

const TYPES: [(&str, &str); 6] = [
    ("html", "text/html; charset=utf-8"),
    ("js", "text/javascript"),
    ("css", "text/css"),
    ("wasm", "application/wasm"),
    ("svg", "image/svg+xml"),
    ("png", "image/png"),
];

/// Port 0 is any that is free.
pub fn run(site: &Path, port: u16) -> Result<()> {
    let server = Server::http((Ipv4Addr::LOCALHOST, port))
        .map_err(|why| anyhow!("cannot serve on port {port}: {why}"))?;
    let port = server.server_addr().to_ip().map_or(port, |address| address.port());
    println!("Ouro is at http://localhost:{port}/ until Ctrl-C.");
    for request in server.incoming_requests() {
        let found = path_of(request.url()).map(|path| site.join(path)).filter(|path| path.is_file());
        let response = match found.and_then(|path| Some((File::open(&path).ok()?, path))) {
            Some((file, path)) => {
                let known =
                    TYPES.iter().find(|(extension, _)| path.extension().is_some_and(|own| own == *extension));
                let kind = Header::from_bytes("Content-Type", known.map_or("text/plain", |known| known.1));
                Response::from_file(file).with_header(kind.expect("the types are ASCII")).boxed()
            }
            None => Response::from_string("Not found").with_status_code(404).boxed(),
        };
        // A browser that has gone away is no fault of ours.
        let _ = request.respond(response);
    }
    Ok(())
}

/// The file that a request names, unless that would lie outside the site.
fn path_of(url: &str) -> Option<PathBuf> {
    let path = url.split('?').next()?;
    let file = Path::new(path.strip_prefix('/')?).join(if path.ends_with('/') { "index.html" } else { "" });
    file.components().map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_request_stays_inside_the_site() {
        let paths =
            ["/", "/a/?b", "/a/b.js", "/../secret", "/a/../../secret", "//etc/passwd"].map(super::path_of);
        let wanted = [Some("index.html"), Some("a/index.html"), Some("a/b.js"), None, None, None];
        assert_eq!(paths, wanted.map(|path| path.map(Into::into)));
    }
}
