//! Builds what is given to users.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

pub(crate) const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

pub(crate) struct Dist {
    pub(crate) binary: PathBuf,
    pub(crate) vsix: PathBuf,
}

/// The name that VS Code has for this platform.
fn platform() -> String {
    let os = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        other => other,
    };
    let arch = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        other => other,
    };
    format!("{os}-{arch}")
}

fn stem() -> String {
    format!("sfun-{}-{}", env!("CARGO_PKG_VERSION"), platform())
}

pub(crate) fn build(sh: &Shell) -> Result<Dist> {
    let (archive, binary) = archive(sh)?;
    let vsix = archive.with_file_name(format!("{}.vsix", stem()));
    let licences = [sh.read_file("LICENSE-MIT")?, sh.read_file("LICENSE-APACHE")?].join("\n\n");

    let _extension = sh.push_dir("editors/vscode");
    sh.write_file(
        "LICENSE",
        format!("sfun is yours under either of these licences.\n\n{licences}"),
    )?;
    sh.remove_path("server")?;
    sh.copy_file(&binary, sh.create_dir("server")?)?;
    cmd!(sh, "{NPM} ci").run().context("the extension is built with Node.js 20.19 or later")?;
    let platform = platform();
    cmd!(sh, "{NPM} run package -- --target {platform} --out {vsix}").run()?;
    println!("built {}\nbuilt {}", archive.display(), vsix.display());
    Ok(Dist { binary, vsix })
}

/// Returns the archive, and the binary that is in it.
pub(crate) fn archive(sh: &Shell) -> Result<(PathBuf, PathBuf)> {
    cmd!(sh, "cargo build --release --locked --package sfun --target-dir target").run()?;
    let (stem, name) = (stem(), format!("sfun{EXE_SUFFIX}"));
    sh.remove_path(format!("target/dist/{stem}"))?;
    let folder = sh.create_dir(format!("target/dist/{stem}"))?;
    for file in [&*format!("target/release/{name}"), "README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        sh.copy_file(file, &folder)?;
    }
    let archive = folder.with_file_name(format!("{stem}.tar.gz"));
    cmd!(sh, "tar -czf {archive} -C target/dist {stem}").run()?;
    Ok((archive, folder.join(name)))
}
