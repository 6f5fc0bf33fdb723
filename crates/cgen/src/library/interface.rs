//! The header of a library, and the functions that it declares.

use std::fmt::Write;

use reknit_core::{RuleBook, Symbol};

use super::bound::Bytes;
use super::entry::Entry;
use super::frames::Frames;
use crate::text::{Identifiers, comment, harmless, identifier, list};
use crate::unit::{Unit, spoken};

/// The functions that may be on the C stack at once, unless the caller's build says otherwise.
const DEPTH: usize = 16;

/// A function of the library.
struct Export {
    about: String,
    head: String,
    body: String,
}

pub struct Interface<'a> {
    book: &'a RuleBook,
    /// What the names of functions start with, and those of macros.
    prefix: String,
    pub macros: String,
    /// The constructors, each with its part of a name.
    kinds: Vec<(Symbol, String)>,
    has_floats: bool,
    has_arrays: bool,
    makers: Vec<Export>,
    calls: Vec<Export>,
}

/// The functions that every library has. `$` stands for the prefix, and `@` for that of macros.
const COMMON: [[&str; 3]; 8] = [
    [
        "Starts an empty heap in a buffer, which needs no alignment. Returns NULL if it cannot hold even that.",
        "$_heap *$_init(void *buffer, size_t bytes)",
        "return ($_heap *)rk_open(buffer, bytes);",
    ],
    [
        "The first error on a heap. It stays, and all terms are lost, until the buffer is given to $_init again.",
        "$_status $_error(const $_heap *heap)",
        "return ($_status)rk_status((const rk_machine *)heap);",
    ],
    [
        "The most bytes of the buffer that have been needed so far.",
        "size_t $_used(const $_heap *heap)",
        "return rk_used((const rk_machine *)heap);",
    ],
    [
        "One of the @_KIND values. Reading a term leaves it as it is.",
        "int $_kind($_term term)",
        "return rk_kind(term);",
    ],
    ["The value of an integer, or else 0.", "int64_t $_value($_term term)", "return rk_int_value(term);"],
    [
        "What is on a port of an agent, counted from 0. It is part of the term, and only for reading.",
        "$_term $_port($_term term, unsigned port)",
        "return rk_port(term, port);",
    ],
    [
        "Uses up a term, and gives its cells back.",
        "void $_free($_heap *heap, $_term term)",
        "rk_drop((rk_machine *)heap, term);",
    ],
    [
        "An integer of at most 63 bits. It takes no memory.",
        "$_term $_make_int($_heap *heap, int64_t value)",
        "return rk_make_int((rk_machine *)heap, value);",
    ],
];

/// Those that one with floats has too.
const FLOATS: [[&str; 3]; 2] = [
    [
        "A float. The bytes for a node include the floats on its ports.",
        "$_term $_make_float($_heap *heap, double value)",
        "return rk_make_float((rk_machine *)heap, value);",
    ],
    [
        "The value of a float or an integer, or else 0.",
        "double $_float_value($_term term)",
        "return rk_float_value(term);",
    ],
];

/// And one with arrays.
const ARRAYS: [[&str; 3]; 4] = [
    [
        "An array of so many zeros.",
        "$_term $_array_new($_heap *heap, size_t length)",
        "return rk_make_array((rk_machine *)heap, length);",
    ],
    [
        "The number of elements of an array, or else 0.",
        "size_t $_array_length($_term array)",
        "return rk_array_length(array);",
    ],
    [
        "An element, or 0 outside the array. It is part of the array, and only for reading.",
        "$_term $_array_at($_term array, size_t index)",
        "return rk_array_at(array, index);",
    ],
    [
        "Puts a term in the place of an element, which is freed. The array stays the caller's.",
        "void $_array_set($_heap *heap, $_term array, size_t index, $_term element)",
        "rk_array_set((rk_machine *)heap, array, index, element);",
    ],
];

const FLOAT_BYTES: &str = "\
/* The cell of a float. Define it as 0 if each float is 0, or has a magnitude from 1e-38 to 1e38. */
#ifndef @_FLOAT_BYTES
#define @_FLOAT_BYTES 16
#endif

