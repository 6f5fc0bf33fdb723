//! The commands that only the prompt has. They take one line and need no `;`.

pub const HELP: &str = "\
Statements end with `;` and may take several lines:
  inc(r) >< (int n) => r ~ n + 1;   define a rule, or replace one
  inc(x) ~ 41;                      reduce a net; `x << inc(41);` is the same
  x;   prnat x;   ifce;             print a name, a unary number, all names
  free x;   free ifce;              forget a name, all names
  const N = 10;   use \"file.in\";    define a constant, run a file

Commands:
  rules                             list the rules in force
  explain [A><B] [--match]          show which nodes the rules reuse
  check --in-place                  prove that they run in place
  draw -o net.svg                   draw the rules and the last net
  trace [-o net.html]   profile     go through the last net again, step by step
  pairs [NET]                       list the active pairs of the last net, or of a new one
  step [N]   back [N]               rewrite the Nth of them, take back N steps
  full x                            print a name without cutting its lists
  reload                            start afresh, and run the used files again
  exit                              leave, as Ctrl-D does

A name alone on a line is printed. `:q`, `:r`, `:h` and `:load FILE` work too.
Tab completes, Up and Ctrl-R search the history, and Ctrl-C ends the statement, not the session.
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Help,
    Rules,
    Full,
    Pairs,
    Step,
    Back,
    Reload,
    /// `:load FILE`.
    Load,
    Exit,
    /// Any other word after a `:`.
    Unknown,
    /// A subcommand.
    Tool(&'static str),
}

pub const COMMANDS: &[(&str, Command)] = &[
    ("help", Command::Help),
    ("rules", Command::Rules),
    ("full", Command::Full),
    ("explain", Command::Tool("explain")),
    ("check", Command::Tool("check")),
    ("draw", Command::Tool("draw")),
    ("trace", Command::Tool("trace")),
    ("profile", Command::Tool("profile")),
    ("pairs", Command::Pairs),
    ("step", Command::Step),
    ("back", Command::Back),
    ("reload", Command::Reload),
    ("exit", Command::Exit),
    ("quit", Command::Exit),
];

/// What other prompts take after a `:`, beside the words above.
const SHORT: &[(&str, Command)] = &[
    ("h", Command::Help),
    ("?", Command::Help),
    ("q", Command::Exit),
    ("q!", Command::Exit),
    ("r", Command::Reload),
    ("l", Command::Load),
    ("load", Command::Load),
];

/// The statement that a line without its `;` can only mean: names to print, or a command of one word.
pub fn completed(line: &str, is_name: impl Fn(&str) -> bool) -> Option<String> {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_lowercase())
            && word.chars().all(|next| next.is_ascii_alphanumeric() || "_'.".contains(next))
    };
    let is_whole = match line.split_whitespace().collect::<Vec<_>>()[..] {
        _ if line.contains('\n') => false,
        [] | ["free" | "prnat" | "use" | "const"] => false,
        [word] => is_word(word),
        ["prnat", name] => is_name(name),
        ref names => names.iter().all(|name| is_name(name)),
    };
    is_whole.then(|| format!("{line};"))
}

impl Command {
    /// The command on a line, and its arguments. These words are not reserved, so a line that can
    /// only be a net or a rule is none, and `help;` prints the name `help` if there is one.
    pub fn parse(line: &str, is_name: impl Fn(&str) -> bool) -> Option<(Command, &str)> {
        let line = line.trim();
        let bare = line.trim_end_matches(';');
        let (word, rest) = bare.split_once([' ', '\t']).unwrap_or((bare, ""));
        let rest = rest.trim();
        // No statement starts with one of these signs.
        if let Some(word) = word.strip_prefix(':').or((word == "?").then_some(word)) {
            let found = COMMANDS.iter().chain(SHORT).find(|(known, _)| *known == word);
            return Some(found.map_or((Command::Unknown, word), |&(_, command)| (command, rest)));
        }
        let &(_, command) = COMMANDS.iter().find(|(known, _)| *known == word)?;
        let is_statement = rest.starts_with(['~', ',', '=', '<', '>', ':', '('])
            || rest.contains([';', '\n'])
            || (bare != line && is_name(word));
        (!is_statement).then_some((command, rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_words_of_commands_stay_free_for_names() {
        let parse = |line| Command::parse(line, |word| word == "rules");
        assert_eq!(parse(" full a b; "), Some((Command::Full, "a b")));
        assert_eq!(parse("help;"), Some((Command::Help, "")));
        assert_eq!(parse("rules"), Some((Command::Rules, "")));
        for line in
            ["rules;", "help ~ A;", "full(r) >< Z => r ~ Z;", "full (r) ~ Z", "help << f(1);", "helper"]
        {
            assert_eq!(parse(line), None, "{line}");
        }
    }
}
