//! No two modules of a folder import each other, however indirectly.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// The text of each module under `folder`, less its comments.
fn read(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let is_parent = ["mod", "lib", "main"].contains(&name);
        let module: Module =
            parent.iter().cloned().chain((!is_parent).then(|| name.into())).collect();
        if path.is_dir() {
            read(&path, &module, modules);
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            let code = code.filter(|line| !line.trim().starts_with("//"));
            modules.entry(module).or_default().extend(code.flat_map(|line| [line, " "]));
        }
    }
}

/// Every path that starts with `crate` or `super`, from the root. Each name in braces ends one.
fn paths(module: &Module, text: &str) -> Vec<Module> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|start| text.match_indices(start));
    let of = |(index, _): (usize, &str)| {
        let rest = &text[index..];
        let (path, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap());
        let mut from_root = module.clone();
        for word in path.split("::").filter(|word| !word.is_empty()) {
            match word {
                "crate" => from_root.clear(),
                "super" => _ = from_root.pop(),
                _ => from_root.push(word.into()),
            }
        }
        let names = rest.strip_prefix('{').map_or("", |rest| &rest[..rest.find('}').unwrap()]);
        names.split(',').map(move |name| [from_root.clone(), vec![name.trim().into()]].concat())
    };
    starts.filter(|&(index, _)| !text[..index].ends_with(':')).flat_map(of).collect()
}

/// The child of `parent` that is `name`, or that the parent takes `name` from.
fn child(parent: &[String], name: &str, modules: &BTreeMap<Module, String>) -> Option<Module> {
    let existing =
        |name: &str| Some([parent, &[name.into()]].concat()).filter(|it| modules.contains_key(it));
    let imports = modules[parent]
        .split(';')
        .filter_map(|statement| statement.split_once("use ")?.1.split_once("::"));
    let mut origins = imports.filter(|(_, names)| {
        names.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| it == name)
    });
    existing(name).or_else(|| origins.find_map(|(origin, _)| existing(origin)))
}

#[test]
fn modules_import_each_other_in_no_circle() {
    for root in ["src", "xtask/src"] {
        let mut modules = BTreeMap::new();
        read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &Vec::new(), &mut modules);
        let mut edges = BTreeSet::new();
        for (module, text) in &modules {
            for path in paths(module, text) {
                let common =
                    module.iter().zip(&path).take_while(|(own, other)| own == other).count();
                let other =
                    path.get(common).and_then(|name| child(&module[..common], name, &modules));
                edges.extend(
                    module.get(..=common).map(Vec::from).zip(other).filter(|(from, to)| from != to),
                );
            }
        }
        assert!(edges.len() > 5);
        // What cannot be peeled off from either end is a circle.
        loop {
            let (from, to): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
            if edges.extract_if(.., |edge| !to.contains(&edge.0) || !from.contains(&edge.1)).count()
                == 0
            {
                break;
            }
        }
        let circle: Vec<_> =
            edges.iter().map(|(from, to)| [from.join("::"), to.join("::")].join(" > ")).collect();
        assert!(circle.is_empty(), "{circle:#?}");
    }
}
