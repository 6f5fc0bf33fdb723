//! The types that a program and its modules declare.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use reknit_core::{Span, Symbol, Symbols};
use reknit_front::COMMON_CONSTRUCTORS;
use reknit_syntax::declaration::{Declaration, Type, TypeKind, Word};
use reknit_syntax::{Diagnostic, spelling};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::head::{ARRAY, CONS, Head, NIL};

/// Equal types have equal numbers.
pub type TypeId = u32;

const WORDS: [(&str, Form); 5] = [
    ("int", Form::Int),
    ("float", Form::Float),
    ("number", Form::Number),
    ("text", Form::Text),
    ("any", Form::Any),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Int,
    Float,
    Number,
    Text,
    Any,
    Variable(u32),
    List,
    /// A constructor, a tuple or an array.
    Node(Head),
    /// Its inputs and then its result, with the tuple that holds all but the last input.
    Function(Option<Symbol>),
    Union,
    /// An index into [`Declared::definitions`].
    Named(usize),
}

pub struct Definition {
    pub name: Word,
    pub parameters: usize,
    /// Its variables are the parameters, by their numbers.
    pub body: TypeId,
}

#[derive(Clone)]
pub struct Signature {
    /// The outputs, and then the inputs: the last is the principal port.
    pub ports: Vec<(TypeId, Span)>,
    pub outputs: usize,
    pub variables: Vec<Box<str>>,
    pub span: Span,
    /// That of a standard or a built-in function, whose rules are not read.
    pub is_trusted: bool,
}

/// A type, with its unions and names opened at the root.
#[derive(Default)]
pub struct Shape {
    /// Each with its fields. A function has itself as its one field.
    pub heads: Vec<(Head, Vec<TypeId>)>,
    pub variables: Vec<u32>,
    pub has_any: bool,
}

impl Shape {
    pub fn fields(&self, head: Head) -> Option<&[TypeId]> {
        self.heads.iter().find(|own| own.0 == head).map(|own| &own.1[..])
    }
}

#[derive(Default)]
struct Table {
    types: Vec<(Form, Rc<[TypeId]>)>,
    numbers: FxHashMap<(Form, Rc<[TypeId]>), TypeId>,
    shapes: FxHashMap<TypeId, Rc<Shape>>,
}

#[derive(Default)]
pub struct Declared {
    /// It grows as names are opened.
    table: RefCell<Table>,
    pub definitions: Vec<Definition>,
    by_name: FxHashMap<Box<str>, usize>,
    pub signatures: FxHashMap<Symbol, Signature>,
    pub errors: Vec<Diagnostic>,
}

/// Reads the types of one statement.
struct Reader<'a, 's> {
    declared: &'a mut Declared,
    symbols: &'a mut Cow<'s, Symbols>,
    variables: Vec<Box<str>>,
    /// The type being defined. A signature has none, and may bring in variables.
    defining: Option<usize>,
    is_trusted: bool,
    /// The definitions that it names, with whether all their arguments are variables.
    mentions: Vec<(usize, bool, Span)>,
}

