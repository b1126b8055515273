//! What has to be known of the standard library, whose source may not be installed.

use crate::source::tree::Target;

const PRIMITIVES: [&str; 17] = [
    "bool", "char", "str", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16",
    "u32", "u64", "u128", "usize",
];

/// The types and traits of the prelude, by their modules.
const PRELUDE: [(&str, &[&str]); 13] = [
    ("borrow", &["ToOwned"]),
    ("boxed", &["Box"]),
    ("clone", &["Clone"]),
    ("cmp", &["Eq", "Ord", "PartialEq", "PartialOrd"]),
    ("convert", &["AsMut", "AsRef", "From", "Into", "TryFrom", "TryInto"]),
    ("default", &["Default"]),
    ("iter", &["Extend", "FromIterator", "IntoIterator", "Iterator"]),
    ("marker", &["Copy", "Send", "Sized", "Sync", "Unpin"]),
    ("ops", &["Drop", "Fn", "FnMut", "FnOnce"]),
    ("option", &["Option"]),
    ("result", &["Result"]),
    ("string", &["String", "ToString"]),
    ("vec", &["Vec"]),
];

/// What a glob of each of these modules is likely to be there for.
const GLOBBED: [(&str, &[&str]); 9] = [
    ("borrow", &["Cow"]),
    ("cell", &["Cell", "RefCell"]),
    ("collections", &["BTreeMap", "BTreeSet", "HashMap", "HashSet", "LinkedList", "VecDeque"]),
    ("fmt", &["Debug", "Display"]),
    ("marker", &["PhantomData"]),
    ("ops", &["Deref", "DerefMut", "Range", "RangeInclusive"]),
    ("path", &["Path", "PathBuf"]),
    ("rc", &["Rc", "Weak"]),
    ("sync", &["Arc", "Mutex", "RwLock", "Weak"]),
];

/// The names by which strew knows a container, whatever module is written before them.
const KNOWN_TO_STREW: [&str; 11] = [
    "Option", "Box", "Rc", "Arc", "Term", "Vec", "VecDeque", "BTreeMap", "HashMap", "BTreeSet",
    "HashSet",
];

pub fn in_prelude(name: &str) -> Option<Target> {
    if PRIMITIVES.contains(&name) {
        return Some(Target::Standard(name.to_owned()));
    }
    let (module, _) = PRELUDE.iter().find(|(_, names)| names.contains(&name))?;
    Some(Target::Standard(format!("std::{module}::{name}")))
}

/// What `use module::*` has under the name.
pub fn in_module(module: &str, name: &str) -> Option<Target> {
    let short: &str = module.strip_prefix("std::")?;
    let has_name: bool = GLOBBED.iter().any(|(own, names)| *own == short && names.contains(&name));
    has_name.then(|| Target::Standard(format!("{module}::{name}")))
}

pub fn last_name(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// The path, or just its last name if the prelude has that.
pub fn shortest(path: &str) -> &str {
    let name: &str = last_name(path);
    // `use std::str;` names a module, but as a type the name still means the primitive.
    let is_primitive: bool = PRIMITIVES.contains(&name);
    let is_in_prelude: bool = in_prelude(name) == Some(Target::Standard(path.to_owned()));
    if is_primitive || is_in_prelude { name } else { path }
}

pub fn is_known_to_strew(name: &str) -> bool {
    KNOWN_TO_STREW.contains(&name)
}

/// Whether a sort of this name would hide one that every block's Rust code counts on.
pub fn is_taken(name: &str) -> bool {
    in_prelude(name).is_some()
}
