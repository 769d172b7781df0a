//! Checks that no file of the crate imports itself by way of others, or imports from a later layer.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};

const LAYERS: [&str; 13] = [
    "system", "core", "dsp", "lang", "engine", "files", "matching", "shared", "editor", "plugin", "window",
    "cli", "web",
];

/// A path, by its segments.
type Name = Vec<String>;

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
            if let Item::Mod(ItemMod { ident, content: None, .. }) = item
                && !ident.to_string().ends_with("tests")
            {
                file.children.push(ident.to_string());
                self.read([&module[..], &[ident.to_string()]].concat(), source)?;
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
        let imports: BTreeMap<_, _> = self.0.keys().map(|module| (module, self.imports(module))).collect();
        let layer =
            |module: &Name| LAYERS.iter().position(|layer| module.first().is_some_and(|top| top == layer));
        let mut faults = Vec::new();
        for (&module, direct) in &imports {
            let later = direct.iter().filter(|other| layer(module).is_some() && layer(other) > layer(module));
            faults.extend(later.map(|other| {
                format!("{} imports {}, of a later layer", module.join("::"), other.join("::"))
            }));
            let (mut seen, mut waiting) = (BTreeSet::new(), Vec::from_iter(direct));
            while let Some(next) = waiting.pop() {
                waiting.extend(seen.insert(next).then(|| &imports[next]).into_iter().flatten());
            }
            faults.extend(
                seen.contains(module).then(|| format!("{} is in a circle of imports", module.join("::"))),
            );
        }
        faults
    }
}

pub fn check() -> Result<()> {
    let source = |module: &Name| {
        let path = Path::new("src").join(if module.is_empty() { "lib".to_owned() } else { module.join("/") });
        let read = std::fs::read_to_string;
        read(path.with_extension("rs"))
            .or_else(|_| read(path.join("mod.rs")))
            .with_context(|| path.display().to_string())
    };
    let mut files = Crate::default();
    files.read(Name::new(), &source)?;
    let faults = files.faults();
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faults(core: &str, dsp: &str) -> Vec<String> {
        let source = |module: &Name| {
            Ok(match module.join("/").as_str() {
                "" => "mod core; mod dsp; pub use dsp::Filter;",
                "core" => core,
                "dsp" => "mod filter; pub use filter::Filter; pub const ORDER: usize = 2;",
                _ => dsp,
            }
            .to_owned())
        };
        let mut files = Crate::default();
        files.read(Name::new(), &source).unwrap();
        files.faults()
    }

    #[test]
    fn a_circle_is_found_through_re_exports_which_make_none_themselves() {
        assert_eq!(
            faults("pub struct Real;", "use super::ORDER; pub struct Filter(crate::core::Real);"),
            [""; 0]
        );
        assert_eq!(
            faults("use crate::Filter;", "pub struct Filter(crate::core::Real);"),
            [
                "core imports dsp::filter, of a later layer",
                "core is in a circle of imports",
                "dsp::filter is in a circle of imports"
            ]
        );
    }
}