impl Declared {
    /// With each declaration comes whether it is trusted. Constructors that no rule has are added to the symbols.
    pub fn new(declarations: &[(&Declaration, bool)], symbols: &mut Cow<Symbols>) -> Declared {
        let (mut declared, mut bodies) = (Declared::default(), Vec::new());
        for &(declaration, is_trusted) in declarations {
            let Declaration::Type { name, parameters, body } = declaration else { continue };
            let name = Word { key: type_key(name, is_trusted).into(), span: name.span };
            let number = *declared.by_name.entry(name.key.clone()).or_insert(declared.definitions.len());
            if number == declared.definitions.len() {
                let body = declared.intern(Form::Any, Vec::new());
                declared.definitions.push(Definition {
                    name: name.clone(),
                    parameters: parameters.len(),
                    body,
                });
            }
            bodies.push((number, name, parameters, body, is_trusted));
        }
        let mut mentions = Vec::new();
        for (number, name, parameters, body, is_trusted) in bodies {
            let variables = parameters.iter().map(|word| word.key.clone()).collect();
            let mut reader = Reader {
                declared: &mut declared,
                symbols,
                variables,
                defining: Some(number),
                is_trusted,
                mentions: Vec::new(),
            };
            let body = reader.read(body, true, true);
            mentions.extend(reader.mentions.into_iter().map(|mention| (number, mention)));
            let first = &mut declared.definitions[number];
            if first.name.span == name.span {
                first.body = body;
            } else if first.body != body {
                declared.errors.push(twice(&name, first.name.span));
            }
        }
        declared.refuse_growing_types(&mentions);
        for &(declaration, is_trusted) in declarations {
            if let Declaration::Signature { name, inputs, outputs } = declaration {
                declared.add_signature(name, [outputs, inputs], is_trusted, symbols);
            }
        }
        declared
    }

    /// `type Nest(a) = More(Nest([a]))` would have no end of instances.
    fn refuse_growing_types(&mut self, mentions: &[(usize, (usize, bool, Span))]) {
        let edges = mentions.iter().map(|&(from, (to, ..))| (from, to));
        let (_, group) = crate::program::groups(self.definitions.len(), edges);
        for &(from, (to, has_only_variables, span)) in mentions {
            if group[from] == group[to] && !has_only_variables {
                let error =
                    Diagnostic::error(span, "a type can only hold itself with variables as its arguments");
                self.errors.push(error.with_help("give it the parameters as they are"));
            }
        }
    }

    fn add_signature(
        &mut self,
        name: &Word,
        ports: [&[Type]; 2],
        is_trusted: bool,
        symbols: &mut Cow<Symbols>,
    ) {
        let (outputs, arity) = (ports[0].len(), ports[0].len() + ports[1].len() - 1);
        let Some(symbol) = symbols.find(&name.key, arity) else {
            self.errors.extend((!is_trusted).then(|| no_such_function(name, ports, symbols)));
            return;
        };
        let mut reader = Reader {
            declared: self,
            symbols,
            variables: Vec::new(),
            defining: None,
            is_trusted,
            mentions: Vec::new(),
        };
        let ports =
            ports.into_iter().flatten().map(|port| (reader.read(port, false, false), port.span)).collect();
        let signature =
            Signature { ports, outputs, variables: reader.variables, span: name.span, is_trusted };
        let types = |signature: &Signature| signature.ports.iter().map(|port| port.0).collect::<Vec<_>>();
        match self.signatures.get(&symbol) {
            None => drop(self.signatures.insert(symbol, signature)),
            // A program may give its own rules to a built-in agent.
            Some(_) if symbol.is_builtin() => drop(self.signatures.insert(symbol, signature)),
            Some(first) if types(first) == types(&signature) => {}
            Some(first) => self.errors.push(twice(name, first.span)),
        }
    }

    fn intern(&self, form: Form, parts: Vec<TypeId>) -> TypeId {
        let Table { types, numbers, .. } = &mut *self.table.borrow_mut();
        *numbers.entry((form, parts.into())).or_insert_with_key(|key| {
            types.push(key.clone());
            types.len() as TypeId - 1
        })
    }

    pub fn get(&self, id: TypeId) -> (Form, Rc<[TypeId]>) {
        self.table.borrow().types[id as usize].clone()
    }

    pub fn has_constructor(&self, symbol: Symbol) -> bool {
        self.table.borrow().types.iter().any(|own| own.0 == Form::Node(Head::Agent(symbol)))
    }

    fn substitute(&self, id: TypeId, arguments: &[TypeId]) -> TypeId {
        match self.get(id) {
            (Form::Variable(number), _) => arguments.get(number as usize).copied().unwrap_or(id),
            (form, parts) => {
                self.intern(form, parts.iter().map(|&part| self.substitute(part, arguments)).collect())
            }
        }
    }

