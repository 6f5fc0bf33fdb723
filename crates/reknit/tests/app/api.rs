//! The library.

use std::thread;

use reknit::{Config, Engine, ErrorKind, Session, Shape, Strategy, Term};

use crate::support::{DOWN, GROW, INC, SPIN};

fn sessions(config: Config) -> [Session; 2] {
    [Engine::Native, Engine::Reference].map(|engine| Session::with_config(config.clone().engine(engine)))
}

fn call(agent: &str, result: &str, argument: impl Into<Term>) -> [(Term, Term); 1] {
    [(Term::agent(agent, [Term::name(result)]), argument.into())]
}

#[test]
fn every_shape_goes_in_and_comes_back() {
    let term = Term::tuple([
        Term::int(-(1 << 62)),
        Term::agent("Leaf", []),
        Term::agent("node", [Term::from((1, 2, 3)), Term::tuple([])]),
        Term::list([vec![1], vec![]]),
        Term::open_list([1, 2], Term::name("tail")),
        Term::function("Append"),
    ]);
    assert_eq!(
        term.to_string(),
        "(-4611686018427387904,Leaf,node((1,2,3),()),[[1],[]],[1,2,tail...,%Append)"
    );
    for mut session in sessions(Config::new()) {
        session.reduce([(Term::name("x"), term.clone())]).unwrap();
        assert_eq!(session.load("x;").unwrap().output, format!("{term}\n"));
        assert_eq!(Vec::from_iter(session.names()), ["x", "tail"]);
        assert_eq!((session.get("tail"), session.take("x")), (None, Some(term.clone())));
        assert_eq!(session.names().count(), 0);
    }
}

#[test]
fn a_deep_term_needs_no_deep_stack() {
    let deep = (0..100_000).fold(Term::agent("Z", []), |inner, _| Term::agent("S", [inner]));
    let mut session = Session::new();
    session
        .reduce([(Term::agent("Dup", [Term::name("a"), Term::agent("Eraser", [])]), deep.clone())])
        .unwrap();
    let copy = session.take("a").unwrap();
    assert!(copy == deep);
    assert_eq!(copy.to_string().len(), 300_001);
}

#[test]
fn each_failure_has_its_kind_and_leaves_the_session_usable() {
    for mut session in sessions(Config::new().max_memory(4 << 20)) {
        session.load(&format!("{INC}{GROW}hold(int n) >< Z => ; kept ~ [1];")).unwrap();
        for (text, kind) in [
            ("x ~ ;", ErrorKind::Invalid),
            ("inc(x) ~ Z;", ErrorKind::NoRule),
            ("hold(Z) ~ Z;", ErrorKind::NotAnInteger),
            ("prnat kept;", ErrorKind::NotUnary),
            ("inc(x) ~ 4611686018427387903;", ErrorKind::Overflow),
            ("Mod(x, 1) ~ 0;", ErrorKind::DivisionByZero),
            ("grow(x) ~ Z;", ErrorKind::MemoryLimit),
        ] {
            assert_eq!(session.load(text).unwrap_err().kind(), kind, "{text}");
            session.reduce(call("inc", "x", 1)).unwrap();
            assert_eq!((session.take("x"), session.get("kept")), (Some(2.into()), Some(Term::list([1]))));
        }
        assert_eq!(session.load_file("no-such-file.in").unwrap_err().kind(), ErrorKind::Io);
    }
}

#[test]
fn a_bad_net_is_refused_before_it_runs() {
    let x = || Term::name("x");
    let mut session = Session::with_config(Config::new().max_memory(1 << 20));
    let shared = (0..64).fold(Term::int(0), |half, _| Term::from((half.clone(), half)));
    for (term, kind, message) in [
        (Term::from((x(), x())), ErrorKind::Invalid, "occurs 3 times"),
        (Term::int(i64::MAX), ErrorKind::Invalid, "63 bits"),
        (Term::function("unknown"), ErrorKind::Invalid, "names no agent"),
        (Term::tuple((0..2000).map(Term::int)), ErrorKind::Invalid, "2000 ports"),
        (shared, ErrorKind::MemoryLimit, "too large"),
    ] {
        let error = session.reduce([(x(), term)]).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(message), "{error}");
        assert_eq!(session.names().count(), 0);
    }
}

