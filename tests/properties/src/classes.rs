//! Programs with classes, aliases and permissions. Each command has a line of its own, so that taking
//! out those that leak leaves an accepted program.

mod code;

use self::code::Code;
use crate::lattices::{LATTICES, Lattice};
use crate::tape::Tape;

const PERMISSIONS: [&str; 3] = ["p0", "p1", "p2"];

#[derive(Clone, Copy, PartialEq)]
enum Ty {
    Int,
    Object(usize),
    Cells,
    /// From `Int` to `Int`.
    Function,
}

/// It takes an `Int` and maybe an object. It calls only those with lower numbers, and itself with less.
#[derive(Clone, Copy)]
struct Method {
    number: usize,
    object: Option<usize>,
    result: Ty,
}

#[derive(Clone, Default)]
struct Class {
    parent: Option<usize>,
    group: usize,
    /// With those that it inherits.
    fields: Vec<(usize, Ty)>,
    methods: Vec<Method>,
}

pub(crate) struct Program {
    pub(crate) lattice: Lattice,
    pub(crate) lines: Vec<String>,
}

impl Program {
    pub(crate) fn text(&self) -> String {
        self.lines.join("\n") + "\n"
    }
}

struct Writer<'a, 'b> {
    tape: &'a mut Tape<'b>,
    lattice: Lattice,
    classes: Vec<Class>,
    names: usize,
    /// The fields so far that have no level.
    left_out: Vec<usize>,
    lines: Vec<String>,
}

pub(crate) fn program(tape: &mut Tape<'_>) -> Program {
    let lattice = tape.pick(&LATTICES);
    // The tape is too short for all the choices, so it seeds a longer one.
    let mut state = (0..8).fold(0u64, |all, _| all << 8 | tape.below(256) as u64);
    let bytes = Vec::from_iter((0..tape.below(40) * 400).map(|_| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 56) as u8
    }));
    let mut writer = Writer {
        tape: &mut Tape(bytes.iter()),
        lattice,
        classes: Vec::new(),
        names: 0,
        left_out: Vec::new(),
        lines: vec![lattice.declaration.to_owned()],
    };
    writer.lines.extend(PERMISSIONS.map(|it| format!("permission {it}")));
    for (name, bits) in lattice.levels {
        writer.lines.extend([
            format!("in{bits} :: Int^{name}"),
            format!("var out{bits} :: Int^{name} = 0"),
        ]);
    }
    for group in 0..=writer.tape.below(3) {
        writer.group(group);
    }
    Code::new(&mut writer, usize::MAX).main();
    Program { lattice, lines: writer.lines }
}

impl Writer<'_, '_> {
    fn fresh(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn extends(&self, class: usize, ancestor: usize) -> bool {
        std::iter::successors(Some(class), |&it| self.classes[it].parent).any(|it| it == ancestor)
    }

    fn group(&mut self, group: usize) {
        let (first, count) = (self.classes.len(), 1 + self.tape.below(3));
        for own in first..first + count {
            let parent = (own > 0 && !self.tape.one_in(4)).then(|| self.tape.below(own));
            let mut class = Class {
                parent,
                group,
                ..parent.map(|it| self.classes[it].clone()).unwrap_or_default()
            };
            for _ in 0..self.tape.below(3) + usize::from(parent.is_none()) {
                let held = if own > 0 { Ty::Object(self.tape.below(own)) } else { Ty::Int };
                class.fields.push((
                    self.fresh(),
                    self.tape.pick(&[
                        Ty::Int,
                        Ty::Int,
                        Ty::Int,
                        Ty::Int,
                        held,
                        held,
                        Ty::Cells,
                        Ty::Function,
                    ]),
                ));
            }
            for _ in 0..self.tape.below(3) + usize::from(parent.is_none()) {
                let (object, made) = (
                    self.tape.one_in(2).then(|| self.tape.below(first + count)),
                    Ty::Object(self.tape.below(first + count)),
                );
                class.methods.push(Method {
                    number: self.fresh(),
                    object,
                    result: self.tape.pick(&[
                        Ty::Int,
                        Ty::Int,
                        Ty::Int,
                        Ty::Int,
                        made,
                        Ty::Function,
                    ]),
                });
            }
            self.classes.push(class);
        }
        (first..first + count).for_each(|own| self.class(own, own == first));
    }

    /// Mostly none.
    fn level(&mut self, rarity: usize) -> String {
        if self.tape.one_in(rarity) {
            format!("^{}", self.tape.pick(self.lattice.levels).0)
        } else {
            String::new()
        }
    }

    fn written(&mut self, ty: Ty, rarity: usize, is_field: bool) -> String {
        let effect = if is_field || self.tape.one_in(2) {
            self.tape.pick(self.lattice.levels).0
        } else {
            "e"
        };
        let plain = match ty {
            Ty::Int => "Int".to_owned(),
            Ty::Object(class) => format!("C{class}"),
            Ty::Cells => format!("(Array Int{})", self.level(3)),
            Ty::Function => format!("(Int -[{effect}]-> Int)"),
        };
        plain + &self.level(rarity)
    }

    fn class(&mut self, own: usize, is_first: bool) {
        let class = self.classes[own].clone();
        let inherited = class.parent.map(|it| self.classes[it].clone()).unwrap_or_default();
        let has_parameter = class.parent.is_some_and(|it| self.classes[it].group < class.group)
            && inherited.fields.iter().any(|it| self.left_out.contains(&it.0));
        let stated = if has_parameter && self.tape.one_in(4) {
            format!("<{}>", self.tape.pick(self.lattice.levels).0)
        } else {
            String::new()
        };
        let grants = Vec::from_iter(PERMISSIONS.into_iter().filter(|_| !self.tape.one_in(3)));
        self.lines.push(format!(
            "{} C{own}{}{} {{",
            if is_first { "class" } else { "and" },
            class.parent.map(|it| format!(" extends C{it}{stated}")).unwrap_or_default(),
            if grants.is_empty() {
                String::new()
            } else {
                format!(" grants {}", grants.join(", "))
            },
        ));
        for &(number, ty) in &class.fields[inherited.fields.len()..] {
            let value = match ty {
                Ty::Int if self.tape.one_in(8) => {
                    format!("in{}", self.tape.pick(self.lattice.levels).1)
                }
                Ty::Int => "0".to_owned(),
                Ty::Object(held) => format!("new C{held}"),
                Ty::Cells => "array 2 0".to_owned(),
                Ty::Function => "fn n => n".to_owned(),
            };
            let ty = self.written(ty, if value.starts_with("in") { usize::MAX } else { 3 }, true);
            self.left_out.extend((ty == "Int").then_some(number));
            self.lines.push(format!("  var f{number} :: {ty} = {value}"));
        }
        for (index, &method) in class.methods.iter().enumerate() {
            if index >= inherited.methods.len() || self.tape.one_in(2) {
                self.method(own, method);
            }
        }
        self.lines.push("}".to_owned());
    }

    fn method(&mut self, class: usize, method: Method) {
        let object = method
            .object
            .map(|it| format!(" (o :: {})", self.written(Ty::Object(it), 12, false)))
            .unwrap_or_default();
        let arrow = if self.tape.one_in(6) {
            format!("-[{}]->", self.tape.pick(self.lattice.levels).0)
        } else {
            "::".to_owned()
        };
        let (given, result) =
            (self.written(Ty::Int, 8, false), self.written(method.result, 5, false));
        self.lines
            .push(format!("  method m{} (x :: {given}){object} {arrow} {result} =", method.number));
        Code::new(self, method.number).method(class, method);
    }
}
