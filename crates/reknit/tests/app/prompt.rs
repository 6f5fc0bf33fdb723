//! The prompt, in a real pseudo-terminal.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::*;
use crate::terminal::Terminal;

/// The editor turns bracketed paste off when it hands a line over.
const LINE_TAKEN: &str = "\x1b[?2004l";

pub struct Prompt {
    pub terminal: Terminal,
    own_home: Option<TempDir>,
}

impl Prompt {
    pub fn start(arguments: &str) -> Prompt {
        let home = tempfile::tempdir().unwrap();
        let terminal = Prompt::start_in(home.path(), arguments).terminal;
        Prompt { terminal, own_home: Some(home) }
    }

    pub fn start_in(home: &Path, arguments: &str) -> Prompt {
        let mut terminal = Terminal::start(home, arguments, "1");
        terminal.wait_for(">>> ");
        Prompt { terminal, own_home: None }
    }

    fn send(&mut self, keys: &str) {
        self.terminal.press(&format!("{}\r", keys.trim_end_matches('\n')));
        self.terminal.wait_for(LINE_TAKEN);
    }

    /// Types a line and returns the answer.
    pub fn ask(&mut self, keys: &str) -> String {
        self.send(keys);
        let answer = self.terminal.wait_for("\x1b[?2004h");
        self.terminal.wait_for(">>> ");
        without_times(answer.trim()).trim_end().to_owned()
    }

    #[track_caller]
    pub fn answers(&mut self, keys: &str, part: &str) {
        let answer = self.ask(keys);
        assert!(answer.contains(part), "no {part:?} in {answer:?}");
    }
}

#[test]
fn a_statement_may_take_several_lines() {
    let mut prompt = Prompt::start("-d N=41");
    prompt.send("inc(r) >< (int n) // so far");
    prompt.terminal.wait_for("... ");
    assert_eq!(prompt.ask("=> r ~ n + 1;"), "");
    assert_eq!(prompt.ask("inc(x) ~ N; x;"), "(1 interactions, T sec)\n42");
    prompt.answers("help", "Ctrl-C ends the statement");
    prompt.terminal.press("\x04");
    assert_eq!(prompt.terminal.status(), Some(0));
}

#[test]
fn rules_and_other_names_survive_errors() {
    for engine in ENGINES {
        let mut prompt = Prompt::start(&format!("--engine {engine} --max-memory 4M"));
        prompt.ask(&format!("{} {} kept ~ [1, open];", INC.trim(), GROW.trim()));
        prompt.answers("x ~ ~;", "error");
        prompt.answers("inc(lost) ~ Z; kept;", "on were not run");
        prompt.answers("Div(lost, 1) ~ 0;", "division by zero");
        prompt.answers("grow(lost) ~ Z;", "full of `Brick`");
        assert_eq!(prompt.ask("inc(open) ~ 1; kept lost;"), "(1 interactions, T sec)\n[1,2] <NON-DEFINED>");
    }
}

#[test]
fn ctrl_c_ends_the_statement_and_not_the_session() {
    for flags in ["-t 1", "-t 2", "--engine reference"] {
        let mut prompt = Prompt::start(flags);
        prompt.ask(&format!("{} {}", INC.trim(), SPIN.trim()));
        for _ in 0..2 {
            prompt.send("free kept; kept ~ 7; kept; spin() ~ Z, spin() ~ Z;");
            prompt.terminal.wait_for("sec)\n7\n");
            prompt.terminal.press("\x03");
            prompt.terminal.wait_for("interrupted");
            prompt.terminal.wait_for(">>> ");
        }
        prompt.send("half(typed,");
        prompt.terminal.wait_for("... ");
        prompt.terminal.press("\x03");
        prompt.terminal.wait_for(">>> ");
        assert_eq!(prompt.ask("inc(x) ~ kept; x;"), "(1 interactions, T sec)\n8");
        prompt.send("exit");
        assert_eq!(prompt.terminal.status(), Some(0));
    }
}

#[test]
fn each_input_gets_the_whole_limit_on_interactions() {
    let mut prompt = Prompt::start("--max-interactions 50");
    prompt.ask(DOWN);
    prompt.answers("down(a) ~ 100;", "limit on interactions");
    assert_eq!(prompt.ask("down(b) ~ 40;"), "(41 interactions, T sec)");
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let mut prompt = Prompt::start("");
    prompt.ask("increment(r) >< (int n) => r ~ n + 1;");
    // Ctrl-A goes to the start of the line.
    prompt.ask("(result) ~ 1;\x01incr\t");
    assert_eq!(prompt.ask("resu\t;"), "2");
    let home = prompt.own_home.take().unwrap();
    drop(prompt);
    assert!(
        fs::read_to_string(home.path().join("reknit/history")).unwrap().contains("increment(result) ~ 1;")
    );
    assert_eq!(Prompt::start_in(home.path(), "").ask("\x1b[A"), "<NON-DEFINED>");
}

#[test]
fn a_long_list_is_cut_with_a_hint() {
    let mut prompt = Prompt::start("");
    prompt.ask(&format!("{} down(a) ~ 150;", DOWN.trim()));
    prompt.answers("a;", ",52,51,...]\n(a long list was cut: `full NAME` prints all of it)");
    prompt.answers("full a", ",3,2,1]");
}

