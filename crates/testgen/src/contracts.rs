//! Functions on a list or an array of numbers, for contracts. Many are in place, and the others miss it by a little.
//! The generator does not know which.

use crate::dice::Dice;

/// `numbers(n)` is the input of a [`Subject`], as a list.
pub const NUMBERS: &str =
    "numbers(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n * n * 7919 % 1000003 + 1 : @numbers(n - 1);";

const HELPERS: &str = "use list; use array; use math;
inc(r) >< (int x) => r ~ x + 1;
add(r, int k) >< (int x) => r ~ x + k;
odd(r) >< (int x) => r ~ x % 2;
root(r) >< (float x) => r << math.floor(@math.sqrt(x * 1.5) + 1);
twice(r, dup f) >< dup x => r ~ @f(@f(x));
same(r) >< x => r ~ x;
push(r, xs) >< dup x => r ~ x:xs;
single(r) >< dup x => r ~ [x];";

const VALUES: [&str; 6] =
    ["%inc", "(%(int y) => y + 2)", "%add(3)", "%root", "%twice(%inc)", "%twice(%add(2))"];

/// Numbers that come from `x`, and perhaps the function value `k`.
const NUMBERS_FROM_X: [&str; 9] = [
    "x",
    "@inc(x)",
    "@inc(@inc(x))",
    "@k(x)",
    "@k(@k(x))",
    "@k(@inc(x))",
    "(x + @inc(x))",
    "@Add(1, x)",
    "@root(x)",
];

/// Work before, beside or after the recursive call of a walk over a list.
const STEPS: [&str; 19] = [
    "=> r ~ if x % 2 then HEAD : @NEXT(k, a, t) else @NEXT(k, x : a, t)",
    "=> r ~ match @odd(x) { 0 => @NEXT(k, a, t), _ => HEAD : @NEXT(k, a, t) }",
    "=> r ~ let y << inc(x) in y : @NEXT(k, a, t)",
    "=> r ~ HEAD : @NEXT(k, a, t)",
    "=> r ~ HEAD : @NEXT(k, a, t)",
    "=> w << NEXT(k, a, t), r ~ HEAD : w",
    "=> r << NEXT(k, HEAD : a, t)",
    "=> r << NEXT(k, @push(a, HEAD), t)",
    "=> r ~ HEAD : @NEXT(k, a, @same(t))",
    "=> r ~ HEAD : @NEXT(k, @same(a), t)",
    "=> r << NEXT(k, a, t), _ ~ HEAD",
    "| x % 3 == 0 => r << NEXT(k, HEAD : a, t) | _ => r ~ x : @NEXT(k, a, t)",
    "| @odd(x) => r ~ HEAD : @NEXT(k, a, t) | _ => r << NEXT(k, x : a, t)",
    "| @k(x) > 500000 => r ~ x : @NEXT(k, a, t) | _ => r ~ HEAD : @NEXT(k, a, t)",
    "=> dup y << inc(x), r ~ y + y : @NEXT(k, a, t)",
    "=> r ~ HEAD : @NEXT(%add(x % 7), a, t)",
    "=> r ~ HEAD : @same(@NEXT(k, a, t))",
    "=> r << push(@NEXT(k, a, t), HEAD)",
    "=> r ~ HEAD : @NEXT(k, x : a, t)",
];

/// Whole functions `SELF` from a list to a list. `INNER` is another.
const ON_LISTS: [&str; 14] = [
    "SELF(r) >< xs => r << list.map(VALUE, xs);",
    "SELF(r) >< xs => r << Map(VALUE, @list.reverse(xs));",
    "SELF(r) >< xs => r << list.filter(%odd, xs);",
    "SELF(r) >< xs => r << list.fold(%push, [], xs);",
    "SELF(r) >< xs => r << SELF1(xs, 3);
     SELF1(r, xs) >< (int n) | n == 0 => r ~ xs | _ => r << SELF1(@INNER(xs), n - 1);",
    "SELF(r) >< xs => r << SELF1(%INNER, xs, 2);
     SELF1(r, dup f, xs) >< (int n) | n == 0 => r ~ xs | _ => r << SELF1(f, @f(xs), n - 1);",
    "SELF(r) >< xs => a, b << SELF1(xs), r << Append(@INNER(a), b);
     SELF1(a, b) >< [] => a ~ [], b ~ []; SELF1(a, b) >< x:xs => a ~ x:w, b, w << SELF1(xs);",
    "SELF(r) >< [] => r ~ []; SELF(r) >< x:xs => SELF(SELF1(r, x)) ~ xs;
     SELF1(r, int x) >< ys => r ~ x + 1 : ys;",
    "SELF(r) >< xs => r << SELF2([], @SELF1(xs));
     SELF1(r) >< [] => r ~ Nil; SELF1(r) >< x:xs => r ~ Link(@SELF1(xs), x);
     SELF2(r, a) >< Nil => r ~ a; SELF2(r, a) >< Link(t, x) => r << SELF2(x:a, t);",
    "SELF(r) >< xs => r << list.map(%SELF1, xs);
     SELF1(r) >< (int x) => r << list.sum(@list.map(VALUE, [x, 1]));",
    "SELF(r) >< xs => r << SELF2([], @SELF1(xs));
     SELF1(r) >< [] => r ~ Nil; SELF1(r) >< x:xs => r ~ Wide(@SELF1(xs), x, 0);
     SELF2(r, a) >< Nil => r ~ a; SELF2(r, a) >< Wide(t, x, _) => r << SELF2(x:a, t);",
    "SELF(r) >< xs => r << list.concat(@list.map(%single, xs));",
    "SELF(r) >< dup xs => r << Append(@list.reverse(xs), @list.map(%inc, xs));",
    "SELF(r) >< xs => r << SELF1(@INNER(xs));
     SELF1(r) >< [] => r ~ []; SELF1(r) >< x:t => r ~ @list.length(@list.range(0, 2)) : x : @SELF1(t);",
];