#[test]
fn an_error_keeps_what_was_printed_and_counted() {
    let mut session = Session::new();
    session.set_constant("N", 3).unwrap();
    let error = session.load(&format!("{DOWN}down(a) ~ N; a; A ~ B;")).unwrap_err();
    let report = error.report();
    assert_eq!((report.output.as_str(), report.nets.len(), report.nets[0].interactions), ("[3,2,1]\n", 2, 4));
}

#[test]
fn sessions_in_two_threads_do_not_disturb_each_other() {
    let mut endless = Session::new();
    let interrupter = endless.interrupter();
    let spinning = thread::spawn(move || endless.load(&format!("{SPIN}spin() ~ Z;")).unwrap_err().kind());
    thread::scope(|scope| {
        for step in [2, 3] {
            scope.spawn(move || {
                let mut session = Session::new();
                session.load(&format!("next(r) >< (int n) => r ~ n + {step};")).unwrap();
                for n in 0..50 {
                    session.reduce(call("next", "r", n)).unwrap();
                    assert_eq!(session.take("r"), Some(Term::int(n + step)));
                }
            });
        }
    });
    interrupter.interrupt();
    assert_eq!(spinning.join().unwrap(), ErrorKind::Interrupted);
}

#[test]
fn taking_a_result_gives_its_memory_back() {
    for mut session in sessions(Config::new().threads(1).count_memory(true)) {
        session.load(DOWN).unwrap();
        let starts = [(); 3].map(|()| {
            let stats = session.reduce(call("down", "r", 1000)).unwrap();
            assert_eq!(session.take("r"), Some(Term::list((1..=1000).rev())));
            stats.memory.unwrap().start_bytes
        });
        assert_eq!(starts, [starts[0]; 3]);
    }
}

/// The bytes that this process has mapped, and those of them that are generated code.
#[cfg(target_os = "linux")]
fn mapped_bytes() -> (u64, u64) {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    maps.lines().fold((0, 0), |(all, code), line| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let (start, end) = fields[0].split_once('-').unwrap();
        let [start, end] = [start, end].map(|address| u64::from_str_radix(address, 16).unwrap());
        let is_generated = fields[1].contains('x') && fields.len() == 5;
        (all + (end - start), code + if is_generated { end - start } else { 0 })
    })
}

#[test]
#[cfg(target_os = "linux")]
fn dropping_a_session_unmaps_its_code_and_heap() {
    // Other tests map memory too, so this one measures in a process of its own.
    if std::env::var_os("REKNIT_TEST_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        alone
            .args(["--exact", "api::dropping_a_session_unmaps_its_code_and_heap"])
            .env("REKNIT_TEST_ALONE", "1");
        assert!(crate::support::feed(&mut alone, "").output().contains("1 passed"));
        return;
    }
    let (all_before, code_before) = mapped_bytes();
    let mut session = Session::with_config(Config::new().threads(1));
    session.load(&format!("{DOWN}down(r) ~ 1000000;")).unwrap();
    let (all, code) = mapped_bytes();
    assert!(all >= all_before + 16_000_000 && code > code_before);
    drop(session);
    let (all, code) = mapped_bytes();
    assert!(all < all_before + 4_000_000 && code == code_before, "{all_before} {all} {code}");
}

#[test]
fn an_endless_list_is_read_on_demand() {
    let mut session = Session::with_config(Config::new().strategy(Strategy::Weak));
    session.load("from(r) >< (int n) => r ~ n:rest, from(rest) ~ n + 1; from(all) ~ 0;").unwrap();
    assert!(matches!(session.get("all").unwrap().shape(), Shape::OpenList([_], _)));
    let pattern = Term::open_list([Term::name("a"), Term::name("b")], Term::name("rest"));
    session.reduce([(pattern, Term::name("all"))]).unwrap();
    assert_eq!(session.take("b"), Some(1.into()));
}
