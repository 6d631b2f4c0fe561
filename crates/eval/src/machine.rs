//! Executes stack code. Frames live on the heap, so deep recursion is no danger.

use std::ops::ControlFlow;
use std::rc::Rc;

use crate::code::{Access, Initialiser, Op, Origin, Program, Test};
use crate::layout::Layout;
use crate::memory::{self, BYTES_BETWEEN_MEASUREMENTS, STEPS_BETWEEN_MEASUREMENTS};
use crate::primitives::{self, Fault};
use crate::value::{Array, Fields, Value, heap_bytes};

const MAX_WAITING_CALLS: usize = 5_000_000;

struct Frame {
    function: u32,
    captured: Rc<Fields>,
    next: usize,
    /// Where its slots start on the stack.
    base: usize,
    gives_unit: bool,
}

struct Machine<'a> {
    program: &'a Program,
    print: &'a mut dyn FnMut(&str) -> ControlFlow<()>,
    globals: Vec<Value>,
    stack: Vec<Value>,
    waiting: Vec<Frame>,
    steps_left: u64,
    /// What values and stacks may take before memory is measured again.
    measures_at: usize,
}

/// A fault comes with its place, and then that of each call that is waiting, innermost first.
pub(crate) fn run(
    program: &Program,
    max_steps: u64,
    print: &mut dyn FnMut(&str) -> ControlFlow<()>,
) -> Result<(), (Fault, Vec<Origin>)> {
    let mut machine = Machine {
        program,
        print,
        globals: Vec::new(),
        stack: Vec::new(),
        waiting: Vec::new(),
        steps_left: max_steps,
        measures_at: BYTES_BETWEEN_MEASUREMENTS,
    };
    for global in &program.globals {
        let value = match global {
            Initialiser::Input(value) => value.clone(),
            Initialiser::Code(function) => machine.evaluate(*function).map_err(|(fault, at)| {
                let place =
                    |it: &Frame| program.functions[it.function as usize].code[it.next - 1].1;
                (
                    fault,
                    std::iter::once(at).chain(machine.waiting.iter().rev().map(place)).collect(),
                )
            })?,
        };
        machine.globals.push(value);
    }
    Ok(())
}

