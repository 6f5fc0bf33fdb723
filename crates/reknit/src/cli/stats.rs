//! `--stats`.

use reknit::internal::{Reduction, byte_size, grouped};
use reknit_core::{Memory, Stop};
use reknit_front::Sources;

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub enum Format {
    Text,
    Json,
}

/// One line about one net statement.
pub fn line(format: Format, reduction: &Reduction, sources: &Sources) -> String {
    let (interactions, seconds) = (reduction.stats.interactions, reduction.elapsed.as_secs_f64());
    let Memory { allocations, stores, start_bytes, peak_bytes, shared_bytes } =
        reduction.stats.memory.unwrap_or_default();
    let (file, line) = sources.locate(reduction.span).map_or(("", 0), |at| (at.file, at.line));
    match format {
        Format::Text => format!(
            "{file}:{line}: {}, {seconds:.3} s, {}, {} at the start, {} at the peak{}\n",
            counted(interactions, "interaction"),
            counted(allocations, "allocation"),
            byte_size(start_bytes),
            byte_size(peak_bytes),
            if shared_bytes == 0 { String::new() } else { format!(", {} shared", byte_size(shared_bytes)) },
        ),
        Format::Json => {
            let stop = match reduction.stop {
                None => "null",
                Some(Stop::Fault(_)) => r#""error""#,
                Some(Stop::Interactions) => r#""max_interactions""#,
                Some(Stop::Memory(_)) => r#""max_memory""#,
                Some(Stop::Interrupted) => r#""interrupted""#,
                Some(Stop::Exit(_)) => r#""exit""#,
            };
            let (file, stores) = (serde_json::Value::from(file), serde_json::Value::from(stores));
            format!(
                "{{\"file\":{file},\"line\":{line},\"interactions\":{interactions},\"seconds\":{seconds:.6},\
                 \"allocations\":{allocations},\"start_bytes\":{start_bytes},\"peak_bytes\":{peak_bytes},\
                 \"shared_bytes\":{shared_bytes},\"stores\":{stores},\"stop\":{stop}}}\n"
            )
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}
