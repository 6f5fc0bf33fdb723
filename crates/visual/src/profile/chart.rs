//! A profile as a picture: parallelism over time, and the busiest rules.

use super::Profile;
use super::series::Stretch;
use crate::layout::{Point, shortened};
use crate::render::scene::{Anchor, Font, Ink, Pen, Scene};
use crate::render::svg;
use crate::words::{counted, grouped};

const WIDTH: f64 = 620.0;
const HEIGHT: f64 = 190.0;
const RULES_SHOWN: usize = 10;

/// A round distance between ticks that gives about `count` of them.
pub fn tick_spacing(highest: u64, count: u64) -> u64 {
    let mut round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    round.find(|&spacing| highest / spacing <= count).unwrap_or(highest)
}

impl Profile {
    /// An SVG file. `name` is that of the program.
    pub fn chart(&self, name: &str) -> String {
        let mut scene = Scene::default();
        scene.text(Point::new(0.0, 0.0), &shortened(name), Font::Title, Anchor::Start, Ink::Text);
        for (line, totals) in (1..).zip(self.totals().chunks(2)) {
            let text: Vec<String> = totals.iter().map(|total| total.join(": ")).collect();
            let at = Point::new(0.0, 4.0 + 16.0 * f64::from(line));
            scene.text(at, &text.join("; "), Font::Note, Anchor::Start, Ink::Faint);
        }
        self.plot_steps(&mut scene, 80.0 + HEIGHT);
        self.plot_rules(&mut scene, 146.0 + HEIGHT);
        svg::document(&scene, name)
    }

    fn plot_steps(&self, scene: &mut Scene, floor: f64) {
        let total = self.series.total();
        let spacing = tick_spacing(total.widest, 5);
        let ceiling = total.widest.max(1).next_multiple_of(spacing);
        let at = |step: u64, pairs: f64| {
            Point::new(
                WIDTH * step as f64 / total.steps.max(1) as f64,
                floor - HEIGHT * pairs / ceiling as f64,
            )
        };
        let stretches = self.series.at_most(WIDTH as usize / 2);
        let stairs = |height: fn(Stretch) -> f64| {
            let mut step = 0;
            let mut points = vec![at(0, 0.0)];
            for &stretch in &stretches {
                points.extend([at(step, height(stretch)), at(step + stretch.steps, height(stretch))]);
                step += stretch.steps;
            }
            points.push(at(step, 0.0));
            points
        };
        scene.polygon(stairs(Stretch::mean), None, Ink::LeftTint);
        for pairs in (0..=ceiling / spacing).map(|tick| tick * spacing) {
            let left = at(0, pairs as f64);
            scene.line(vec![left, Point::new(WIDTH, left.y)], 0.0, Pen::solid(Ink::Rule, 0.8));
            scene.text(left - Point::new(8.0, 0.0), &grouped(pairs), Font::Note, Anchor::End, Ink::Faint);
        }
        let mut heading = "Interactions in each step".to_owned();
        if let Some(stretch) = stretches.first().filter(|stretch| stretch.steps > 1) {
            heading +=
                &format!(": mean (solid) and most (dashed) of every {}", counted(stretch.steps, "step"));
            scene.line(
                stairs(|stretch| stretch.widest as f64),
                0.0,
                Pen { ink: Ink::Faint, width: 0.8, dashed: true },
            );
        }
        scene.line(stairs(Stretch::mean), 0.0, Pen::solid(Ink::Left, 1.5));
        scene.text(Point::new(0.0, floor - HEIGHT - 16.0), &heading, Font::Label, Anchor::Start, Ink::Text);
        let spacing = tick_spacing(total.steps, 7);
        for step in (0..=total.steps / spacing).map(|tick| tick * spacing) {
            let foot = at(step, 0.0);
            scene.line(vec![foot, foot + Point::new(0.0, 4.0)], 0.0, Pen::solid(Ink::Faint, 0.8));
            scene.text(foot + Point::new(0.0, 13.0), &grouped(step), Font::Note, Anchor::Middle, Ink::Faint);
        }
        scene.text(Point::new(WIDTH / 2.0, floor + 30.0), "step", Font::Note, Anchor::Middle, Ink::Faint);
    }

    fn plot_rules(&self, scene: &mut Scene, top: f64) {
        let mut rules = self.busiest_rules();
        let Some(most) = rules.first().map(|rule| rule.interactions) else { return };
        let heading = match rules.len() {
            ..=RULES_SHOWN => "Interactions by rule".to_owned(),
            count => format!("Interactions by rule: the busiest {RULES_SHOWN} of {count}"),
        };
        scene.text(Point::new(0.0, top - 4.0), &heading, Font::Label, Anchor::Start, Ink::Text);
        rules.truncate(RULES_SHOWN);
        let left =
            rules.iter().map(|rule| Font::Note.width(&shortened(&rule.title))).fold(0.0, f64::max) + 8.0;
        for (line, rule) in (1..).zip(rules) {
            let at = Point::new(left, top + 19.0 * f64::from(line));
            let half = Point::new((150.0 * rule.interactions as f64 / most as f64).max(0.5), 6.0);
            scene.text(
                at - Point::new(8.0, 0.0),
                &shortened(&rule.title),
                Font::Note,
                Anchor::End,
                Ink::Text,
            );
            scene.rounded_box(at + Point::new(half.x, 0.0), half, 0.0, None, Ink::Left);
            let counts =
                format!("{} ({})", grouped(rule.interactions), counted(rule.allocations, "allocation"));
            scene.text(
                at + Point::new(2.0 * half.x + 8.0, 0.0),
                &counts,
                Font::Note,
                Anchor::Start,
                Ink::Faint,
            );
        }
    }
}
