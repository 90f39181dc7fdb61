//! The licences of everything that is linked into Sequency.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::shell::{Run, cargo};

/// Each may be linked into an MIT-licensed binary. MPL-2.0 binds only changes to its own files.
const ALLOWED: [&str; 13] = [
    "MIT",
    "MIT-0",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "0BSD",
    "ISC",
    "Zlib",
    "BSL-1.0",
    "CC0-1.0",
    "Unlicense",
    "Unicode-3.0",
    "MPL-2.0",
];

fn linked(triple: &str) -> Result<Vec<Package>> {
    let mut tree =
        cargo("tree --locked --package sequency --edges normal --prefix none --format {p}");
    let tree = tree.args(["--target", triple]).read()?;
    let names: BTreeSet<String> = tree
        .lines()
        .skip(1)
        .map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    let packages = MetadataCommand::new()
        .other_options(["--filter-platform".into(), triple.into()])
        .exec()?
        .packages;
    Ok(packages
        .into_iter()
        .filter(|package| names.contains(&format!("{} v{}", package.name, package.version)))
        .collect())
}

/// Whether each part of an SPDX expression offers an allowed licence.
fn is_allowed(expression: &str) -> bool {
    expression
        .split(" AND ")
        .all(|part| part.split([' ', '/', '(', ')']).any(|name| ALLOWED.contains(&name)))
}

pub fn check(triple: &str) -> Result<()> {
    let packages = linked(triple)?;
    let refused =
        packages.iter().filter(|package| !package.license.as_deref().is_some_and(is_allowed));
    let refused: Vec<String> = refused
        .map(|package| {
            format!("{} ({})", package.name, package.license.as_deref().unwrap_or("no licence"))
        })
        .collect();
    ensure!(
        refused.is_empty(),
        "these dependencies have licences that are not allowed: {}",
        refused.join(", ")
    );
    println!("The licences of all {} linked crates are allowed", packages.len());
    Ok(())
}

/// Each crate with its licence, where its source is, and its own licence files.
pub fn notices(triple: &str) -> Result<String> {
    let mut text = String::from("Sequency contains these crates, unchanged.\n");
    for package in linked(triple)? {
        let licence = package.license.unwrap_or_default();
        let source = package.repository.unwrap_or_default();
        text += &format!(
            "\n{}\n{} {} ({licence}) {source}\n{}\n",
            "=".repeat(80),
            package.name,
            package.version,
            package.authors.join(", ")
        );
        let files: BTreeSet<_> = fs::read_dir(package.manifest_path.with_file_name(""))?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        let is_notice = |name: &str| {
            ["LICEN", "COPYING", "NOTICE"]
                .iter()
                .any(|start| name.to_uppercase().starts_with(start))
        };
        for file in files
            .iter()
            .filter(|file| file.file_name().is_some_and(|name| is_notice(&name.to_string_lossy())))
        {
            text += &format!("\n{}", fs::read_to_string(file).unwrap_or_default());
        }
    }
    Ok(text)
}
