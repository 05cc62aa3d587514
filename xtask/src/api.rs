//! Keeps the record of the public API, so that no change to it goes unseen.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::process::{self, command, path};

/// Auto traits that come and go with the compiler's version, or that no user leans on.
const UNRECORDED: [&str; 4] = [
    "::Freeze for",
    "::UnsafeUnpin for",
    "UnwindSafe for",
    "::Unpin for",
];

pub fn run(record: bool) -> Result<()> {
    for package in ["is31fl319x", "is31fl319x-sim"] {
        let file = path(&format!("api/{package}.txt"));
        let recorded: BTreeSet<String> = fs::read_to_string(&file)
            .context(file.display().to_string())?
            .lines()
            .map(str::to_owned)
            .collect();
        let present = items(package)?;
        let list = |items: Vec<&String>| {
            items
                .iter()
                .map(|item| format!("\n  {item}"))
                .collect::<String>()
        };

        let gone = list(recorded.difference(&present).collect());
        ensure!(
            gone.is_empty(),
            "{package} would break its users, as these are gone or changed:{gone}"
        );
        let new = list(present.difference(&recorded).collect());
        ensure!(
            record || new.is_empty(),
            "{package} has new items:{new}\nA variant or field of an exhaustive type breaks users too. If these do not, run `cargo xtask api --record`."
        );
        if record {
            fs::write(
                &file,
                present
                    .iter()
                    .map(|item| format!("{item}\n"))
                    .collect::<String>(),
            )?;
        }
        println!("{package}: {} items, as recorded", present.len());
    }
    Ok(())
}

fn items(package: &str) -> Result<BTreeSet<String>> {
    let target_dir = path("target/api");
    let line = format!(
        "cargo rustdoc --quiet --locked --package {package} --lib --all-features -- -Zunstable-options --output-format json"
    );
    // rustdoc's JSON is not stable yet.
    process::run(
        command("", &line)
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_TARGET_DIR", &target_dir),
    )?;
    let json = target_dir
        .join("doc")
        .join(package.replace('-', "_"))
        .with_extension("json");
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .build();
    let api = api.context("the public-api crate cannot read this toolchain's rustdoc JSON; update it in xtask/Cargo.toml")?;
    Ok(api
        .items()
        .map(ToString::to_string)
        .filter(|item| !UNRECORDED.iter().any(|name| item.contains(name)))
        .collect())
}
