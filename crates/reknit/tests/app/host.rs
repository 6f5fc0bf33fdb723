//! Host functions, and the floats, texts and arrays of `Term`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use reknit::{Config, Engine, ErrorKind, Session, Shape, Term};

fn sessions() -> [Session; 3] {
    [Config::new().threads(1), Config::new().threads(8), Config::new().engine(Engine::Reference)]
        .map(Session::with_config)
}

#[test]
fn floats_texts_and_arrays_go_in_and_come_out() {
    let deep = Term::array(0..70_000);
    let term = Term::tuple([
        Term::float(-0.0),
        Term::float(f64::NAN),
        Term::text("é"),
        Term::array([1.5, 2.0]),
        deep,
    ]);
    assert!(term.to_string().starts_with("(-0.0,nan,[233],[|1.5,2.0|],[|0,1,"));
    for mut session in sessions() {
        session.reduce([(Term::name("t"), term.clone())]).unwrap();
        session
            .load("use array; dup all ~ t, same ~ all, (_, _, _, _, a) ~ all, last << array.at(69_999, a);")
            .unwrap();
        assert_eq!(session.take("last"), Some(Term::int(69_999)));
        assert!(session.take("same").as_ref() == Some(&term));
    }
    let Shape::Tuple([zero, nan, text, array, _]) = term.shape() else { panic!() };
    assert!(zero.shape() != Shape::Float(0.0) && nan.shape() == Shape::Float(-f64::NAN));
    assert_eq!(
        (text.as_text().unwrap(), array.as_array().unwrap()[0].as_float()),
        ("é".to_owned(), Some(1.5))
    );
    assert_eq!((Term::list([-1]).as_text(), Term::int(2).as_float()), (None, Some(2.0)));
}

#[test]
fn a_host_function_is_called_once_for_each_use_with_whole_inputs() {
    for mut session in sessions() {
        let calls = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&calls);
        session.load("use list; each(r) >< (int n) => r << scaled(0.5, @list.range(0, n % 5));").unwrap();
        let scaled = move |inputs: &[Term]| {
            counter.fetch_add(1, Ordering::Relaxed);
            Ok(Term::float(inputs[0].as_float().unwrap() * inputs[1].as_list().unwrap().len() as f64))
        };
        session.define("scaled", 2, scaled).unwrap();
        session.load("r << list.sum(@list.map(%each, @list.range(0, 5000)));").unwrap();
        assert_eq!((session.take("r"), calls.load(Ordering::Relaxed)), (Some(Term::float(5000.0)), 5000));
    }
}

#[test]
fn a_host_function_may_have_the_name_of_a_primitive() {
    let mut session = Session::with_config(Config::new().threads(1));
    session.define("hash", 1, |_: &[Term]| Ok(Term::int(2))).unwrap();
    session.load("use list; each(r) >< (int n) => r << hash(n);").unwrap();
    session.load("r << list.sum(@list.map(%each, @list.range(0, 5000)));").unwrap();
    assert_eq!(session.take("r"), Some(Term::int(10_000)));
}

#[test]
fn a_result_may_have_agents_that_the_program_has_never_seen() {
    for mut session in sessions() {
        let tag = |inputs: &[Term]| {
            Ok(Term::agent(&format!("Tag{}", inputs[0].to_string().len()), inputs.to_vec()))
        };
        session.define("tag", 1, tag).unwrap();
        let report = session.load("r ~ [@tag(@tag(1)), @tag(2)];").unwrap();
        assert_eq!(session.take("r").unwrap().to_string(), "[Tag7(Tag1(1)),Tag1(2)]");
        assert_eq!(report.nets[0].interactions, 3);
    }
}

#[test]
fn a_host_function_that_fails_or_panics_leaves_the_session_usable() {
    for mut session in sessions() {
        let touchy = |inputs: &[Term]| match inputs[0].as_int() {
            Some(3000) => Err("too late".into()),
            Some(-1) => panic!("on purpose"),
            Some(-2) => Ok(Term::name("loose")),
            Some(-3) => Ok(Term::agent("Unseen", [Term::int(i64::MAX)])),
            _ => Ok(inputs[0].clone()),
        };
        session.define("touchy", 1, touchy).unwrap();
        session.load("use list; kept ~ [1.5];").unwrap();
        for (inputs, words) in [
            ("@list.range(0, 4000)", "`touchy` failed: too late"),
            ("[-1]", "`touchy` panicked: on purpose"),
            ("[-2]", "must be closed"),
            ("[-3]", "does not fit in 63 bits"),
        ] {
            let error = session.load(&format!("r << list.map(%touchy, {inputs});")).unwrap_err();
            assert!(error.kind() == ErrorKind::Host && error.to_string().contains(words), "{error}");
            assert_eq!(session.load("r << touchy(5); r kept; free r;").unwrap().output, "5 [1.5]\n");
        }
    }
}

#[test]
fn a_host_function_needs_a_free_name_and_an_input() {
    let mut session = Session::new();
    session.load("f(r) >< Z => r ~ Z;").unwrap();
    for (name, inputs) in [("f", 1), ("Add", 2), ("two words", 1), ("if", 1), ("g", 0)] {
        assert_eq!(
            session.define(name, inputs, |_| Ok(Term::int(0))).unwrap_err().kind(),
            ErrorKind::Invalid,
            "{name}"
        );
    }
}

#[test]
fn integers_wrap_if_the_config_says_so() {
    let program = "r << Add(4611686018427387903, 1); r;";
    assert!(Session::new().load(program).unwrap_err().to_string().contains("--overflow wrap"));
    let report = Session::with_config(Config::new().wrap_overflow(true)).load(program).unwrap();
    assert_eq!(report.output, "-4611686018427387904\n");
}
