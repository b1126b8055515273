//! What depends on who calls whom: which functions are emitted, their bounds, and their stack
//! guards.

use strew_base::sorted::Map;
use strew_base::sorted::sort_by;
use strew_base::stack::deeper;

use super::builder::Demands;
use crate::form::shorthand::*;
use crate::form::{Block, Closure, Expr, Function, Given, Key, Local, Need, Statement};

/// The most frames that may pile up between two checks of the stack.
const UNGUARDED_CALLS: usize = 24;

/// What some lowered code depends on.
pub struct Uses {
    pub calls: Vec<Key>,
    pub demands: Demands,
}

#[derive(Default)]
pub struct CallGraph {
    places: Map<Key, usize>,
    vertices: Vec<Vertex>,
}

struct Vertex {
    key: Key,
    function: Function,
    uses: Uses,
    is_reached: bool,
    is_open: bool,
    is_guarded: bool,
    /// The longest chain of unguarded calls that starts here, once that is known.
    height: Option<usize>,
}

impl Uses {
    pub fn of(bodies: &[&Block], demands: Demands) -> Uses {
        let mut calls: Vec<Key> = Vec::new();
        for body in bodies {
            body.any(&mut |part| {
                if let Expr::Function(key) = part {
                    calls.push(*key);
                }
                false
            });
        }
        sort_by(&mut calls, &|a, b| a.cmp(b));
        calls.dedup();
        Uses { calls, demands }
    }

    /// The functions whose needs are its needs too.
    pub fn dependencies(&self) -> impl Iterator<Item = Key> {
        self.calls.iter().chain(&self.demands.stand_ins).copied()
    }
}

impl CallGraph {
    pub fn contains(&self, key: Key) -> bool {
        self.places.contains_key(&key)
    }

    pub fn add(&mut self, key: Key, function: Function, uses: Uses) {
        self.places.insert(key, self.vertices.len());
        let vertex = Vertex {
            key,
            function,
            uses,
            is_reached: false,
            is_open: false,
            is_guarded: false,
            height: None,
        };
        self.vertices.push(vertex);
    }

    /// Gives each function the needs of all that it calls. Every function must have been added.
    pub fn spread_needs(&mut self) {
        let mut callers: Vec<Vec<usize>> = vec![Vec::new(); self.vertices.len()];
        let mut pending: Vec<(usize, Need)> = Vec::new();
        for (place, vertex) in self.vertices.iter().enumerate() {
            for callee in vertex.uses.dependencies() {
                callers[self.places[&callee]].push(place);
            }
            for &need in &vertex.uses.demands.needs {
                pending.push((place, need));
            }
        }
        while let Some((place, need)) = pending.pop() {
            let Vertex { key, function, .. } = &mut self.vertices[place];
            let Err(position) = function.needs.binary_search(&need) else { continue };
            function.needs.insert(position, need);
            let key = *key;
            for &caller in &callers[place] {
                // Bounds come from stand-ins too, but only a real call passes parameters.
                let is_called = self.vertices[caller].uses.calls.binary_search(&key).is_ok();
                let is_passed = match need {
                    Need::Context(_) => is_called,
                    Need::Memo(..) => is_called && key.takes_memos(),
                    _ => true,
                };
                if is_passed {
                    pending.push((caller, need));
                }
            }
        }
    }

    pub fn for_each_function(&mut self, each: &mut dyn FnMut(Key, &mut Function, &mut Demands)) {
        for vertex in &mut self.vertices {
            each(vertex.key, &mut vertex.function, &mut vertex.uses.demands);
        }
    }

    /// The needs of code outside the functions, once they have been spread.
    pub fn needs_of(&self, uses: &Uses) -> Vec<Need> {
        let mut needs: Vec<Need> = uses.demands.needs.clone();
        for callee in uses.dependencies() {
            needs.extend(&self.vertices[self.places[&callee]].function.needs);
        }
        sort_by(&mut needs, &|a, b| a.cmp(b));
        needs.dedup();
        needs
    }

    /// Marks all that the function calls as reached, and a function on every cycle and every long
    /// chain as guarded. Gives its height.
    pub fn reach(&mut self, key: Key) -> usize {
        let place = self.places[&key];
        let vertex = &mut self.vertices[place];
        if let Some(height) = vertex.height {
            return height;
        }
        // A child's visit is passed through, so that a guard comes after its test for idle nodes.
        let is_passed_through = matches!(key, Key::Child(..) | Key::BorrowedChild(..));
        if vertex.is_open && !is_passed_through {
            vertex.is_guarded = true;
            return 0;
        }
        vertex.is_open = true;
        vertex.is_reached = true;
        let mut height = 1;
        for callee in vertex.uses.calls.clone() {
            height = height.max(1 + deeper(|| self.reach(callee)));
        }
        let vertex = &mut self.vertices[place];
        vertex.is_guarded |= height > UNGUARDED_CALLS || vertex.uses.demands.calls_host;
        *vertex.height.insert(if vertex.is_guarded { 0 } else { height })
    }

    /// The functions that have been reached, in the order of their keys, each with what it demands.
    pub fn into_reached(self) -> Vec<(Key, Function, Demands)> {
        let mut reached: Vec<(Key, Function, Demands)> = Vec::new();
        for mut vertex in self.vertices {
            if vertex.is_reached {
                if vertex.is_guarded {
                    guard(vertex.key, &mut vertex.function);
                }
                reached.push((vertex.key, vertex.function, vertex.uses.demands));
            }
        }
        sort_by(&mut reached, &|a, b| a.0.cmp(&b.0));
        reached
    }
}

/// Has the function start again on a new stack segment if the stack is low.
fn guard(key: Key, function: &mut Function) {
    let mut arguments: Vec<Local> = match function.given {
        Given::Place(_) => vec![Local::CX, Local::PLACE],
        Given::Context => vec![Local::CX],
        Given::Stack => vec![Local::STACK],
        Given::Nothing => return,
    };
    let first = arguments[0];
    arguments.extend(function.parameters.iter().map(|(local, _)| *local));
    let again = Closure { moves: true, ..Closure::new(&[first], call(key, values_of(&arguments))) };
    let grown = if first == Local::CX {
        context("grow", exprs![again])
    } else {
        runtime("Stack::grow", exprs![again])
    };
    let if_low = Block::new(vec![Statement::Do(give_back(grown))]);
    let check = choose(ask(Local::STACK, "is_low"), if_low, Block::default());
    function.body.statements.insert(0, Statement::Do(check));
}