";

/// A tree of chunks with 16 ports has one for each 15 elements, and one more on each level.
const ARRAY_BYTES: &str = "\
/* The bytes of an array of n elements, without their own cells. */
#define @_ARRAY_BYTES(n) \\
    (24 + 128 * ((size_t)(n) / 15 + 1 + ((n) > 16 ? 1u : 0u) + ((n) > 256 ? 1u : 0u) + ((n) > 4096 ? 13u : 0u))";

const TYPES: &str = "\
typedef struct $_heap $_heap;

/* An integer, or an agent with the terms on its ports. A term that is given to a $_make, $_call or
 * $_free function is used up: neither it nor a part of it may be used again. */
typedef uint64_t $_term;

typedef enum {
    @_OK,
    @_NO_MEMORY,      /* the buffer is too small */
    @_NO_RULE,        /* a pair has no rule */
    @_NOT_AN_INTEGER, /* an agent is on an `int` port */
    @_OVERFLOW,       /* an integer needs more than 63 bits */
    @_DIVISION_BY_ZERO,
    @_RAND_OF_ZERO,
    @_STUCK,       /* the call has ended without a term on an output */
    @_BAD_ARGUMENT /* a primitive has refused its input, such as an index outside an array */
} $_status;

";

impl<'a> Interface<'a> {
    pub fn new(
        prefix: &str,
        book: &'a RuleBook,
        unit: &Unit,
        entries: &[Entry],
        alphabet: &[Symbol],
    ) -> Interface<'a> {
        let prefix = identifier(prefix);
        let is_free = prefix.starts_with(char::is_alphabetic)
            && !prefix.split('_').next().is_some_and(|first| first.eq_ignore_ascii_case("rk"));
        let prefix = if is_free { prefix } else { format!("net_{prefix}").trim_end_matches('_').to_owned() };
        let mut names = Identifiers::default();
        ["int", "float", "open"].into_iter().for_each(|name| _ = names.fresh(name));
        let kinds: Vec<(Symbol, String)> =
            alphabet.iter().map(|&symbol| (symbol, names.fresh(&spoken(&book.symbols, symbol)))).collect();
        let makers = kinds.iter().map(|(symbol, name)| maker(book, unit, *symbol, name)).collect();
        let mut names = Identifiers::default();
        let call = |entry: &Entry| {
            let name = names.fresh(&spoken(&book.symbols, entry.call.function));
            call(
                book,
                unit,
                entry,
                &if entries.len() == 1 { "$_call".to_owned() } else { format!("$_call_{name}") },
            )
        };
        Interface {
            book,
            macros: prefix.to_uppercase(),
            prefix,
            kinds,
            has_floats: unit.has_floats,
            has_arrays: unit.has_arrays,
            makers,
            calls: entries.iter().map(call).collect(),
        }
    }

    /// No name of a program has these signs.
    fn named(&self, text: &str) -> String {
        text.replace('$', &self.prefix).replace('@', &self.macros)
    }

    fn exports(&self) -> impl Iterator<Item = [&str; 3]> {
        let arrays = ARRAYS.into_iter().filter(|_| self.has_arrays);
        COMMON.into_iter().chain(FLOATS.into_iter().filter(|_| self.has_floats)).chain(arrays).chain(
            self.makers.iter().chain(&self.calls).map(|export| [&*export.about, &export.head, &export.body]),
        )
    }

    pub fn header(
        &self,
        origin: &str,
        bytes: &Result<Bytes, String>,
        shallow: Option<&Bytes>,
        frames: &Frames,
    ) -> String {
        let mut text = String::from(
            "#ifndef @_REKNIT_H\n#define @_REKNIT_H\n\n#include <stddef.h>\n#include <stdint.h>\n\n",
        );
        text += &stack(frames);
        let bounds = [(bytes.as_ref().ok(), "@_BYTES"), (shallow, "@_SHALLOW_BYTES")];
        if let Some(bytes) = shallow.or(bytes.as_ref().ok()) {
            text += bytes.floats.map_or("", |_| FLOAT_BYTES);
            if bytes.has_arrays {
                write!(
                    text,
                    "{ARRAY_BYTES}{})\n\n",
                    bytes.floats.map_or("", |_| " + @_FLOAT_BYTES * (size_t)(n)")
                )
                .ok();
            }
        }
        text.extend(bounds.into_iter().filter_map(|(bytes, name)| Some(self.bytes(bytes?, name))));
        write!(text, "#ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n{TYPES}enum {{\n").ok();
        for (symbol, name) in &self.kinds {
            writeln!(text, "    @_KIND_{name} = {},", symbol.0).ok();
        }
        if self.has_floats {
            writeln!(text, "    @_KIND_float = {},", Symbol::FLOAT.0).ok();
        }
        if self.has_arrays && self.kinds.iter().all(|(_, name)| name != "array") {
            writeln!(text, "    @_KIND_array = {},", Symbol::ARRAY.0).ok();
        }
        let [int, open] = [Symbol::INT.0, Symbol::ANY.0];
        writeln!(
            text,
            "    @_KIND_int = {int},\n    @_KIND_open = {open} /* a wire that leads to no term */\n}};\n"
        )
        .ok();
        for [about, head, _] in self.exports() {
            writeln!(text, "{}\n{head};\n", comment(about)).ok();
        }
        text += "#ifdef __cplusplus\n}\n#endif\n\n#endif\n";
        let unbounded = bytes.as_ref().err().map_or(String::new(), |why| {
            format!("\n * No size of the buffer is proved to be enough: {}", harmless(why))
        });
        format!(
            "/* A library of C99 from {origin}, written by `reknit build`.\n \
             * It keeps all in the caller's buffer, and takes only `setjmp` and any mathematics from the C library.{unbounded} */\n\n{}",
            self.named(&text)
        )
    }

    /// The macro with this name, and its parts.
    fn bytes(&self, bytes: &Bytes, macro_name: &str) -> String {
        let with_floats = |bytes: u128, floats: Option<u128>| match floats.filter(|&count| count > 0) {
            Some(count) => format!("({bytes} + {count} * @_FLOAT_BYTES)"),
            None => bytes.to_string(),
        };
        let (mut text, mut parameters, mut terms, mut kinds) =
            (String::new(), Vec::new(), String::new(), Vec::new());
        for (symbol, name) in &self.kinds {
            let Some(&own) = bytes.per_node.get(symbol) else { continue };
            // A tree has one leaf, and one more for each port of a node but its first.
            let floats = bytes.floats.map(|_| self.book.symbols.arity(*symbol) as u128 - 1);
            writeln!(text, "#define {macro_name}_PER_{name} {}", with_floats(own, floats)).ok();
            if bytes.inspected.contains(symbol) {
                write!(terms, " + {macro_name}_PER_{name} * (size_t)({name}_count)").ok();
                parameters.push(format!("{name}_count"));
                kinds.push(format!("`{}`", self.book.symbols.name(*symbol)));
            }
        }
        let mut what = match kinds.is_empty() {
            true => "no nodes".to_owned(),
            false => format!("so many nodes of {}", harmless(&list(kinds))),
        };
        if bytes.has_arrays {
            terms += " + @_ARRAY_BYTES(array_length)";
            parameters.push("array_length".to_owned());
            what += ", and one array of this length";
        }
        let [floats, frame_floats] = [0, 1].map(|index| bytes.floats.map(|counts| counts[index]));
        let frames = match with_floats(bytes.per_frame, frame_floats) {
            bytes if bytes == "0" => String::new(),
            bytes => format!(" + {bytes} * (size_t)@_DEPTH"),
        };
        let conditions: String =
            bytes.conditions.iter().map(|text| format!("\n * It holds if {text}.")).collect();
        format!(
            "/* What each node of an input adds to the bytes that are needed. */\n{text}\n\
             /* The bytes of a buffer that are proved to be enough for a call, with the input, the result, wires and\n \
             * pending work. It is for an input that has {what};\n * add the bytes for any others that have ports.{conditions} */\n\
             #define {macro_name}({}) ((size_t){}{frames}{terms})\n\n",
            list(parameters),
            with_floats(bytes.fixed, floats)
        )
    }

    pub fn definitions(&self) -> String {
        self.named(
            &self
                .exports()
                .map(|[_, head, body]| format!("{head} {{\n    {body}\n}}\n"))
                .collect::<Vec<_>>()
                .join("\n"),
        )
    }
}

