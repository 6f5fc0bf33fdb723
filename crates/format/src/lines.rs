//! Chooses the breaks, in linear time, after Oppen's "Prettyprinting".

use crate::WIDTH;
use crate::pieces::{Breaking, Piece};

/// Terms that lie deeper are not indented further, and just fill their lines up to `DEEP_WIDTH`.
const MAX_INDENT: usize = 32;
const DEEP_WIDTH: usize = WIDTH - 16;

#[derive(Default)]
pub struct Line {
    pub indent: usize,
    /// Empty in a blank line.
    pub text: String,
    /// The number of a list of guards, and the offset in `text` of the `=>`.
    pub arrow: Option<(u32, usize)>,
    /// The comments after the code.
    pub remark: String,
}

#[derive(Default)]
pub struct Lines {
    done: Vec<Line>,
    line: Line,
    column: usize,
}

struct Group {
    /// None if it fits in its line.
    breaking: Option<Breaking>,
    indent: usize,
    /// The line where its current part starts.
    part_line: usize,
}

impl Lines {
    pub fn add(&mut self, pieces: &[Piece]) {
        let mut groups =
            vec![Group { breaking: Some(Breaking::AsNeeded), indent: 0, part_line: self.done.len() }];
        for (piece, size) in pieces.iter().zip(sizes(pieces)) {
            let fits = self.column + size <= WIDTH;
            match *piece {
                Piece::Text(text) => self.write(text),
                Piece::Space => self.write(" "),
                Piece::Break { indent, is_spaced, is_forced } => {
                    let group = groups.last_mut().expect("groups are balanced");
                    let is_taken = group.breaking.is_some_and(|breaking| match breaking {
                        _ if group.indent == MAX_INDENT => self.column > DEEP_WIDTH,
                        Breaking::Everywhere => true,
                        Breaking::AsNeeded => !fits || group.part_line != self.done.len(),
                    });
                    if is_forced || is_taken {
                        self.new_line(group.indent + indent);
                    } else if is_spaced {
                        self.write(" ");
                    }
                    group.part_line = self.done.len();
                }
                Piece::Blank => self.done.push(Line::default()),
                Piece::Remark(comment) => self.line.remark.extend([" ", comment]),
                Piece::Arrow(list) => self.line.arrow = Some((list, self.line.text.len())),
                Piece::Open(breaking) => {
                    let breaking = (!fits).then_some(breaking);
                    groups.push(Group { breaking, indent: self.line.indent, part_line: self.done.len() });
                }
                Piece::Close => drop(groups.pop()),
            }
        }
    }

    pub fn finish(self) -> Vec<Line> {
        self.done
    }

    fn write(&mut self, text: &str) {
        self.line.text += text;
        self.column += text.chars().count();
    }

    fn new_line(&mut self, indent: usize) {
        self.column = indent.min(MAX_INDENT);
        let line = std::mem::replace(&mut self.line, Line { indent: self.column, ..Line::default() });
        self.done.extend((!line.text.is_empty()).then_some(line));
    }
}

/// For each group, and for the part after each break: its width in one line, up to the next place where a
/// line could end. One that holds a forced break is too wide for any line.
fn sizes(pieces: &[Piece]) -> Vec<usize> {
    let (mut sizes, mut at) = (vec![0; pieces.len()], 0);
    // Each open group with its latest break, and what has ended and waits for the next break.
    let (mut open, mut ended): (Vec<Vec<usize>>, Vec<usize>) = (vec![Vec::new()], Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        match *piece {
            Piece::Text(text) => at += text.chars().count(),
            Piece::Space => at += 1,
            Piece::Open(_) => {
                sizes[index] = at;
                open.push(vec![index]);
            }
            Piece::Close => ended.extend(open.pop().into_iter().flatten()),
            Piece::Break { is_spaced, is_forced, .. } => {
                let group = open.last_mut().expect("groups are balanced");
                ended.extend(group.pop_if(|last| matches!(pieces[*last], Piece::Break { .. })));
                ended.drain(..).for_each(|start| sizes[start] = at - sizes[start]);
                group.push(index);
                sizes[index] = at;
                at += if is_forced { WIDTH + 1 } else { usize::from(is_spaced) };
            }
            Piece::Blank | Piece::Remark(_) | Piece::Arrow(_) => {}
        }
    }
    ended.into_iter().chain(open.into_iter().flatten()).for_each(|start| sizes[start] = at - sizes[start]);
    sizes
}
