//! Gives a program a function that is written in Rust.

use std::collections::HashMap;

use reknit::{Session, Term};

fn main() -> Result<(), reknit::Error> {
    let prices = HashMap::from([("tea".to_owned(), 2.5), ("cake".to_owned(), 3.25)]);
    let mut session = Session::new();
    session.define("price", 1, move |inputs| {
        let item = inputs[0].as_text().ok_or("the item is no text")?;
        Ok(Term::float(*prices.get(&item).ok_or(format!("{item} has no price"))?))
    })?;
    session.load("use list; bill(r) >< items => r << list.sum(@list.map(%price, items));")?;

    for order in [["tea", "cake"], ["tea", "caviar"]] {
        let call = (Term::agent("bill", [Term::name("total")]), Term::list(order.map(Term::text)));
        match session.reduce([call]) {
            Ok(_) => println!("{order:?}: {:?}", session.take("total").and_then(|total| total.as_float())),
            Err(error) => println!("{order:?}: {error}"),
        }
    }
    Ok(())
}