    pub fn shape(&self, id: TypeId) -> Rc<Shape> {
        if let Some(shape) = self.table.borrow().shapes.get(&id) {
            return Rc::clone(shape);
        }
        let (mut shape, mut pending, mut seen) = (Shape::default(), vec![id], FxHashSet::default());
        let mut places: FxHashMap<Head, usize> = FxHashMap::default();
        while let Some(next) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            let mut add = |head: Head, fields: Vec<TypeId>| {
                let place = *places.entry(head).or_insert(shape.heads.len());
                match shape.heads.get_mut(place) {
                    None => shape.heads.push((head, fields)),
                    Some((Head::Function, _)) => {}
                    Some((_, own)) => {
                        own.iter_mut().zip(fields).for_each(|(own, new)| *own = self.either(*own, new))
                    }
                }
            };
            match self.get(next) {
                (Form::Int, _) => add(Head::Int, Vec::new()),
                (Form::Float, _) => add(Head::Float, Vec::new()),
                (Form::Number, _) => {
                    [Head::Int, Head::Float].into_iter().for_each(|head| add(head, Vec::new()))
                }
                (Form::Text | Form::List, parts) => {
                    add(
                        CONS,
                        vec![
                            parts.first().copied().unwrap_or_else(|| self.intern(Form::Int, Vec::new())),
                            next,
                        ],
                    );
                    add(NIL, Vec::new());
                }
                (Form::Node(head), parts) => add(head, parts.to_vec()),
                (Form::Function(_), _) => add(Head::Function, vec![next]),
                (Form::Any, _) => shape.has_any = true,
                (Form::Variable(number), _) => shape.variables.push(number),
                (Form::Union, parts) => pending.extend(parts.iter().rev()),
                (Form::Named(number), parts) => {
                    pending.push(self.substitute(self.definitions[number].body, &parts))
                }
            }
        }
        Rc::clone(self.table.borrow_mut().shapes.entry(id).or_insert(Rc::new(shape)))
    }

    /// The union of two, in a form that is the same in any order. So there are finitely many.
    fn either(&self, a: TypeId, b: TypeId) -> TypeId {
        let alternatives = |id| match self.get(id) {
            (Form::Union, parts) => parts.to_vec(),
            _ => vec![id],
        };
        let mut parts = [alternatives(a), alternatives(b)].concat();
        parts.sort_unstable();
        parts.dedup();
        if let [only] = parts[..] { only } else { self.intern(Form::Union, parts) }
    }
}

impl Reader<'_, '_> {
    /// `is_root` in the alternatives of a definition itself, and `is_alternative` in any union.
    fn read(&mut self, written: &Type, is_root: bool, is_alternative: bool) -> TypeId {
        let is_union = written.kind == TypeKind::Union;
        let parts: Vec<TypeId> =
            written.parts.iter().map(|part| self.read(part, is_root && is_union, is_union)).collect();
        let mut tuple =
            |width| self.symbols.find_tuple(width).or_else(|| self.symbols.to_mut().tuple(width).ok());
        let form = match &written.kind {
            TypeKind::List => Form::List,
            TypeKind::Array => Form::Node(ARRAY),
            TypeKind::Union => Form::Union,
            TypeKind::Tuple => tuple(parts.len()).map_or(Form::Any, |symbol| Form::Node(Head::Agent(symbol))),
            TypeKind::Function => Form::Function(if parts.len() > 2 { tuple(parts.len() - 1) } else { None }),
            TypeKind::Lower(word) => self.lower(word),
            TypeKind::Named(word) => self.named(word, &parts, is_root, is_alternative),
        };
        self.declared.intern(form, parts)
    }

