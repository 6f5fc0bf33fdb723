//! The trace page in a real browser, judged by what is on screen.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::support::*;

/// `settle()` waits until nothing moves, and returns where each node was in each painted frame.
const HELPERS: &str = r##"
    window.all = (selector) => [...document.querySelectorAll(selector)];
    window.x = (node) => node.transform.baseVal[0].matrix.e;
    window.settle = async () => {
        const frames = [];
        do {
            await new Promise(requestAnimationFrame);
            frames.push(Object.fromEntries(all(".node").map((node) => [node.dataset.id, x(node)])));
        } while (document.getElementById("stage").ariaBusy !== "false");
        return frames;
    };
    window.seen = () => ({
        step: document.getElementById("step").textContent,
        numbers: all(".node.value").sort((a, b) => x(a) - x(b)).map((node) => Number(node.textContent)),
        agents: all(".node:is(.agent, .cons)").sort((a, b) => x(a) - x(b)).map((node) => node.children[1].textContent).join(" "),
        memory: document.getElementById("memory-counts").textContent,
        fresh: all("#net .fresh, #cells .fresh").length,
        reused: all("#cells :is(.left, .right)").length,
        freed: all("#cells .freed").length,
        cells: all("#cells .cell").length,
    });
    settle()"##;

fn open(browser: &mut Browser, desk: &Desk, flags: &str) {
    desk.ok(format!("trace -o p.html {flags}").trim_end());
    browser.open(&desk.path("p.html"));
    browser.eval(HELPERS);
}

fn seen(browser: &mut Browser) -> Value {
    browser.eval("settle().then(seen)")
}

fn set(browser: &mut Browser, id: &str, property: &str, value: u32) {
    let events = "for (const name of ['input', 'change']) control.dispatchEvent(new Event(name))";
    browser.eval(&format!("{{ const control = all('#{id}')[0]; control.{property} = {value}; {events} }}"));
}

fn assert_quiet_and_offline(browser: &Browser) {
    assert_eq!(browser.complaints, [] as [Value; 0]);
    let is_local = |address: &String| {
        address.starts_with("file://") && address.ends_with("/p.html") || address == "data:,"
    };
    assert!(!browser.requests.is_empty() && browser.requests.iter().all(is_local), "{:?}", browser.requests);
}

#[test]
fn insertion_sort_steps_there_and_back_without_allocating() {
    let Some(mut browser) = Browser::start("the browser test of the trace page") else { return };
    let browser = &mut browser;
    open(browser, &Desk::named(AWKWARD_NAME, &example("paper/insertion_sort.in")), "");
    assert_eq!(browser.eval("all('h1')[0].textContent"), AWKWARD_NAME);
    set(browser, "speed", "value", 10);

    let mut steps = vec![seen(browser)];
    for step in 1..=12 {
        if step % 2 == 0 {
            browser.press("ArrowRight")
        } else {
            browser.click("next", 0.5)
        }
        steps.push(seen(browser));
    }
    for (step, state) in steps.iter().enumerate() {
        assert_eq!(state["step"], format!("Step {step} of 12"));
        assert!(state["memory"].as_str().unwrap().starts_with("0 allocations;"), "{state}");
        assert_eq!((&state["fresh"], &state["cells"]), (&json!(0), &json!(5)));
    }
    assert_eq!((&steps[0]["numbers"], &steps[0]["agents"]), (&json!([2, 4, 1, 3]), &json!("IS : : : : [ ]")));
    assert_eq!((&steps[12]["numbers"], &steps[12]["agents"]), (&json!([1, 2, 3, 4]), &json!(": : : : [ ]")));
    assert_eq!([&steps[1]["reused"], &steps[5]["freed"]], [2, 1]);
    assert_eq!(steps[12]["memory"], "0 allocations; 20 without reuse");
    for step in (0..12).rev() {
        if step % 2 == 0 {
            browser.press("ArrowLeft")
        } else {
            browser.click("back", 0.5)
        }
        assert_eq!(seen(browser), steps[step]);
    }

    browser.click("scrub", 0.5);
    assert_eq!(seen(browser), steps[6]);
    browser.press(" ");
    assert_eq!(seen(browser), steps[12]);
    browser.press("Home");
    assert_eq!(seen(browser), steps[0]);
    assert_nodes_glide(browser);

    let paper = "getComputedStyle(document.body).backgroundColor";
    let light = browser.eval(paper);
    browser.click("theme", 0.5);
    assert_ne!(browser.eval(paper), light);
    assert_quiet_and_offline(browser);
}

/// In step 8 two cells change places, and their integers with them.
fn assert_nodes_glide(browser: &mut Browser) {
    set(browser, "scrub", "value", 7);
    set(browser, "speed", "value", 1);
    let frames = browser
        .eval("settle().then(async (still) => (all('#next')[0].click(), [still.at(-1), ...await settle()]))");
    let frames = frames.as_array().unwrap();
    let mut moved = 0;
    for node in frames[0].as_object().unwrap().keys() {
        let path: Vec<f64> = frames.iter().map(|frame| frame[node].as_f64().expect("no node goes")).collect();
        let distance = (path[path.len() - 1] - path[0]).abs();
        assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= distance / 3.0), "{node}: {path:?}");
        moved += usize::from(distance > 0.0);
    }
    assert_eq!(moved, 4);
}

