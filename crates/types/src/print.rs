//! Types as they would be declared.

use std::fmt::Write;
use std::sync::Arc;

use reknit_core::{RuleBook, Symbol};
use reknit_front::{Action, Statement};
use reknit_infer::{Direction, Flow, Uses};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declared::{Form, TypeId};
use crate::head::{ARRAY, CONS, Head};
use crate::outline::{ClassId, Outline};
use crate::program::Program;
use crate::sides::Side;

/// A union with more characters than this gets a name.
const INLINE: usize = 48;
/// What lies deeper in a type is printed as `any`.
const DEPTH: usize = 12;
/// The same for what follows this many parts of one signature.
const PARTS: usize = 2_000;

/// Several inputs, or a tuple, a function or a union of one, get brackets.
fn arrow(inputs: &[String], outputs: &[String]) -> String {
    let outputs = outputs.join(", ");
    match inputs {
        [only] if !only.starts_with('(') && !has_outside_brackets(only, " -> ") => {
            format!("{only} -> {outputs}")
        }
        _ => format!("({}) -> {outputs}", inputs.join(", ")),
    }
}

fn has_outside_brackets(text: &str, sign: &str) -> bool {
    let mut depth = 0;
    text.char_indices().any(|(at, c)| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth == 0 && text[at..].starts_with(sign)
    })
}

fn union(alternatives: &[String]) -> String {
    let needs_brackets = |own: &str| alternatives.len() > 1 && has_outside_brackets(own, " -> ");
    let shown =
        alternatives.iter().map(|own| if needs_brackets(own) { format!("({own})") } else { own.clone() });
    shown.collect::<Vec<_>>().join(" | ")
}

fn applied(name: &str, parts: &[String]) -> String {
    if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(", ")) }
}

fn node(program: &Program, head: Head, parts: &[String]) -> String {
    match head {
        ARRAY => format!("[|{}|]", parts.concat()),
        Head::Function => arrow(&parts[..parts.len() - 1], &parts[parts.len() - 1..]),
        _ => match head.constructor(&program.symbols) {
            Some(symbol) if program.symbols.is_capital(symbol) => {
                applied(program.symbols.name(symbol), parts)
            }
            symbol => format!("{}({})", symbol.map_or("", |own| program.symbols.name(own)), parts.join(", ")),
        },
    }
}

/// A declared type, with these names for its variables.
pub fn written(program: &Program, id: TypeId, variables: &[Box<str>]) -> String {
    let (form, parts) = program.declared.get(id);
    let parts: Vec<String> = parts.iter().map(|&part| written(program, part, variables)).collect();
    match form {
        Form::Int => "int".to_owned(),
        Form::Float => "float".to_owned(),
        Form::Number => "number".to_owned(),
        Form::Text => "text".to_owned(),
        Form::Any => "any".to_owned(),
        Form::Variable(number) => variables[number as usize].to_string(),
        Form::List => format!("[{}]", parts.concat()),
        Form::Node(head) => node(program, head, &parts),
        Form::Function(_) => node(program, Head::Function, &parts),
        Form::Union => union(&parts),
        Form::Named(number) => applied(&program.declared.definitions[number].name.key, &parts),
    }
}

/// The declarations that the printer has made up, each with its body.
#[derive(Default)]
struct Names {
    by_body: FxHashMap<String, String>,
    taken: FxHashSet<String>,
    text: String,
}

/// Prints the classes of one signature, or of the body of one made-up type.
struct Printer<'a, 'p> {
    program: &'a Program<'p>,
    outline: &'a Outline,
    names: &'a mut Names,
    variables: Vec<ClassId>,
    /// The classes whose made-up types are being printed, outermost first.
    open: Vec<ClassId>,
    parts: usize,
}

fn variable(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}

