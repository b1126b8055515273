//! A user's crate, and what it costs to run cargo on it.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

/// In seconds. CPU time depends less than wall time on the cores and on what else they do.
#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu: f64,
    pub wall: f64,
}

impl Cost {
    pub fn least(self, other: Cost) -> Cost {
        Cost { cpu: self.cpu.min(other.cpu), wall: self.wall.min(other.wall) }
    }

    pub fn over(self, other: Cost) -> Cost {
        Cost { cpu: self.cpu / other.cpu, wall: self.wall / other.wall }
    }
}

pub struct Package {
    folder: PathBuf,
}

impl Package {
    /// Its dependencies are downloaded, and nothing of it has been built.
    pub fn new(name: &str, dependency: &str) -> Fallible<Package> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/builds").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(folder.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n\
             [workspace]\n\
             [dependencies]\n{dependency}\n"
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        let package = Package { folder };
        package.write("fn main() {}")?;
        package.cargo(&["fetch"])?;
        Ok(package)
    }

    /// Makes `source` the whole of the crate.
    pub fn write(&self, source: &str) -> Fallible<()> {
        Ok(fs::write(self.folder.join("src/main.rs"), source)?)
    }

    /// Runs cargo with its default profiles, and gives what it prints.
    pub fn cargo(&self, arguments: &[&str]) -> Fallible<String> {
        let mut cargo = Command::new(env!("CARGO"));
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if text.starts_with("CARGO_PROFILE_") || text == "CARGO_INCREMENTAL" {
                cargo.env_remove(&name);
            }
        }
        cargo.current_dir(&self.folder).env("CARGO_TARGET_DIR", "target");
        let output = cargo.arg("-q").args(arguments).stderr(Stdio::inherit()).output()?;
        if !output.status.success() {
            return Err(format!("cargo {arguments:?} has failed").into());
        }
        Ok(String::from_utf8(output.stdout)?)
    }

    /// What it costs to run cargo on `source`.
    pub fn cost(&self, source: &str, arguments: &[&str]) -> Fallible<Cost> {
        self.write(source)?;
        let cpu_before = cpu_of_children()?;
        let start = Instant::now();
        self.cargo(arguments)?;
        let wall = start.elapsed().as_secs_f64();
        Ok(Cost { cpu: cpu_of_children()? - cpu_before, wall })
    }
}

/// The seconds that all the processes which this one has waited for, and theirs, have used.
fn cpu_of_children() -> Fallible<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}
