//! Checks that no file or folder imports itself by way of others, or imports from a later layer.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};

/// The crates to check, by their first files.
const ROOTS: [&str; 3] = ["src/lib.rs", "xtask/src/main.rs", "xtask/site/src/main.rs"];

const LAYERS: [&str; 13] = [
    "system", "core", "dsp", "lang", "engine", "files", "matching", "shared", "editor", "plugin", "window",
    "cli", "web",
];

/// A path, by its segments.
type Name = Vec<String>;

/// What each module imports.
type Graph = BTreeMap<Name, BTreeSet<Name>>;

/// What one file names, leaving out its inline modules, which are mostly tests.
#[derive(Default)]
struct File {
    /// Each `use`, by the name that it gives.
    uses: Vec<(String, Name)>,
    /// The paths that it imports for itself or spells out. Passing a name on is not importing it.
    paths: Vec<Name>,
    children: Vec<String>,
}

impl File {
    fn add_use(&mut self, tree: &UseTree, mut path: Name, is_private: bool) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                return self.add_use(&step.tree, [path, vec![step.ident.to_string()]].concat(), is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(tree, path.clone(), is_private));
            }
            UseTree::Name(name) => (name.ident.to_string(), name.ident.to_string()),
            UseTree::Rename(rename) => (rename.ident.to_string(), rename.rename.to_string()),
            UseTree::Glob(_) => ("self".to_owned(), "*".to_owned()),
        };
        let name = if name == "self" { path.last().cloned().unwrap_or(name) } else { name };
        path.push(last);
        self.paths.extend(is_private.then(|| path.clone()));
        self.uses.push((name, path));
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(&item.tree, Name::new(), matches!(item.vis, Visibility::Inherited));
    }

    fn visit_item_mod(&mut self, _: &ItemMod) {}

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Name, File>);

impl Crate {
    fn read(&mut self, module: Name, source: &impl Fn(&Name) -> Result<String>) -> Result<()> {
        let (syntax, mut file) = (syn::parse_file(&source(&module)?)?, File::default());
        file.visit_file(&syntax);
        for item in &syntax.items {
            if let Item::Mod(ItemMod { attrs, ident, content: None, .. }) = item
                && !ident.to_string().ends_with("tests")
            {
                file.children.push(ident.to_string());
                let child = [&module[..], &[ident.to_string()]].concat();
                // A file with a `#[path]` is shared with another crate, so it imports from neither.
                if attrs.iter().any(|attribute| attribute.path().is_ident("path")) {
                    self.0.insert(child, File::default());
                } else {
                    self.read(child, source)?;
                }
            }
        }
        self.0.insert(module, file);
        Ok(())
    }

    /// The file that defines what `path` names in `module`, if that is in this crate and not behind a `*`.
    fn resolve(&self, module: &[String], path: &[String]) -> Option<Name> {
        let Some((first, rest)) = path.split_first() else { return Some(module.to_vec()) };
        let file = self.0.get(module)?;
        match first.as_str() {
            "crate" => self.resolve(&[], rest),
            "self" => self.resolve(module, rest),
            "super" => self.resolve(module.split_last()?.1, rest),
            // A child may share its name with a function that it supplies.
            _ if file.children.contains(first) => self.resolve(&[module, &path[..1]].concat(), rest),
            _ => match file.uses.iter().find(|(name, target)| name == first && target[0] != *first) {
                Some((_, target)) => self.resolve(module, &[target, rest].concat()),
                None => file.uses.iter().all(|(name, _)| name != "*").then(|| module.to_vec()),
            },
        }
    }

    fn imports(&self, module: &Name) -> BTreeSet<Name> {
        let file = &self.0[module];
        // A lone name that is also a child's is a variable.
        let paths = file.paths.iter().filter(|path| path.len() > 1 || !file.children.contains(&path[0]));
        paths.filter_map(|path| self.resolve(module, path)).filter(|other| other != module).collect()
    }