#[test]
fn a_rule_can_be_replaced() {
    let mut prompt = Prompt::start("");
    prompt.ask(&format!("{} inc(a) ~ 1;", INC.trim()));
    prompt.ask("inc(r) >< (int n) => r ~ n + 10; inc(b) ~ 1;");
    assert_eq!(prompt.ask("a b;"), "2 11");
    assert_eq!(prompt.ask("rules"), "inc(r) >< (int n) => r ~ n + 10;");
}

#[test]
fn the_rules_in_force_are_explained_and_proved() {
    let mut prompt = Prompt::start("");
    prompt.ask("rev(r, done) >< [] => r ~ done; rev(r, done) >< x:xs => rev(r, x:x2:done) ~ xs, x2 ~ 0;");
    prompt.answers("check --entry rev", "not proved in place");
    prompt.ask(&format!("rev(r, done) >< x:xs => rev(r, x:done) ~ xs; {INC}"));
    let verdict = prompt.ask("check --entry rev");
    assert!(verdict.contains("in place") && !verdict.contains("not"), "{verdict}");
    let explanation = prompt.ask("explain rev");
    assert!(
        explanation.contains("(*L)") && !explanation.contains("inc") && !explanation.contains("x2"),
        "{explanation}"
    );
    prompt.answers("explain --rule 'inc><int' --json", "\"inc");
    prompt.answers("explain --nonsense", "--nonsense");
    prompt.answers("explain 'rev", "quote");
}

#[test]
fn the_rules_and_the_last_net_are_drawn() {
    let home = tempfile::tempdir().unwrap();
    let mut prompt = Prompt::start_in(home.path(), "");
    prompt.answers("draw -o typed.svg", "no rule and no net");
    prompt.ask(&format!("{} a ~ Earlier; b ~ Latest;", INC.trim()));
    prompt.answers("draw", "-o net.svg");
    assert_eq!(prompt.ask("draw -o typed.svg"), "");
    let picture = fs::read_to_string(home.path().join("typed.svg")).unwrap();
    assert_eq!(["inc", "Latest", "Earlier"].map(|label| picture.contains(label)), [true, true, false]);
}

#[test]
fn the_last_net_is_traced_and_stays_reduced() {
    let mut prompt = Prompt::start("");
    prompt.ask(&format!("{} inc(a) ~ 41;", INC.trim()));
    prompt.answers("trace", "42");
    prompt.answers("profile", "inc><int");
    assert_eq!(prompt.ask("inc(b) ~ a; b;"), "(1 interactions, T sec)\n43");
    prompt.answers("trace", "`a` is open in it");
}

#[test]
fn new_rules_show_their_code_on_request() {
    let mut prompt = Prompt::start("-c");
    assert_eq!(prompt.ask(INC), run("--emit ir", INC).output().trim());
    assert_eq!(prompt.ask("inc(a) ~ 1;"), "(1 interactions, T sec)");
}

#[test]
fn an_endless_stream_outlives_an_error_under_the_weak_strategy() {
    let mut prompt = Prompt::start("-w");
    prompt.ask("from(r) >< (int n) => r ~ n:rest, from(rest) ~ n + 1; from(all) ~ 0;");
    prompt.answers("Div(bad, 1) ~ 0;", "division by zero");
    prompt.answers("a:b:rest ~ all; a b;", "\n0 1");
}

#[test]
fn the_rules_of_a_pair_add_up_and_are_listed_as_written() {
    let mut prompt = Prompt::start("");
    let rules =
        ["f(r) >< [_] => r ~ Old;", "f(r) >< x:xs => r ~ @list.reverse(x:xs);", "f(r) >< [_] => r ~ One;"];
    assert_eq!(prompt.ask("use list;"), "");
    rules.iter().for_each(|rule| assert_eq!(prompt.ask(rule), ""));
    prompt.answers("f(r) >< [x, y] => r ~ Refused;", "is not used");
    prompt.answers("a ~ (@f([1]), @f([1, 2])); a;", "(One,[2,1])");
    assert_eq!(prompt.ask("rules"), rules[1..].join("\n"));
}

#[test]
fn a_net_is_stepped_by_hand_and_taken_back() {
    let mut prompt = Prompt::start("");
    prompt.answers("step", "there is no net yet");
    prompt.ask("count(r) >< Z => r ~ Z; count(r) >< S(n) => put(r) ~ Box(w), count(w) ~ n;");
    prompt.ask("put(r) >< Box(w) => r ~ Tally(w);");
    prompt.answers("pairs count(r) ~ S(Z)", "   1  count><S  count(r) ~ S(Z)");
    prompt.answers("step", "   1  put><Box  put(r) ~ Box(w1)\n   2  count><Z  count(w1) ~ Z");
    prompt.answers("step 3", "there is no pair `3`");
    prompt.answers("step 2,put", "r ~ Tally(Z)\nNo pair is left. `trace --order 1,2,1` replays");
    prompt.answers("back 2", "step 1, by count><S");
    prompt.answers("step 1,1", "r ~ Tally(Z)\nNo pair is left. `trace --order 1,1,1` replays");
    prompt.answers("trace --order 1,2,1", "   2  count><Z");
    prompt.answers("back 9", "step 0:");
    prompt.answers("back", "as it was given");
    prompt.ask("pairs put(x) ~ Z");
    prompt.answers("step", "no rule for");
    prompt.ask("count(y) ~ Z;");
    prompt.answers("pairs", "step 0: count(y) ~ Z");
}
