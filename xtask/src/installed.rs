//! Tests sfun as users install it, away from the checkout.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::{dist, editors};

pub(crate) fn test(sh: &Shell) -> Result<()> {
    crate::debian::install(sh, &editors::DEBIAN_PACKAGES)?;
    let (archive, packed) = dist::archive(sh)?;
    let url = format!("file://{}", sh.current_dir().display());
    let commit = cmd!(sh, "git rev-parse HEAD").read()?;
    let home = sh.create_temp_dir()?;
    let home = home.path();
    // In a folder that it has built in before, cargo would reuse the crates of an earlier commit.
    let build_folder = home.join("build");
    {
        let _home = sh.push_dir(home);
        cmd!(sh, "cargo install --locked --git {url} --rev {commit} --root {home} --target-dir {build_folder} sfun").run()?;
        cmd!(sh, "tar -xzf {archive}").run()?;
    }
    let unpacked = packed.strip_prefix(archive.parent().context("the archive has no folder")?)?;
    for binary in [home.join("bin/sfun"), home.join(unpacked)] {
        checks_a_file(sh, &binary, home)?;
        editors::neovim(sh, &binary)?;
    }
    Ok(())
}

fn checks_a_file(sh: &Shell, binary: &Path, folder: &Path) -> Result<()> {
    let _folder = sh.push_dir(folder);
    sh.write_file("leak.sfun", "main = print (protect 1 High)")?;
    let output = cmd!(sh, "{binary} check --format short leak.sfun").ignore_status().output()?;
    let report = String::from_utf8(output.stdout)?;
    let is_reported = output.status.code() == Some(1)
        && report.starts_with("leak.sfun:1:15: error[leak/argument]");
    ensure!(is_reported, "{} said {report:?}", binary.display());
    Ok(())
}
