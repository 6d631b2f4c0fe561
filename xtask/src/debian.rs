//! Installs the programs that a task needs.

use anyhow::Result;
use xshell::{Shell, cmd};

pub(crate) fn install(sh: &Shell, packages: &[&str]) -> Result<()> {
    let format = "${db:Status-Status}\n";
    let Ok(states) = cmd!(sh, "dpkg-query --show --showformat {format} {packages...}")
        .ignore_status()
        .ignore_stderr()
        .read()
    else {
        println!("not Debian: expecting {} to be installed", packages.join(", "));
        return Ok(());
    };
    if states.lines().filter(|&state| state == "installed").count() < packages.len() {
        let runner = if cmd!(sh, "id -u").read()? == "0" { "env" } else { "sudo" };
        cmd!(sh, "{runner} apt-get update -qq").run()?;
        cmd!(sh, "{runner} DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends {packages...}").run()?;
    }
    Ok(())
}
