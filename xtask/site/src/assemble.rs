//! The site: its page, and the modules with their scripts.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;

/// The licences of what the site hands out. They keep their paths.
const LICENCES: [&str; 3] = ["LICENSE-MIT", "LICENSE-APACHE", "assets/fonts/OFL.txt"];

/// The modules are the main one and that of Match. `site` must not exist yet.
pub fn run(modules: [&Path; 2], site: &Path) -> Result<()> {
    let app = site.join("app");
    for (name, module) in ["ouro", "matcher"].into_iter().zip(modules) {
        let mut bindgen = Bindgen::new();
        bindgen.input_bytes(name, fs::read(module)?).web(true)?.omit_default_module_path(true);
        bindgen.remove_name_section(true).remove_producers_section(true).generate(&app)?;
    }
    fs::copy("assets/logo.svg", app.join("logo.svg"))?;
    for entry in fs::read_dir("web/site")? {
        let path = entry?.path();
        if path.extension().is_some_and(|kind| kind == "js" || kind == "css") {
            fs::copy(&path, app.join(path.file_name().unwrap_or_default()))?;
        }
    }
    // The folder is named for what it holds, so that no cache can mix two builds.
    let mut files = fs::read_dir(&app)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.sort();
    let mut hasher = DefaultHasher::new();
    files.iter().try_for_each(|file| fs::read(file).map(|bytes| bytes.hash(&mut hasher)))?;
    let (name, bytes) =
        (format!("app-{:08x}", hasher.finish() as u32), fs::metadata(app.join("ouro_bg.wasm"))?.len());
    fs::rename(app, site.join(&name))?;

    let page = fs::read_to_string("web/site/index.html")?;
    fs::write(
        site.join("index.html"),
        page.replace("{{app}}", &name).replace("{{bytes}}", &bytes.to_string()),
    )?;
    fs::create_dir_all(site.join("assets/fonts"))?;
    for path in LICENCES {
        fs::copy(path, site.join(path))?;
    }
    Ok(())
}
