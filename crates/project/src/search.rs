//! Finds the source files under a folder, leaving out those that are hidden or ignored.
//!
//! A file that is skipped is a leak that nobody is told of, so `.gitignore` counts just as in Git.
//! The `ignore` crate matches the patterns. Its own walk differs from Git: it reads ignore files
//! above the top of a repository and through links, and takes `{a,b}` for a choice.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::disk::{EXTENSION, identity};

/// The ignore files that hold in a folder. Of those that speak of a path, the last decides.
#[derive(Default, Clone)]
struct Rules {
    is_in_repository: bool,
    of_git: Vec<Gitignore>,
    /// From `.ignore` files, which need no repository and overrule Git's.
    of_tools: Vec<Gitignore>,
}

impl Rules {
    /// The rules for the entries of `folder`, if these are the rules for `folder` itself.
    fn inside(mut self, folder: &Path) -> Rules {
        if folder.join(".git").exists() {
            let global = ignore::gitignore::gitconfig_excludes_path();
            let files = global.into_iter().chain([folder.join(".git/info/exclude")]);
            let of_git = files.filter_map(|file| patterns(folder, &file)).collect();
            self = Rules { is_in_repository: true, of_git, of_tools: Vec::new() };
        }
        let gitignore = folder.join(".gitignore");
        if self.is_in_repository && !gitignore.is_symlink() {
            self.of_git.extend(patterns(folder, &gitignore));
        }
        self.of_tools.extend(patterns(folder, &folder.join(".ignore")));
        self
    }

    fn skip(&self, path: &Path, is_folder: bool) -> bool {
        let all = self.of_git.iter().chain(&self.of_tools).rev();
        match all.map(|file| file.matched(path, is_folder)).find(|verdict| !verdict.is_none()) {
            Some(verdict) => verdict.is_ignore(),
            None => path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")),
        }
    }
}

fn patterns(folder: &Path, file: &Path) -> Option<Gitignore> {
    let bytes = file.is_file().then(|| std::fs::read(file))?.ok()?;
    let mut builder = GitignoreBuilder::new(folder);
    builder.allow_unclosed_class(false);
    let text = String::from_utf8_lossy(&bytes);
    for glob in text.trim_start_matches('\u{feff}').lines().filter_map(as_glob) {
        // A pattern that is malformed matches nothing, in Git too.
        let _ = builder.add_line(None, &glob);
    }
    builder.build().ok()
}

/// Spells `pattern` so that the `ignore` crate reads it as Git does. `None` if it matches nothing.
fn as_glob(pattern: &str) -> Option<String> {
    let (mut glob, mut rest) = (String::new(), pattern.chars());
    while let Some(next) = rest.next() {
        match next {
            // Git takes off a last slash first, which leaves the backslash with nothing to escape.
            '\\' if rest.as_str().trim_end_matches(' ') == "/" => return None,
            '\\' => glob.extend([next, rest.next()?]),
            '{' | '}' => glob.extend(['\\', next]),
            '*' if glob.ends_with("**") && !glob.ends_with("\\**") => {}
            _ => glob.push(next),
        }
    }
    Some(glob)
}

/// The `.sfun` files under `folder` that are neither hidden nor ignored, in order. A link that
/// leads nowhere counts, so that it can be reported. A link to a folder is not followed.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    let real = identity(folder);
    let above = Vec::from_iter(real.ancestors().skip(1));
    let rules = above.into_iter().rev().fold(Rules::default(), Rules::inside);
    let mut found = Vec::new();
    search(folder, &real, rules, &mut found);
    found.into_iter()
}

/// `spelled` and `real` are one folder. The system's limit on a path bounds the depth.
fn search(spelled: &Path, real: &Path, rules: Rules, found: &mut Vec<Result<PathBuf, String>>) {
    let mut entries: Vec<_> = match spelled.read_dir().and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => {
            return found.push(Err(format!("cannot search {}: {error}", spelled.display())));
        }
    };
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let rules = rules.inside(real);
    for entry in entries {
        let (path, real) = (entry.path(), real.join(entry.file_name()));
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        let is_source = path.extension().is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION));
        if !(is_folder || is_source) || rules.skip(&real, is_folder) {
            continue;
        }
        if is_folder {
            search(&path, &real, rules.clone(), found);
        } else if path.is_file() || !path.exists() {
            found.push(Ok(path));
        }
    }
}
