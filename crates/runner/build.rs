//! Embeds the built-in experiments, their published values and their records of known differences.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| PathBuf::from(env::var_os(name).unwrap_or_default());
    // In a package, the link beside this file has become a copy. A checkout without symbolic
    // links, as on Windows, has only the original.
    let linked = variable("CARGO_MANIFEST_DIR").join("experiments");
    let root = if linked.is_dir() {
        linked
    } else {
        variable("CARGO_MANIFEST_DIR").join("../../experiments")
    };
    let root = root.canonicalize()?;
    println!("cargo::rerun-if-changed={}", root.display());
    let [published, known] = ["published", "known"].map(|name| list(&root.join(name), "csv"));
    let lists = format!("({}, {}, {})", list(&root, "toml")?, published?, known?);
    fs::write(variable("OUT_DIR").join("builtins.rs"), lists)
}

/// A slice of the names and texts of a folder's files of one kind, as Rust source.
fn list(folder: &Path, extension: &str) -> io::Result<String> {
    let entries = folder.is_dir().then(|| fs::read_dir(folder)).transpose()?.into_iter().flatten();
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort_by_key(|path| path.with_extension(""));
    let entry = |path: &PathBuf| {
        format!("({:?}, include_str!({path:?})),", path.file_stem().unwrap_or_default())
    };
    Ok(format!("&[{}]", paths.iter().map(entry).collect::<String>()))
}
