//! Records programs, and prints what the simulator predicts for them as if each took a second on one core.
//!
//! `cargo run --release --example simulate -- FILE...`. A recording takes about 150 bytes for each interaction.

use std::error::Error;
use std::sync::{Arc, Mutex};

use reknit::internal::run_text;
use reknit_core::Options;
use reknit_native::{NativeEngine, Tuning};
use reknit_simulator::{Machine, speed_up, stretch};

const SECOND: u64 = 1_000_000_000;

fn main() -> Result<(), Box<dyn Error>> {
    println!("| program | steps | 2 cores | 8 cores | 64 cores |\n| --- | ---: | ---: | ---: | ---: |");
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        let (recording, options) = (Arc::new(Mutex::default()), Options { threads: 1, ..Options::default() });
        let engine = NativeEngine::with_tuning(options.clone(), Tuning::recording(Arc::clone(&recording)));
        let transcript = run_text(&text, Box::new(engine), &options, None);
        let mut graph = recording.lock().expect("the run has ended");
        if transcript.status != 0 || graph.is_empty() {
            return Err(format!("{path} has no reduction that ends well\n{}", transcript.errors).into());
        }
        stretch(&mut graph, SECOND);
        let [two, eight, many] = [2, 8, 64].map(|workers| speed_up(&graph, Machine::with(workers)));
        println!("| {path} | {} | {two:.2}× | {eight:.1}× | {many:.1}× |", graph.len());
    }
    Ok(())
}
