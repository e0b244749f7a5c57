//! Generates the service's messages from the protos, and the library's from the released descriptors, and lists
//! the example files.
//!
//! The tests include the service's messages and clients too, through `tests/support/api.rs`.
//!
//! protox compiles the protos, so no protoc is needed.

use std::path::{Path, PathBuf};
use std::{env, fs};

use protox::prost::Message;
use protox::prost_reflect::prost_types::FileDescriptorSet;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const DATA_EXTENSIONS: [&str; 7] = ["csv", "geojson", "ics", "json", "kml", "txt", "xlsx"];

fn main() -> Result<()> {
    for folder in ["proto", "released", "migrations", "examples"] {
        println!("cargo:rerun-if-changed={folder}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("examples.rs"), list_examples()?)?;
    generate(&compile_protos()?, &out.join("api"), Servers::Without)?;
    generate(&fs::read("released/0.1.0.binpb")?, &out.join("released"), Servers::With)
}

/// A Rust expression with the name and content of each data file in `examples/`.
fn list_examples() -> Result<String> {
    let mut entries = Vec::new();
    for entry in fs::read_dir("examples")? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| DATA_EXTENSIONS.iter().any(|&kind| extension == kind)) {
            let name = path.file_name().unwrap_or_default();
            entries.push(format!(
                "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/examples/\", {name:?})))"
            ));
        }
    }
    entries.sort();
    Ok(format!("&[{}]", entries.join(",\n")))
}

/// The service dispatches its calls itself, so only the release's public types include servers.
#[derive(PartialEq)]
enum Servers {
    With,
    Without,
}

/// The encoded descriptors of the protos and their imports.
fn compile_protos() -> Result<Vec<u8>> {
    let mut files =
        fs::read_dir("proto/crosscut/v1")?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.sort();
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_imports(true).include_source_info(true).open_files(files)?;
    Ok(compiler.encode_file_descriptor_set())
}

/// Writes the descriptors, and the Rust code for them, into `folder`.
fn generate(descriptors: &[u8], folder: &Path, servers: Servers) -> Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("descriptors.bin"), descriptors)?;
    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names();
    // Equal requests must encode alike, since they are known by their hash.
    config.btree_map([".crosscut.v1.IetfSlices"]);
    tonic_prost_build::configure()
        .build_transport(false)
        .build_server(servers == Servers::With)
        .out_dir(folder)
        .compile_fds_with_config(FileDescriptorSet::decode(descriptors)?, config)?;
    Ok(())
}