impl Printer<'_, '_> {
    /// The heads of a class as an input or as an output, and whether it has a variable besides.
    fn heads(&self, id: ClassId, is_input: bool) -> (Vec<Head>, bool) {
        let class = self.outline.class(id);
        let is_shaped = class.gives.iter().any(|head| !head.is_number()) && self.is_recursive(id);
        let has = |head: &&Head| {
            class.takes.contains(head)
                || class.gives.contains(head) && (!is_input || class.is_open && is_shaped)
        };
        let heads: Vec<Head> = class.fields.keys().filter(has).copied().collect();
        let is_plain = heads.iter().any(|head| head.is_list() || head.is_tuple(&self.program.symbols));
        let has_variable =
            heads.is_empty() || class.is_open && !is_plain && !(is_shaped && class.takes.is_empty());
        (heads, has_variable)
    }

    /// The classes inside one, at any depth.
    fn inner(&self, id: ClassId) -> Vec<ClassId> {
        let (mut found, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
        let mut current = Some(id);
        while let Some(id) = current {
            let fields =
                self.outline.class(id).fields.values().flatten().map(|&field| self.outline.root(field));
            found.extend(fields.filter(|&field| seen.insert(field)));
            current = found.get(next).copied();
            next += 1;
        }
        found
    }

    fn is_recursive(&self, id: ClassId) -> bool {
        self.inner(id).contains(&self.outline.root(id))
    }

    fn variable(&mut self, id: ClassId) -> String {
        let known = self.variables.iter().position(|&own| own == id);
        self.variables.extend(known.is_none().then_some(id));
        variable(known.unwrap_or(self.variables.len() - 1))
    }

    fn print(&mut self, id: ClassId, is_input: bool, depth: usize) -> String {
        let id = self.outline.root(id);
        self.parts += 1;
        if depth > DEPTH || self.parts > PARTS {
            return "any".to_owned();
        }
        let (heads, _) = self.heads(id, is_input);
        if let Some(declared) = self.declared(id, &heads, is_input, depth) {
            return declared;
        }
        let class = self.outline.class(id);
        let mut others =
            class.fields.iter().flat_map(|(&head, fields)| if head == CONS { &fields[..1] } else { fields });
        let has_name = heads.iter().any(|head| head.constructor(&self.program.symbols).is_some());
        let is_in =
            |&field: &ClassId| self.outline.root(field) == id || has_name && self.inner(field).contains(&id);
        if !heads.is_empty() && others.any(is_in) {
            return self.named(id, is_input);
        }
        let before = self.variables.len();
        let text = self.alternatives(id, is_input, depth);
        if text.len() > INLINE && has_name {
            self.variables.truncate(before);
            return self.named(id, is_input);
        }
        text
    }

    fn alternatives(&mut self, id: ClassId, is_input: bool, depth: usize) -> String {
        let ((heads, has_variable), class) = (self.heads(id, is_input), self.outline.class(id));
        let has = |head| heads.contains(&head);
        let mut texts = Vec::new();
        match (has(Head::Int), has(Head::Float)) {
            _ if has(Head::Number) && !has(Head::Float) && class.takes.contains(&Head::Int) => {
                texts.push("int".to_owned())
            }
            _ if has(Head::Number) => texts.push("number".to_owned()),
            (true, true) => texts.push("number".to_owned()),
            (false, true) => texts.push("float".to_owned()),
            (is_int, false) => texts.extend((is_int || has(Head::MaybeInt)).then(|| "int".to_owned())),
        }
        if heads.iter().any(|head| head.is_list()) {
            let element = class.fields.get(&CONS).map(|fields| self.print(fields[0], is_input, depth + 1));
            texts.push(match element {
                Some(element) if element == "int" && class.is_text => "text".to_owned(),
                Some(element) => format!("[{element}]"),
                None if class.is_text => "text".to_owned(),
                None => format!("[{}]", self.variable(usize::MAX - id)),
            });
        }
        for &head in
            heads.iter().filter(|head| matches!(head, Head::Agent(_) | Head::Function) && !head.is_list())
        {
            let fields = &class.fields[&head];
            let flips = |number| head == Head::Function && number + 1 < fields.len();
            let parts: Vec<String> = fields
                .iter()
                .enumerate()
                .map(|(n, &field)| self.print(field, is_input != flips(n), depth + 1))
                .collect();
            texts.push(node(self.program, head, &parts));
        }
        if heads.iter().any(|head| matches!(head, Head::Opaque(_))) {
            return "any".to_owned();
        }
        texts.extend(has_variable.then(|| self.variable(id)));
        union(&texts)
    }

    /// The declared type that has the constructors of a class, if there is one.
    fn declared(&mut self, id: ClassId, heads: &[Head], is_input: bool, depth: usize) -> Option<String> {
        let declared = &self.program.declared;
        heads.first()?.constructor(&self.program.symbols)?;
        let definition = declared.definitions.iter().find(|own| {
            let shape = declared.shape(own.body);
            heads.iter().all(|&head| shape.fields(head).is_some())
                && (!is_input || heads.len() == shape.heads.len() || self.outline.class(id).is_open)
        })?;
        let (mut arguments, mut seen) = (vec![None; definition.parameters], FxHashSet::default());
        let mut pending = vec![(definition.body, id)];
        while let Some((written, class)) = pending.pop() {
            if let Form::Variable(number) = declared.get(written).0 {
                arguments[number as usize].get_or_insert(class);
            } else if seen.insert((written, self.outline.root(class))) {
                for (head, types) in &declared.shape(written).heads {
                    let fields = self.outline.class(class).fields.get(head).into_iter().flatten();
                    pending.extend(types.iter().copied().zip(fields.copied()));
                }
            }
        }
        let argument = |(number, class): (usize, Option<ClassId>)| match class {
            Some(class) => self.print(class, is_input, depth + 1),
            None => self.variable(usize::MAX / 2 - 64 * id - number),
        };
        Some(applied(
            &definition.name.key,
            &arguments.into_iter().enumerate().map(argument).collect::<Vec<_>>(),
        ))
    }

    /// Makes up a type for a class. Its parameters are all the variables inside it.
    fn named(&mut self, id: ClassId, is_input: bool) -> String {
        let mut parameters: Vec<ClassId> = Vec::new();
        for inner in [id].into_iter().chain(self.inner(id)) {
            if !parameters.contains(&inner) && self.heads(inner, is_input).1 {
                parameters.push(inner);
            }
        }
        let name = match self.open.iter().position(|&own| own == id) {
            Some(at) => format!("#{at}#"),
            None => self.declare(id, is_input, &parameters),
        };
        applied(&name, &parameters.into_iter().map(|own| self.variable(own)).collect::<Vec<_>>())
    }

    fn declare(&mut self, id: ClassId, is_input: bool, parameters: &[ClassId]) -> String {
        let outer = std::mem::replace(&mut self.variables, parameters.to_vec());
        let (own, start) = (format!("#{}#", self.open.len()), self.names.text.len());
        self.open.push(id);
        let mut body = self.alternatives(id, is_input, self.open.len());
        self.open.pop();
        // One that nothing is known of, such as the element of `[]`.
        for number in (parameters.len()..self.variables.len()).rev() {
            body = replace_word(&body, &variable(number), "any");
        }
        self.variables = outer;
        let depends_on_outer = body.replace(&own, "").contains('#') || self.names.text.len() > start;
        let key = body.replace(&own, "#");
        if let Some(name) = self.names.by_body.get(&key).filter(|_| !depends_on_outer) {
            return name.clone();
        }
        let symbols = &self.program.symbols;
        let constructors = self.outline.class(id).fields.keys().filter_map(|head| head.constructor(symbols));
        let widest =
            constructors.max_by_key(|&own| symbols.arity(own)).map_or("Data", |own| symbols.member_name(own));
        let stem = format!("{}{}Type", widest[..1].to_uppercase(), &widest[1..]);
        let numbered = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        let name =
            numbered.into_iter().find(|name| self.names.taken.insert(name.clone())).unwrap_or_default();
        let parameters: Vec<String> = (0..parameters.len()).map(variable).collect();
        let inner = self.names.text.split_off(start);
        self.names.text +=
            &format!("{inner}type {} = {body};\n", applied(&name, &parameters)).replace(&own, &name);
        self.names.by_body.insert(key, name.clone());
        name
    }
}

fn replace_word(text: &str, old: &str, new: &str) -> String {
    let is_letter = |c: char| c.is_alphanumeric() || "_'.".contains(c);
    let pieces = text.split_inclusive(|c| !is_letter(c));
    pieces
        .map(|piece| {
            if piece.trim_end_matches(|c| !is_letter(c)) == old {
                piece.replacen(old, new, 1)
            } else {
                piece.to_owned()
            }
        })
        .collect()
}

/// Which ports are outputs is a matter of habit where the rules leave it open, so `infer` is asked.
fn directions(program: &Program, statements: &[Statement]) -> Flow {
    let mut book = RuleBook::default();
    book.symbols = program.symbols.clone().into_owned();
    let mut uses = Uses { functions: program.callers_first.clone(), nets: Vec::new() };
    let mut names = FxHashMap::default();
    for statement in statements {
        match &statement.action {
            Action::Rule { rule, .. } => book.define(Arc::clone(rule)),
            Action::Net { net, free } => {
                let mut number = |text| {
                    let next = names.len();
                    *names.entry(text).or_insert(next)
                };
                uses.nets.push((net, free.iter().map(|name| number(&*name.text)).collect()));
            }
            _ => {}
        }
    }
    Flow::with_uses(&book, &uses)
}

pub fn signatures(program: &Program, statements: &[Statement], only: Option<Symbol>) -> String {
    let mut functions: Vec<Symbol> = only.map_or_else(|| program.callers_first.clone(), |only| vec![only]);
    functions.sort_by_key(|&own| program.function(own).rules.first());
    let (flow, mut names, mut lines) = (std::cell::OnceCell::new(), Names::default(), String::new());
    names.taken.extend(program.declared.definitions.iter().map(|own| own.name.key.to_string()));
    let mut steps = 8 * program.budget;
    for function in functions {
        let (name, own) = (program.symbols.name(function), program.function(function));
        if let Some(signature) =
            program.signature(function).filter(|signature| !signature.is_trusted || own.rules.is_empty())
        {
            let ports: Vec<String> =
                signature.ports.iter().map(|port| written(program, port.0, &signature.variables)).collect();
            _ = writeln!(
                lines,
                "{name} :: {};",
                arrow(&ports[signature.outputs..], &ports[..signature.outputs])
            );
            continue;
        }
        if own.rules.is_empty() {
            continue;
        }
        let flow = flow.get_or_init(|| directions(program, statements));
        let ports = 0..program.symbols.arity(function);
        let are_outputs: Vec<bool> =
            ports.map(|port| flow.direction(function, port) == Direction::Out).chain([false]).collect();
        let Some(outline) = Outline::new(program, function, &are_outputs, &mut steps) else {
            steps = 0;
            _ = writeln!(lines, "// {name}: not inferred, since that would take too long");
            continue;
        };
        let mut printer = Printer {
            program,
            outline: &outline,
            names: &mut names,
            variables: Vec::new(),
            open: Vec::new(),
            parts: 0,
        };
        let [inputs, outputs] = [false, true].map(|wanted| {
            let ports = outline.ports.iter().zip(&are_outputs).filter(|port| *port.1 == wanted);
            ports.map(|(&class, _)| printer.print(class, !wanted, 0)).collect::<Vec<_>>()
        });
        let signature = format!("{name} :: {};", arrow(&inputs, &outputs));
        _ = match are_outputs.is_sorted_by(|a, b| a >= b) {
            true => writeln!(lines, "{signature}"),
            false => writeln!(lines, "// {signature} but its outputs are not its first ports"),
        };
    }
    let undirected = program.symbols.iter().filter(|&own| only.is_none_or(|only| only == own));
    for symbol in undirected.filter(|&own| matches!(program.sides.of(own), Side::Undirected(_))) {
        _ = writeln!(lines, "// {}: no direction of flow", program.symbols.name(symbol));
    }
    names.text + &lines
}