fn stack(frames: &Frames) -> String {
    let about = "/* The C stack of a call, whatever its input. It is an estimate with room for any level of optimisation. */";
    match frames.depth {
        Some(depth) => {
            format!("{about}\n#define @_STACK_BYTES {}\n\n", frames.base_bytes + depth * frames.frame_bytes)
        }
        None => format!(
            "/* Recursion that is deeper than this goes on in the buffer. It is from 1 to 60000, and the same in each file. */\n\
             #ifndef @_DEPTH\n#define @_DEPTH {DEPTH}\n#endif\n\n{about}\n#define @_STACK_BYTES ({} + {} * (size_t)@_DEPTH)\n\n",
            frames.base_bytes + frames.frame_bytes,
            frames.frame_bytes
        ),
    }
}

fn maker(book: &RuleBook, unit: &Unit, symbol: Symbol, name: &str) -> Export {
    let ports: Vec<String> = match symbol {
        Symbol::CONS => vec!["head".to_owned(), "tail".to_owned()],
        _ => (0..book.symbols.arity(symbol)).map(|port| format!("port{port}")).collect(),
    };
    let params: String = ports.iter().map(|port| format!(", $_term {port}")).collect();
    let body = match ports.len() {
        0 => format!("(void)heap;\n    return RK_LEAF({});", unit.symbol(symbol)),
        arity => format!(
            "const rk_word ports[] = {{{}}};\n    return rk_make((rk_machine *)heap, {}, {arity}, ports);",
            list(ports),
            unit.symbol(symbol)
        ),
    };
    Export {
        about: format!("`{}`", book.symbols.name(symbol)),
        head: format!("$_term $_make_{name}($_heap *heap{params})"),
        body,
    }
}

