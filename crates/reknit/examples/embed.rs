//! Sorts Rust numbers with an interaction net, then stops a net that never ends.

use reknit::{Config, Error, ErrorKind, Session, Term};

const RULES: &str = "
    sort(r) >< [] => r ~ [];
    sort(r) >< x:xs => insert(r, x) ~ sorted, sort(sorted) ~ xs;

    insert(r, int x) >< [] => r ~ [x];
    insert(r, int x) >< (int y):ys
      | x <= y => r ~ x:y:ys
      | _      => r ~ y:rest, insert(rest, x) ~ ys;

    count(r) >< (int n) => r ~ n:rest, count(rest) ~ n + 1;
";

fn main() -> Result<(), Error> {
    let mut session = Session::with_config(Config::new().max_memory(64 << 20));
    session.load(RULES)?;

    let numbers = [31, 4, 15, 9, 26];
    let stats = session.reduce([(Term::agent("sort", [Term::name("sorted")]), Term::list(numbers))])?;
    let sorted = session.take("sorted").expect("the net has reached its result");
    let sorted: Vec<i64> = sorted.as_list().into_iter().flatten().filter_map(Term::as_int).collect();
    println!("{sorted:?} after {} interactions", stats.interactions);

    session.set_max_interactions(Some(10_000));
    match session.reduce([(Term::agent("count", [Term::name("all")]), Term::int(0))]) {
        Err(error) if error.kind() == ErrorKind::InteractionLimit => println!("counting was stopped"),
        other => println!("counting ended: {:?}", other?),
    }
    Ok(())
}