impl Machine<'_> {
    fn evaluate(&mut self, function: u32) -> Result<Value, (Fault, Origin)> {
        let mut frame = self.enter(function, Fields::new(Vec::new()), Value::Unit);
        loop {
            let (op, origin) = &self.program.functions[frame.function as usize].code[frame.next];
            frame.next += 1;
            self.steps_left = self.steps_left.checked_sub(1).ok_or((Fault::OutOfSteps, *origin))?;
            match self.step(op, &mut frame) {
                Ok(None) if self.is_out_of_memory() => {
                    return Err((Fault::OutOfMemory, *origin));
                }
                Ok(None) => {}
                Ok(Some(result)) => return Ok(result),
                Err(fault) => return Err((fault, *origin)),
            }
        }
    }

    fn is_out_of_memory(&mut self) -> bool {
        let stack_bytes = size_of_val(&self.stack[..]) + size_of_val(&self.waiting[..]);
        let counted = heap_bytes() + stack_bytes;
        if counted <= self.measures_at
            && !self.steps_left.is_multiple_of(STEPS_BETWEEN_MEASUREMENTS)
        {
            return false;
        }
        self.measures_at = counted + BYTES_BETWEEN_MEASUREMENTS;
        let growing = memory::growing_bytes(&self.stack) + memory::growing_bytes(&self.waiting);
        memory::is_exhausted(stack_bytes, growing)
    }

    /// Returns the result once the outermost frame has returned.
    fn step(&mut self, op: &Op, frame: &mut Frame) -> Result<Option<Value>, Fault> {
        match op {
            Op::Constant(value) => self.stack.push(value.clone()),
            Op::Load(access) => self.stack.push(self.load(*access, frame)),
            Op::Store(slot) => {
                let value = self.pop();
                self.stack[frame.base + slot] = value;
            }
            Op::StoreGlobal(index) => self.globals[*index] = self.pop(),
            Op::Box => {
                let value = self.pop();
                self.stack.push(Value::array(vec![value], Value::Unit));
            }
            Op::ReadCell => {
                let (array, index) = self.pop_cell()?;
                self.stack.push(array.get(index));
            }
            Op::WriteCell => {
                let (value, (array, index)) = (self.pop(), self.pop_cell()?);
                array.set(index, value);
            }
            Op::Discard => drop(self.pop()),
            Op::Pair => {
                let (second, first) = (self.pop(), self.pop());
                self.stack.push(Value::pair(first, second));
            }
            Op::List(length) => {
                let list = Value::list(self.stack.drain(self.stack.len() - length..));
                self.stack.push(list);
            }
            Op::Construct(layout, indices) => {
                let fields = self.fill(vec![Value::Unit; indices.len()], indices);
                self.stack.push(Value::Data(*layout, fields));
            }
            Op::Update(indices) => {
                let Value::Data(layout, old) =
                    self.stack.remove(self.stack.len() - indices.len() - 1)
                else {
                    return Err(Fault::IllTyped);
                };
                let fields = self.fill(old.to_vec(), indices);
                self.stack.push(Value::Data(layout, fields));
            }
            Op::Part(index) => {
                let whole = self.pop();
                self.stack.push(whole.parts().get(*index).ok_or(Fault::IllTyped)?.clone());
            }
            Op::Test(slot, test, target) => {
                let passes = match (test, &self.stack[frame.base + slot]) {
                    (Test::Equals(expected), value) => primitives::equal(expected, value)?,
                    (Test::IsCons, value) => matches!(value, Value::Cons(_)),
                    (Test::HasLayout(layout), value) => {
                        matches!(value, Value::Data(own, _) if own == layout)
                    }
                };
                if !passes {
                    frame.next = *target;
                }
            }
            Op::Closure(function, captures) => {
                let captured = captures.iter().map(|&access| self.load(access, frame)).collect();
                self.stack.push(Value::Closure(*function, Fields::new(captured)));
            }
            Op::Object { layout, fields, has_parent } => {
                let own = self.stack.split_off(self.stack.len() - fields);
                let parent = has_parent.then(|| self.pop_object()).transpose()?;
                let inherited =
                    parent.iter().flat_map(|(_, all)| (0..all.size()).map(|it| all.get(it as i64)));
                self.stack.push(Value::Object(
                    *layout,
                    Array::new(inherited.chain(own).collect(), Value::Unit),
                ));
            }
            Op::Method(name) => {
                let found = Layout::lineage(&self.program.layouts, self.pop_object()?.0)
                    .find_map(|it| it.1.get(name));
                self.stack
                    .push(Value::Closure(*found.ok_or(Fault::IllTyped)?, Fields::new(Vec::new())));
            }
            Op::Is(class) | Op::Cast(class) => {
                let (own, fields) = self.pop_object()?;
                let fits = Layout::lineage(&self.program.layouts, own).any(|it| it.0 == *class);
                self.stack.push(match op {
                    Op::Is(_) => Value::Bool(fits),
                    _ => fits.then_some(Value::Object(own, fields)).ok_or(Fault::WrongClass)?,
                });
            }
            Op::Permissions(kept, added) => {
                let given = self.pop();
                let all = kept.iter().filter(|&&it| has_permission(&given, it)).chain(added);
                self.stack.push(Value::list(all.map(|&it| Value::Int(it))));
            }
            Op::Has(permission) => {
                let given = self.pop();
                self.stack.push(Value::Bool(has_permission(&given, *permission)));
            }
            Op::Unary(op) => {
                let operand = self.pop();
                self.stack.push(primitives::unary(*op, &operand)?);
            }
            Op::Binary(op) => {
                let (right, left) = (self.pop(), self.pop());
                self.stack.push(primitives::binary(*op, &left, &right)?);
            }
            Op::Jump(target) => frame.next = *target,
            Op::JumpUnless(target) => {
                if !self.pop_condition()? {
                    frame.next = *target;
                }
            }
            Op::ShortCircuit(decisive, target) => {
                if self.pop_condition()? == *decisive {
                    self.stack.push(Value::Bool(*decisive));
                    frame.next = *target;
                }
            }
            Op::Call => self.call(frame, false)?,
            Op::TailCall => self.call(frame, true)?,
            Op::ResultIsUnit => frame.gives_unit = true,
            Op::Return => {
                let result = if frame.gives_unit { Value::Unit } else { self.pop() };
                self.stack.truncate(frame.base);
                let Some(caller) = self.waiting.pop() else { return Ok(Some(result)) };
                *frame = caller;
                self.stack.push(result);
            }
        }
        Ok(None)
    }

    /// Moves an operand to each of these `indices` of `fields`.
    fn fill(&mut self, mut fields: Vec<Value>, indices: &[usize]) -> Rc<Fields> {
        for (&index, value) in
            indices.iter().zip(self.stack.drain(self.stack.len() - indices.len()..))
        {
            fields[index] = value;
        }
        Fields::new(fields)
    }

    fn call(&mut self, frame: &mut Frame, is_tail: bool) -> Result<(), Fault> {
        let (argument, callee) = (self.pop(), self.pop());
        let Value::Closure(function, captured) = callee else {
            self.stack.push(primitives::apply(
                &callee,
                argument,
                &self.program.layouts,
                self.print,
            )?);
            return Ok(());
        };
        if is_tail {
            self.stack.truncate(frame.base);
            *frame =
                Frame { gives_unit: frame.gives_unit, ..self.enter(function, captured, argument) };
        } else if self.waiting.len() < MAX_WAITING_CALLS {
            let caller = std::mem::replace(frame, self.enter(function, captured, argument));
            self.waiting.push(caller);
        } else {
            return Err(Fault::TooDeep(MAX_WAITING_CALLS));
        }
        Ok(())
    }

    fn enter(&mut self, function: u32, captured: Rc<Fields>, argument: Value) -> Frame {
        let base = self.stack.len();
        self.stack.push(argument);
        self.stack.resize(base + self.program.functions[function as usize].slots, Value::Unit);
        Frame { function, captured, next: 0, base, gives_unit: false }
    }

    fn load(&self, access: Access, frame: &Frame) -> Value {
        match access {
            Access::Local(slot) => self.stack[frame.base + slot].clone(),
            Access::Global(index) => self.globals[index].clone(),
            Access::Captured(index) => frame.captured[index].clone(),
            Access::Own => Value::Closure(frame.function, frame.captured.clone()),
        }
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("the compiler balances the stack")
    }

    fn pop_cell(&mut self) -> Result<(Rc<Array>, i64), Fault> {
        match (self.pop(), self.pop()) {
            (Value::Int(index), Value::Array(array) | Value::Object(_, array)) => {
                Ok((array, index))
            }
            _ => Err(Fault::IllTyped),
        }
    }

    fn pop_object(&mut self) -> Result<(u32, Rc<Array>), Fault> {
        if let Value::Object(layout, fields) = self.pop() {
            Ok((layout, fields))
        } else {
            Err(Fault::IllTyped)
        }
    }

    fn pop_condition(&mut self) -> Result<bool, Fault> {
        if let Value::Bool(value) = self.pop() { Ok(value) } else { Err(Fault::IllTyped) }
    }
}

fn has_permission(list: &Value, permission: i64) -> bool {
    let mut rests = std::iter::successors(Some(list), |it| it.parts().get(1));
    rests.any(|it| matches!(it.parts(), [Value::Int(own), _] if *own == permission))
}