/// One round of a loop over the indices `i` of the array `a`, from the last to 1.
const ROUNDS: [&str; 14] = [
    "| i >= @array.size(a) => r ~ a | _ => r << NEXT(k, @array.set(i, @array.size(a), a), i - 1)",
    "| _ => r << NEXT(k, if @array.at(i, a) % 2 then @array.swap(0, i, a) else a, i - 1)",
    "| _ => x, b << array.get(i, a), r << NEXT(k, @array.set(i, @k(x), b), i - 1)",
    "| _ => x, b << array.replace(i, 0, a), r << NEXT(k, @array.set(i, @k(x), b), i - 1)",
    "| _ => dup x, b << array.get(i, a), r << NEXT(k, @array.set(i - 1, HEAD, b), i - 1)",
    "| _ => x, b << array.get(i, a), y, c << array.get(0, b), r << NEXT(k, @array.set(0, x, @array.set(i, y, c)), i - 1)",
    "| _ => r << NEXT(k, @array.swap(i, i / 2, a), i - 1)",
    "| _ => r << NEXT(k, @array.set(i, @array.at(i - 1, a) + @array.at(i, a) % 9, a), i - 1)",
    "| _ => r << NEXT(k, @array.set(i, @k(@array.at(i, a)), a), i - 1)",
    "| _ => r << NEXT(k, @array.set(i, @root(@array.at(i, a) / 3.0), a), i - 1)",
    "| @array.at(i, a) < @array.at(i - 1, a) => r << NEXT(k, @array.swap(i, i - 1, a), i - 1) | _ => r << NEXT(k, a, i - 1)",
    "| @odd(@array.at(i, a)) => r << NEXT(k, @array.set(i, 2, a), i - 1) | _ => r << NEXT(k, a, i - 1)",
    "| _ => r << array.swap(i, 0, @NEXT(k, a, i - 1))",
    "| _ => r << NEXT(k, @array.set(i, Some(i), a), i - 1)",
];

/// A function `start` that takes [`NUMBERS`], and gives a term of numbers.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Its rules, with no contract.
    pub rules: String,
    /// Whether it takes them as an array.
    pub takes_array: bool,
}

impl Subject {
    /// The one that a seed stands for.
    pub fn new(seed: u64) -> Subject {
        let mut writer = Writer { dice: Dice::new(seed), rules: HELPERS.to_owned(), functions: 0 };
        let takes_array = seed % 3 == 2;
        let inner = if takes_array { writer.array_loop() } else { writer.on_lists(2) };
        Subject {
            rules: format!("{}\nstart(r) >< input => r << {inner}(input);\n", writer.rules),
            takes_array,
        }
    }

    /// Two nets: the first makes an input of the size `N`, and the second gives `r`.
    pub fn nets(&self) -> String {
        let input = if self.takes_array { "array.fromList(@numbers(N))" } else { "numbers(N)" };
        format!("input << {input}; r << start(input);")
    }
}

struct Writer {
    dice: Dice,
    rules: String,
    functions: usize,
}

impl Writer {
    fn name(&mut self) -> String {
        self.functions += 1;
        format!("f{}_", self.functions)
    }

    fn write(&mut self, text: &str) {
        let text =
            text.replace("HEAD", self.dice.pick(&NUMBERS_FROM_X)).replace("VALUE", self.dice.pick(&VALUES));
        self.rules.extend(["\n", &text]);
    }

    fn on_lists(&mut self, depth: usize) -> String {
        if depth == 0 || self.dice.percent(40) {
            return self.walk();
        }
        let (name, text) = (self.name(), self.dice.pick(&ON_LISTS));
        let inner = if text.contains("INNER") { self.on_lists(depth - 1) } else { String::new() };
        self.write(&text.replace("SELF", &name).replace("INNER", &inner));
        name
    }

    /// Two functions that call each other.
    fn walk(&mut self) -> String {
        let [start, first, second] = [(); 3].map(|()| self.name());
        self.write(&format!("{start}(r) >< xs => r << {first}(VALUE, [], xs);"));
        for name in [&first, &second] {
            let pattern = self.dice.pick(&["(int x):t", "(int x):t", "(int x):_:t"]);
            let step = self.dice.pick(&STEPS).replace("NEXT", self.dice.pick(&[&first, &second]));
            self.write(&format!("{name}(r, dup k, a) >< {pattern} {step};"));
            self.write(&format!("{name}(r, _, a) >< rest => r ~ a, _ ~ rest;"));
        }
        start
    }

    fn array_loop(&mut self) -> String {
        let [start, first, second] = [(); 3].map(|()| self.name());
        self.write(&format!(
            "{start}(r) >< a => dup n, b << array.length(a), r << {first}(VALUE, b, n - 1);"
        ));
        for name in [&first, &second] {
            let round = self.dice.pick(&ROUNDS).replace("NEXT", self.dice.pick(&[&first, &second]));
            self.write(&format!("{name}(r, dup k, dup a) >< (int i) | i <= 0 => r ~ a {round};"));
        }
        start
    }
}