    fn lower(&mut self, word: &Word) -> Form {
        if let Some(&(_, form)) = WORDS.iter().find(|known| known.0 == &*word.key) {
            return form;
        }
        let known = self.variables.iter().position(|variable| *variable == word.key);
        if known.is_none() && self.defining.is_some() {
            let help = match spelling::nearest(&word.key, WORDS.map(|known| known.0)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "list it in brackets after the name of the type".to_owned(),
            };
            let error = Diagnostic::error(word.span, format!("`{}` is no parameter of this type", word.key));
            self.declared.errors.push(error.with_help(help));
        }
        self.variables.extend(known.is_none().then(|| word.key.clone()));
        Form::Variable(known.unwrap_or(self.variables.len() - 1) as u32)
    }

    fn named(&mut self, word: &Word, parts: &[TypeId], is_root: bool, is_alternative: bool) -> Form {
        // In `type Point = Point(int, int)`, the second is a constructor.
        let number = self.declared.by_name.get(type_key(word, self.is_trusted)).copied();
        let definition = number.filter(|_| !(is_root && number == self.defining));
        let wanted = definition.map(|number| self.declared.definitions[number].parameters);
        if let Some(number) = definition.filter(|_| wanted == Some(parts.len())) {
            let is_variable = |&part: &TypeId| matches!(self.declared.get(part).0, Form::Variable(_));
            self.mentions.push((number, parts.iter().all(is_variable), word.span));
            return Form::Named(number);
        }
        if let Some(symbol) = self.symbols.find(&word.key, parts.len()) {
            return Form::Node(Head::Agent(symbol));
        }
        let is_constructor =
            is_root || wanted.is_none() && (is_alternative || COMMON_CONSTRUCTORS.contains(&&*word.key));
        if is_constructor && let Ok(symbol) = self.symbols.to_mut().named(&word.key, parts.len()) {
            return Form::Node(Head::Agent(symbol));
        }
        let error = match wanted {
            Some(wanted) => {
                let message =
                    format!("`{}` takes {}, not {}", word.key, counted(wanted, "argument"), parts.len());
                Diagnostic::error(word.span, message)
            }
            None => self.unknown(word),
        };
        self.declared.errors.push(error);
        Form::Any
    }

    fn unknown(&self, word: &Word) -> Diagnostic {
        let error = Diagnostic::error(word.span, format!("there is no type or constructor `{}`", word.key));
        let types = self.declared.by_name.keys().map(|name| &**name);
        let agents = self.symbols.iter().map(|symbol| self.symbols.key(symbol));
        match spelling::nearest(&word.key, WORDS.map(|known| known.0).into_iter().chain(types).chain(agents)) {
            Some(meant) => error.with_help(format!("did you mean `{meant}`?")).with_mend(word.span, meant),
            None => error.with_help(format!(
                "declare it with `type {} = ...;`, or write `int`, `float`, `number`, `text`, `any`, `[t]` or `[|t|]`",
                word.key
            )),
        }
    }
}

/// `Map` is a built-in agent, so the word has got no prefix in the module that declares such a type.
fn type_key(word: &Word, is_trusted: bool) -> &str {
    if is_trusted && &*word.key == "Map" { "map.Map" } else { &word.key }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn twice(name: &Word, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice, in two ways", name.key))
        .with_related(first, "this is the first")
        .with_help("keep one of them")
}

fn no_such_function(name: &Word, [outputs, inputs]: [&[Type]; 2], symbols: &Symbols) -> Diagnostic {
    let key = &name.key;
    if let Some(&other) = symbols.with_name(key).last() {
        let (inputs, outputs) = (counted(inputs.len(), "input"), counted(outputs.len(), "output"));
        let ports = symbols.arity(other) + 1;
        return Diagnostic::error(
            name.span,
            format!("`{key}` has {ports} inputs and outputs, not {inputs} and {outputs}"),
        )
        .with_help("several inputs are written `(a, b) -> r`, and one tuple `((a, b)) -> r`");
    }
    let error = Diagnostic::error(name.span, format!("`{key}` has a signature, but no rules"));
    match spelling::nearest(key, symbols.iter().map(|symbol| symbols.key(symbol))) {
        Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
        None => error.with_help("write its rules, or remove the signature"),
    }
}
