//! Reads the files that the user names, and all that they import.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use sfun_ide::{Code, Diagnostic, MAX_FILE_BYTES, SourceFile};
use sfun_project::{Contents, Project, identity, source_files};

pub(crate) struct Sources {
    pub(crate) project: Project,
    /// Each once: those that are named, in order, and then their imports.
    pub(crate) files: Vec<SourceFile>,
    /// How many of them are named.
    roots: usize,
    /// What has been read of standard input.
    pub(crate) input: Vec<u8>,
    /// The paths as the user would write them.
    names: HashMap<SourceFile, String>,
    /// The same, for those that are files.
    paths: HashMap<SourceFile, PathBuf>,
}

impl Sources {
    /// A folder gives its `.sfun` files. Also returns why some could not be read.
    pub(crate) fn find(paths: &[PathBuf]) -> (Sources, Vec<String>) {
        Sources::read(paths.iter().flat_map(|path| -> Vec<_> {
            match !is_standard_input(path) && path.is_dir() {
                true => source_files(path).collect(),
                false => vec![Ok(path.clone())],
            }
        }))
    }

    /// The program whose main file is `path`. That comes first.
    pub(crate) fn program(path: &Path) -> io::Result<Sources> {
        let (sources, mut problems) = Sources::read([Ok(path.to_owned())].into_iter());
        problems.pop().map_or(Ok(sources), |problem| Err(io::Error::other(problem)))
    }

    fn read(paths: impl Iterator<Item = Result<PathBuf, String>>) -> (Sources, Vec<String>) {
        let mut project = Project::default();
        let (mut roots, mut problems) = (Vec::new(), Vec::new());
        let mut names = HashMap::from([(project.analyzer().prelude(), "<prelude>".to_owned())]);
        let (mut input, mut spelled) = (Vec::new(), HashMap::new());
        let (mut has_read_input, mut is_absolute) = (false, true);
        for path in paths {
            let read = path.and_then(|path| {
                is_absolute &= path.is_absolute();
                let (name, file) = match is_standard_input(&path) {
                    true if std::mem::replace(&mut has_read_input, true) => return Ok(()),
                    true => ("<stdin>".into(), read_standard_input(&mut project, &mut input)),
                    false => (path.to_string_lossy(), project.read(&path)),
                };
                let file = file.map_err(|reason| format!("cannot read {name}: {reason}"))?;
                names.entry(file).or_insert_with(|| name.into_owned());
                if !is_standard_input(&path) {
                    spelled.entry(file).or_insert_with(|| path.clone());
                }
                roots.push(file);
                Ok(())
            });
            problems.extend(read.err());
        }
        let count = roots.iter().collect::<HashSet<_>>().len();
        let files = project.link(roots);
        let here = identity(Path::new("."));
        for (file, path) in files.iter().filter_map(|&it| Some((it, project.path(it)?))) {
            let shown = || if is_absolute { path.to_owned() } else { relative(path, &here) };
            let shown = spelled.entry(file).or_insert_with(shown);
            names.entry(file).or_insert_with(|| shown.to_string_lossy().into_owned());
        }
        (Sources { project, files, roots: count, input, names, paths: spelled }, problems)
    }

    pub(crate) fn named(&self) -> &[SourceFile] {
        &self.files[..self.roots]
    }

    pub(crate) fn name(&self, file: SourceFile) -> &str {
        &self.names[&file]
    }

    /// Its path as the user would write it, but with no `.` or `..`. Outside the current folder
    /// that is absolute. `None` for the prelude and for standard input.
    pub(crate) fn normal_path(&self, file: SourceFile) -> Option<PathBuf> {
        let spelled = self.paths.get(&file)?;
        if spelled.components().all(|it| it != Component::ParentDir) {
            return Some(spelled.components().filter(|&it| it != Component::CurDir).collect());
        }
        // After a link, `..` does not undo the name before it.
        let real = self.project.path(file)?;
        let inside = real.strip_prefix(identity(Path::new("."))).ok();
        Some(inside.filter(|_| spelled.is_relative()).unwrap_or(real).to_owned())
    }

    /// Those of each file. Every import on a cycle has one for it, and only the first is kept.
    pub(crate) fn diagnostics(&self) -> impl Iterator<Item = Vec<Diagnostic>> {
        self.project.analyzer().warm_up(&self.files);
        let mut knots = HashSet::new();
        self.files.iter().map(move |&file| {
            let mut found = self.project.diagnostics(file);
            let knot = self.project.analyzer().knot(file);
            found.retain(|it| it.code != Code::NameImportCycle || knots.insert(knot));
            found
        })
    }

    /// For just before the process ends: freeing a database piece by piece takes a while.
    pub(crate) fn leave_to_the_system(self) {
        std::mem::forget(self);
    }
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Its imports are looked for in the current folder.
fn read_standard_input(project: &mut Project, bytes: &mut Vec<u8>) -> Result<SourceFile, String> {
    io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(bytes).map_err(|it| it.to_string())?;
    Ok(project.open_unnamed(Some(Path::new(".")), Contents::read(&bytes[..])?))
}

/// Both are absolute.
fn relative(path: &Path, base: &Path) -> PathBuf {
    let way = base
        .ancestors()
        .enumerate()
        .find_map(|(up, above)| Some((up, path.strip_prefix(above).ok()?)));
    let Some((up, down)) = way else { return path.to_owned() };
    std::iter::repeat_n(Component::ParentDir, up).chain(down.components()).collect()
}
