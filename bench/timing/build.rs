//! Links for the same board as the RP2040 examples.

fn main() {
    println!(
        "cargo::rustc-link-search={}/../../examples-rp2040",
        env!("CARGO_MANIFEST_DIR")
    );
    for argument in ["--nmagic", "-Tlink.x", "-Tlink-rp.x"] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}