#[test]
fn a_long_trace_is_small_and_scrubs_at_both_paces() {
    let list = Vec::from_iter((1..=200).rev());
    let desk = Desk::new(&format!("{INSERTION_SORT} IS(r) ~ {list:?};"));
    desk.ok("trace -o p.html");
    assert!(desk.read("p.html").len() < 5_000_000);

    let Some(mut browser) = Browser::start("the browser test of a long trace") else { return };
    let browser = &mut browser;
    browser.open(&desk.path("p.html"));
    browser.eval(HELPERS);
    assert!(
        browser.eval("all('#ending')[0].textContent").as_str().unwrap().starts_with("Cut after 5,000 steps")
    );
    let following = seen(browser)["numbers"].as_array().unwrap().len();
    assert!((5..30).contains(&following), "only what is in view is drawn, not {following} numbers");
    browser.press("f");
    browser.press("End");
    let end = seen(browser);
    assert_eq!(
        (&end["step"], end["numbers"].as_array().unwrap().len()),
        (&json!("Step 5,000 of 5,000"), 200)
    );
    set(browser, "scrub", "value", 0);
    assert_eq!(seen(browser)["numbers"], json!(list));

    open(browser, &Desk::new(&format!("{FIB} r << fib(4);")), "--parallel");
    set(browser, "scrub", "value", 2);
    assert_eq!([&seen(browser)["step"], &seen(browser)["fresh"]], [&json!("Step 2 of 8"), &json!(8)]);
    set(browser, "pace", "selectedIndex", 0);
    assert_eq!(seen(browser)["step"], "Step 3 of 17");
    assert_quiet_and_offline(browser);
}

#[test]
fn every_step_is_in_view_in_a_wide_and_in_a_narrow_window() {
    let Some(mut browser) = Browser::start("the browser test of the page's view") else { return };
    let browser = &mut browser;
    let outside = "settle().then(() => {
        const view = all('#net')[0].getBoundingClientRect();
        const boxes = all('.node, .wire').map((part) => part.getBoundingClientRect());
        const top = all('#zoom')[0].getBoundingClientRect().bottom;
        const isOut = (box) => box.left < view.left || box.right > view.right || box.top < top || box.bottom > view.bottom;
        return [boxes.filter(isOut).length, document.documentElement.scrollWidth - innerWidth > 0, boxes.length];
    })";
    let list = Desk::new(&format!("{INSERTION_SORT} IS(r) ~ {:?};", Vec::from_iter(0..20)));
    for desk in [list, Desk::new(&example("tree.in"))] {
        open(browser, &desk, "--max-steps 300");
        for step in [0, 9, 25] {
            set(browser, "scrub", "value", step);
            let [wide, narrow] = [1400, 500].map(|width| {
                browser.resize(width, 700);
                browser.eval("settle()");
                browser.eval(outside)
            });
            assert_eq!((&wide[0], &wide[1]), (&json!(0), &json!(false)), "step {step}");
            assert_eq!(narrow, wide, "step {step}");
        }
    }
}

/// Clicks the middle of the node with this label that is in a ready pair. Returns the equations, cells and order.
fn click_ready(browser: &mut Browser, label: &str) -> Value {
    let ready =
        format!("all('.node[data-ready=true]').find((node) => node.children[1].textContent === '{label}')");
    browser.eval(&format!(
        "settle().then(() => {{ all('#aim').forEach((old) => old.id = ''); {ready}.id = 'aim' }})"
    ));
    browser.click("aim", 0.5);
    browser.eval("settle().then(() => all('#equations, #live, #order').map((part) => part.textContent))")
}

fn text(browser: &mut Browser, id: &str) -> String {
    browser.eval(&format!("settle().then(() => all('#{id}')[0].textContent)")).as_str().unwrap().to_owned()
}