fn call(book: &RuleBook, unit: &Unit, entry: &Entry, name: &str) -> Export {
    let (function, outputs) = (entry.call.function, &entry.call.outputs);
    let rule = book.partners(function).iter().find_map(|&partner| book.written(function, partner));
    let side = rule.and_then(|rule| rule.sides.iter().find(|side| side.symbol == function));
    let mut names = Identifiers::default();
    let port = |(port, &is_output): (usize, &bool)| {
        let written = side.map_or("", |side| &side.slots[port].name);
        (names.fresh(&format!("{}_{written}", if is_output { "out" } else { "in" })), is_output)
    };
    let ports: Vec<(String, bool)> = outputs.iter().enumerate().map(port).collect();
    let params: String = ports
        .iter()
        .map(|(name, is_output)| format!(", $_term {}{name}", if *is_output { "*" } else { "" }))
        .collect();
    let words: String = ports
        .iter()
        .map(|(name, is_output)| format!(", {}", if *is_output { "RK_EMPTY" } else { name }))
        .collect();
    let places: String = ports.iter().filter(|port| port.1).map(|(name, _)| format!("{name}, ")).collect();
    Export {
        about: format!(
            "Reduces `{}({}) ~ input`. The outputs are only written if that succeeds.",
            book.symbols.name(function),
            list(ports.iter().map(|port| port.0.clone()))
        ),
        head: format!("$_status {name}($_heap *heap{params}, $_term input)"),
        body: format!(
            "rk_word ports[] = {{input{words}}};\n    rk_word *const outputs[] = {{{places}NULL}};\n    \
             return ($_status)rk_call((rk_machine *)heap, {}, ports, outputs);",
            unit.symbol(function)
        ),
    }
}