    fn faults(&self) -> Vec<String> {
        let files: Graph = self.0.keys().map(|module| (module.clone(), self.imports(module))).collect();
        let layer =
            |module: &Name| LAYERS.iter().position(|layer| module.first().is_some_and(|top| top == layer));
        let (mut faults, mut siblings) = (Vec::new(), Graph::new());
        for (file, imported) in &files {
            for other in imported {
                if layer(file).is_some() && layer(other) > layer(file) {
                    faults.push(format!("{} imports {}, of a later layer", shown(file), shown(other)));
                }
                // A file's import is also its folder's, at the level where the two paths part.
                if let Some(level) = file.iter().zip(other).position(|(own, theirs)| own != theirs) {
                    siblings.entry(file[..=level].to_vec()).or_default().insert(other[..=level].to_vec());
                }
            }
        }
        let circles: BTreeSet<_> = [files, siblings].iter().flat_map(shortest_circles).collect();
        faults.extend(circles.iter().map(|circle| {
            let steps: Vec<_> = circle.iter().chain(&circle[..1]).map(shown).collect();
            format!("a circle of imports: {}", steps.join(" -> "))
        }));
        faults
    }
}

/// The shortest circle through each module that is in one. Each begins at its first name in the alphabet.
fn shortest_circles(graph: &Graph) -> Vec<Vec<Name>> {
    let through = |start: &Name| {
        let (mut seen, mut ways) = (BTreeSet::new(), VecDeque::from([vec![start.clone()]]));
        while let Some(mut way) = ways.pop_front() {
            let Some(imported) = graph.get(way.last()?) else { continue };
            if imported.contains(start) {
                let first = (0..way.len()).min_by_key(|&step| &way[step])?;
                way.rotate_left(first);
                return Some(way);
            }
            let unseen = imported.iter().filter(|&next| seen.insert(next));
            ways.extend(unseen.map(|next| way.iter().chain([next]).cloned().collect()));
        }
        None
    };
    graph.keys().filter_map(through).collect()
}

fn shown(module: &Name) -> String {
    if module.is_empty() { "crate".to_owned() } else { module.join("::") }
}

pub fn check() -> Result<()> {
    let mut faults = Vec::new();
    for root in ROOTS.map(Path::new) {
        let source = |module: &Name| {
            let path =
                if module.is_empty() { root.to_owned() } else { root.with_file_name(module.join("/")) };
            let read = std::fs::read_to_string;
            read(path.with_extension("rs"))
                .or_else(|_| read(path.join("mod.rs")))
                .with_context(|| path.display().to_string())
        };
        let mut files = Crate::default();
        files.read(Name::new(), &source)?;
        faults.extend(files.faults().iter().map(|fault| format!("{}: {fault}", root.display())));
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The faults of a crate, given as each module's path and text.
    fn faults(modules: &[(&str, &str)]) -> Vec<String> {
        let modules = BTreeMap::from_iter(modules.iter().copied());
        let mut files = Crate::default();
        files.read(Name::new(), &|module| Ok(modules[&*module.join("/")].to_owned())).unwrap();
        files.faults()
    }

    #[test]
    fn a_circle_is_found_through_re_exports_which_make_none_themselves() {
        let with_core = |core| {
            faults(&[
                ("", "mod core; mod dsp; pub use dsp::Filter;"),
                ("core", core),
                ("dsp", "mod filter; pub use filter::Filter; pub const ORDER: usize = 2;"),
                ("dsp/filter", "use super::ORDER; pub struct Filter(crate::core::Real);"),
            ])
        };
        assert_eq!(with_core("pub struct Real;"), [""; 0]);
        assert_eq!(
            with_core("use crate::Filter;"),
            [
                "core imports dsp::filter, of a later layer",
                "a circle of imports: core -> dsp -> core",
                "a circle of imports: core -> dsp::filter -> core",
            ]
        );
    }

    #[test]
    fn folders_make_a_circle_even_if_no_files_do() {
        let with_ports = |ports| {
            faults(&[
                ("", "mod audio; mod midi;"),
                ("audio", "mod closing; pub use closing::Closing; use crate::midi::Queue;"),
                ("audio/closing", "pub struct Closing;"),
                ("midi", "mod ports; mod queue; pub use queue::Queue;"),
                ("midi/ports", ports),
                ("midi/queue", "pub struct Queue;"),
            ])
        };
        assert_eq!(with_ports("use super::Queue;"), [""; 0]);
        assert_eq!(with_ports("use crate::audio::Closing;"), ["a circle of imports: audio -> midi -> audio"]);
    }

    #[test]
    fn a_path_in_a_function_is_an_import() {
        let faults = faults(&[
            ("", "mod cargo; mod packages;"),
            ("cargo", "pub fn run() { crate::packages::ensure(); }"),
            ("packages", "use crate::cargo::run; pub fn ensure() {}"),
        ]);
        assert_eq!(faults, ["a circle of imports: cargo -> packages -> cargo"]);
    }
}