#[test]
fn a_net_is_stepped_by_hand_in_two_orders_to_one_result() {
    let Some(mut browser) = Browser::start("the browser test of stepping by hand") else { return };
    let (browser, desk) = (&mut browser, Desk::new(&example("paired.in")));
    open(browser, &desk, "");
    set(browser, "speed", "value", 100);
    let orders = [
        (["count", "put", "count", "put", "count", "put", "count"], "5"),
        (["count", "count", "count", "count", "put", "put", "put"], "7"),
    ];
    for (labels, peak) in orders {
        let seen = labels.map(|label| click_ready(browser, label));
        assert_eq!(seen[6][0], "r ~ Tally(Tally(Tally(Z)))");
        assert_eq!(seen.iter().map(|state| state[1].as_str().unwrap()).max(), Some(peak));
        assert_eq!(browser.eval("all('#cells .cell').length").to_string(), peak);
        assert_eq!(
            (text(browser, "ending"), text(browser, "step")),
            ("No pair is left.".into(), "Step 7 of 7".into())
        );
        // The command line replays what the page shows.
        let order = seen[6][2].as_str().unwrap().to_owned();
        desk.ok(&format!("trace -o p.json --{order}"));
        let replay: Value = serde_json::from_str(&desk.read("p.json")).unwrap();
        for (step, label) in (1..).zip(labels) {
            assert!(replay["steps"][step]["fired"][0]["pair"].as_str().unwrap().starts_with(label));
            assert_eq!(replay["steps"][step]["cells"].to_string(), seen[step - 1][1].as_str().unwrap());
        }
        for step in (0..7).rev() {
            if step % 2 == 0 {
                browser.click("undo", 0.5)
            } else {
                browser.press("u")
            }
            assert_eq!(text(browser, "step"), format!("Step {step} of {step}"));
        }
        assert_eq!(text(browser, "equations"), "count(r) ~ S(S(S(Z)))");
    }

    // A choice can also leave the recorded film halfway, by a key or by a button.
    set(browser, "pace", "selectedIndex", 1);
    set(browser, "scrub", "value", 2);
    browser.eval("settle()");
    browser.press("2");
    assert_eq!(text(browser, "step"), "Step 4 of 4");
    browser.eval("all('#pairs button')[0].click()");
    assert_eq!(text(browser, "rule-title"), "Fired — put >< Box");
    assert_quiet_and_offline(browser);
}

#[test]
fn the_page_says_what_waits_what_fails_and_what_it_lacks() {
    let Some(mut browser) = Browser::start("the browser test of the page's messages") else { return };
    let browser = &mut browser;
    let rules = "two(result) >< S(S(rest)) => result ~ Got(rest); one(r) >< Z => r ~ S(Z);";
    open(
        browser,
        &Desk::new(&format!("{rules} two(r) ~ S(w), one(w) ~ Z;")),
        "--order two,one --label Got=Γ",
    );
    set(browser, "scrub", "value", 1);
    assert_eq!(text(browser, "rule-title"), "Waits for a part of its pattern — two >< S");
    set(browser, "scrub", "value", 3);
    assert_eq!(text(browser, "rule-title"), "Fired — two >< S");
    let card = browser.eval("all('#rules text').map((text) => text.textContent).filter((text) => !/^\\d/.test(text)).sort().join(' ')");
    assert_eq!(card, "*L *R *R *R S S rest rest result result two Γ");
    assert_eq!(seen(browser)["agents"], "Γ Z");

    let failing = Desk::new("f(r) >< Z => r ~ Z; f(r) ~ Oops;");
    failing.fails("trace -o p.html", 1, "no rule for");
    browser.open(&failing.path("p.html"));
    browser.eval(HELPERS);
    assert!(text(browser, "ending").contains("Error: no rule for"));
    click_ready(browser, "f");
    assert!(text(browser, "ending").starts_with("That pair cannot be rewritten: no rule for"));

    open(browser, &Desk::new(&format!("A >< B => A ~ B, Eraser ~ {:?}; A ~ B;", [0; 400])), "--max-steps 1");
    for _ in 0..8 {
        browser.eval("settle().then(() => all('#pairs button').find((pair) => pair.textContent.includes('A'))?.click())");
    }
    assert!(text(browser, "ending").contains("trace with --order "), "{}", text(browser, "ending"));
    assert_quiet_and_offline(browser);
}

#[test]
fn a_wide_rule_and_the_memory_stay_legible() {
    let Some(mut browser) = Browser::start("the browser test of the page's text") else { return };
    let browser = &mut browser;
    let sum = ["first * second + third"; 2].join(" - ");
    let program = format!(
        "accumulate(r) >< Body(int first, int second, int third, Leaf, rest)
           => r ~ Position(Body({sum}, {sum} + 1, {sum} + 2, Node(Leaf, 1, Leaf), rest));
         accumulate(r) ~ Body(1, 2, 3, Leaf, Node(Leaf, 4, Leaf));"
    );
    open(browser, &Desk::new(&program), "");
    browser.press("End");
    let least = "settle().then(() => Math.min(...all('#rules text').map((text) => text.getAttribute('font-size') * text.getScreenCTM().a)))";
    let size = browser.eval(least).as_f64().unwrap();
    assert!(size > 6.0, "{size}");
    browser.click("rule-larger", 0.5);
    assert!(browser.eval(least).as_f64().unwrap() > size * 1.2);
    let cells = "all('#cells .cell:is(.left, .right)').map((cell) => [cell.textContent, cell.scrollWidth <= cell.clientWidth]).sort()";
    assert_eq!(browser.eval(cells), json!([["Body 6 7 8 · ·\n*R", true], ["Position\n*L", true]]));
}
