//! What cargo and rustc say of a package: its crates, their sources and their `cfg` options.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::{
    DependencyKind, Edition, Metadata, MetadataCommand, Node, Package, PackageId, Target,
};

/// An index into [`Packages::crates`].
pub type CrateId = usize;

/// The features of each package, by its name and version.
type Features = BTreeMap<(String, String), BTreeSet<String>>;

pub struct Crate {
    pub name: String,
    pub package: String,
    pub root_file: PathBuf,
    pub is_2015: bool,
    pub features: BTreeSet<String>,
    /// By the names that its source has for them.
    pub dependencies: BTreeMap<String, CrateId>,
}

pub struct Packages {
    pub crates: Vec<Crate>,
    /// What `crate` may mean: the package's library, and then its other targets.
    pub own: Vec<CrateId>,
    /// The crates that the package can name, its own library among them.
    pub nameable: BTreeMap<String, CrateId>,
    /// The `cfg` options of the host, as `unix` or `target_os="linux"`.
    pub options: BTreeSet<String>,
}

impl Packages {
    /// Reads the package that `folder` is in. `wanted` are the crates that the user has named.
    pub fn read(folder: &Path, wanted: &[String]) -> Result<Packages, String> {
        let metadata: Metadata = metadata(folder)?;
        let nodes: &[Node] = metadata.resolve.as_ref().map_or(&[], |resolve| &resolve.nodes);
        let root: Option<&PackageId> = metadata.resolve.as_ref().and_then(|all| all.root.as_ref());
        let Some(own_node) = nodes.iter().find(|node| Some(&node.id) == root) else {
            return Err("this is the root of a workspace; run it in one of the packages".into());
        };
        let package: &Package = &metadata[&own_node.id];
        let features: Features = built_features(package, edges(own_node, wanted))?;

        let mut libraries: Vec<(&Node, &Target)> = Vec::new();
        let mut ids: BTreeMap<&PackageId, CrateId> = BTreeMap::new();
        for node in nodes {
            if let Some(target) = metadata[&node.id].targets.iter().find(|own| is_library(own)) {
                ids.insert(&node.id, libraries.len());
                libraries.push((node, target));
            }
        }
        let mut crates: Vec<Crate> = Vec::new();
        for (node, target) in libraries {
            let dependencies = dependencies(node, &ids, false);
            crates.push(describe(&metadata[&node.id], node, target, &features, dependencies));
        }

        let mut nameable: BTreeMap<String, CrateId> = dependencies(own_node, &ids, true);
        if let Some(&library) = ids.get(&own_node.id) {
            nameable.entry(crates[library].name.clone()).or_insert(library);
        }
        let mut targets: Vec<&Target> = package.targets.iter().collect();
        targets.sort_by_key(|target| (!is_library(target), !target.is_bin()));
        let mut own: Vec<CrateId> = Vec::new();
        for target in targets {
            own.push(crates.len());
            crates.push(describe(package, own_node, target, &features, nameable.clone()));
        }
        Ok(Packages { crates, own, nameable, options: host_options(folder)? })
    }

    /// `start`, and every crate that it depends on.
    pub fn closure(&self, start: CrateId) -> BTreeSet<CrateId> {
        let mut found: BTreeSet<CrateId> = BTreeSet::new();
        let mut pending: Vec<CrateId> = vec![start];
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self.crates[id].dependencies.values());
            }
        }
        found
    }
}

fn is_library(target: &Target) -> bool {
    target.is_lib() || target.is_rlib() || target.is_dylib()
}

fn describe(
    package: &Package,
    node: &Node,
    target: &Target,
    features: &Features,
    dependencies: BTreeMap<String, CrateId>,
) -> Crate {
    let built = features.get(&(package.name.to_string(), package.version.to_string()));
    let unified = || node.features.iter().map(ToString::to_string).collect();
    Crate {
        name: target.name.replace('-', "_"),
        package: package.name.to_string(),
        root_file: target.src_path.clone().into(),
        is_2015: target.edition == Edition::E2015,
        features: built.cloned().unwrap_or_else(unified),
        dependencies,
    }
}

/// `all_kinds` adds those of tests and of the build script.
fn dependencies(
    node: &Node,
    ids: &BTreeMap<&PackageId, CrateId>,
    all_kinds: bool,
) -> BTreeMap<String, CrateId> {
    let mut found: BTreeMap<String, CrateId> = BTreeMap::new();
    for dependency in &node.deps {
        let is_normal = dependency.dep_kinds.iter().any(|by| by.kind == DependencyKind::Normal);
        let Some(&id) = ids.get(&dependency.pkg) else { continue };
        if is_normal || all_kinds && !found.contains_key(&dependency.name) {
            found.insert(dependency.name.clone(), id);
        }
    }
    found
}

fn metadata(folder: &Path) -> Result<Metadata, String> {
    let version: String = output(rustc(folder).arg("-vV"))?;
    let host: &str = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or("");
    let mut command = MetadataCommand::new();
    command.current_dir(folder).other_options(["--filter-platform".to_owned(), host.to_owned()]);
    // Cargo goes to its registry only if something has not been fetched yet.
    let text: String = output(command.cargo_command().arg("--offline"))
        .or_else(|_| output(&mut command.cargo_command()))?;
    MetadataCommand::parse(text).map_err(|error| format!("cannot read cargo's metadata: {error}"))
}

/// The kinds of dependency that are built along with the `wanted` crates.
fn edges(own: &Node, wanted: &[String]) -> &'static str {
    for dependency in own.deps.iter().filter(|dependency| wanted.contains(&dependency.name)) {
        let has = |kind| dependency.dep_kinds.iter().any(|by| by.kind == kind);
        if has(DependencyKind::Normal) {
            continue;
        }
        return if has(DependencyKind::Development) { "normal,dev" } else { "build" };
    }
    "normal"
}

/// `cargo metadata` adds in the features that macros, tests and the rest of the workspace ask for.
/// `cargo tree` gives those that this package is built with.
fn built_features(package: &Package, edges: &str) -> Result<Features, String> {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(["tree", "--offline", "--prefix=none", "--color=never", "--format={p}|{f}|"]);
    command.arg(format!("--edges={edges},no-proc-macro"));
    command.arg("--manifest-path").arg(&package.manifest_path);
    command.current_dir(package.manifest_path.parent().unwrap_or(&package.manifest_path));
    let mut features = Features::new();
    for line in output(&mut command)?.lines() {
        let mut words = line.split([' ', '|']);
        let (Some(name), Some(version)) = (words.next(), words.next()) else { continue };
        let key = (name.to_owned(), version.trim_start_matches('v').to_owned());
        let listed: &str = line.rsplit('|').nth(1).unwrap_or_default();
        features.entry(key).or_default().extend(listed.split_terminator(',').map(str::to_owned));
    }
    Ok(features)
}

fn host_options(folder: &Path) -> Result<BTreeSet<String>, String> {
    let flags: String = std::env::var("RUSTFLAGS").unwrap_or_default();
    let printed = output(rustc(folder).args(flags.split_whitespace()).arg("--print=cfg"))?;
    Ok(printed.lines().map(str::to_owned).collect())
}

fn rustc(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.current_dir(folder);
    command
}

fn output(command: &mut Command) -> Result<String, String> {
    let program: PathBuf = command.get_program().into();
    let name = program.file_stem().unwrap_or_default().to_string_lossy();
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{name} says: {}", message.trim().trim_start_matches("error: ")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
