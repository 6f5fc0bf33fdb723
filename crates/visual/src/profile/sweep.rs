//! The profiles of one program over the values of a constant.

use super::chart::tick_spacing;
use super::{Profile, aligned};
use crate::layout::{Point, shortened};
use crate::render::scene::{Anchor, Font, Ink, Pen, Scene};
use crate::render::svg;
use crate::words::grouped;

const WIDTH: f64 = 320.0;
const HEIGHT: f64 = 200.0;
const PLOT_GAP: f64 = 90.0;
/// Past this many runs, a line has no dots.
const MOST_DOTS: usize = 60;
const COLUMNS: [&str; 5] = ["interactions", "steps", "allocations", "without reuse", "peak cells"];

/// The totals of several runs.
pub struct Sweep {
    constant: String,
    /// Each value, with a count for each of the columns.
    runs: Vec<(i64, [u64; 5])>,
}

impl Sweep {
    /// No runs yet.
    pub fn new(constant: &str) -> Sweep {
        Sweep { constant: constant.to_owned(), runs: Vec::new() }
    }

    /// Adds the run in which the constant had this value.
    pub fn add(&mut self, value: i64, profile: &Profile) {
        let (with, without) = profile.allocations();
        self.runs.push((value, [profile.work(), profile.steps(), with, without, profile.peak_cells]));
    }

    /// The report for a terminal.
    pub fn table(&self) -> String {
        let head: [&str; 6] =
            std::array::from_fn(|at| at.checked_sub(1).map_or(&*self.constant, |at| COLUMNS[at]));
        let row = |&(value, counts): &(i64, [u64; 5])| {
            std::array::from_fn(|at| at.checked_sub(1).map_or(value.to_string(), |at| grouped(counts[at])))
        };
        aligned(head, self.runs.iter().map(row).collect(), 0..6)
    }

    /// One line for each run.
    pub fn csv(&self) -> String {
        let head = format!(
            "{},interactions,steps,allocations,allocations_without_reuse,peak_cells\n",
            self.constant
        );
        let lines = self
            .runs
            .iter()
            .map(|(value, counts)| format!("{value},{}\n", counts.map(|count| count.to_string()).join(",")));
        head + &lines.collect::<String>()
    }

    /// An SVG file. `name` is that of the program.
    pub fn chart(&self, name: &str) -> String {
        let mut scene = Scene::default();
        scene.text(Point::default(), &shortened(name), Font::Title, Anchor::Start, Ink::Text);
        self.plot(&mut scene, 0.0, ("Interactions", 0), Ink::Left);
        self.plot(&mut scene, WIDTH + PLOT_GAP, ("Peak cells", 4), Ink::Right);
        svg::document(&scene, name)
    }

    fn plot(&self, scene: &mut Scene, left: f64, (heading, column): (&str, usize), ink: Ink) {
        let mut points: Vec<(i64, u64)> =
            self.runs.iter().map(|&(value, counts)| (value, counts[column])).collect();
        points.sort_unstable();
        let (Some(&(least, _)), Some(&(most, _))) = (points.first(), points.last()) else { return };
        let highest = points.iter().map(|&(_, count)| count).max().unwrap_or(0).max(1);
        let (spacing, span, floor) = (tick_spacing(highest, 5), most.abs_diff(least).max(1), 46.0 + HEIGHT);
        let ceiling = highest.next_multiple_of(spacing);
        let at = |value: i64, count: u64| {
            let x = WIDTH * value.abs_diff(least) as f64 / span as f64;
            Point::new(left + x, floor - HEIGHT * count as f64 / ceiling as f64)
        };
        scene.text(Point::new(left, floor - HEIGHT - 18.0), heading, Font::Label, Anchor::Start, Ink::Text);
        for count in (0..=ceiling / spacing).map(|tick| tick * spacing) {
            let start = at(least, count);
            scene.line(vec![start, start + Point::new(WIDTH, 0.0)], 0.0, Pen::solid(Ink::Rule, 0.8));
            scene.text(start - Point::new(8.0, 0.0), &grouped(count), Font::Note, Anchor::End, Ink::Faint);
        }
        let stride = tick_spacing(span, 5) as i64;
        for value in (least + (-least).rem_euclid(stride)..=most).step_by(stride as usize) {
            let foot = at(value, 0);
            scene.line(vec![foot, foot + Point::new(0.0, 4.0)], 0.0, Pen::solid(Ink::Faint, 0.8));
            scene.text(
                foot + Point::new(0.0, 13.0),
                &value.to_string(),
                Font::Note,
                Anchor::Middle,
                Ink::Faint,
            );
        }
        let under = Point::new(left + WIDTH / 2.0, floor + 30.0);
        scene.text(under, &shortened(&self.constant), Font::Note, Anchor::Middle, Ink::Faint);
        let line: Vec<Point> = points.iter().map(|&(value, count)| at(value, count)).collect();
        scene.line(line.clone(), 0.0, Pen::solid(ink, 1.5));
        for dot in line.into_iter().filter(|_| points.len() <= MOST_DOTS) {
            scene.rounded_box(dot, Point::new(2.6, 2.6), 2.6, None, ink);
        }
    }
}
