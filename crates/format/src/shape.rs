//! Statements, guards and bodies.

use reknit_syntax::tokens::Kind;

use crate::pieces::{Breaking, Gap, Piece, Writer};

const INDENT: usize = 2;

impl Writer<'_> {
    pub fn statement(&mut self, is_rule: bool) {
        self.empty_statements();
        self.gap(Gap::Line(0));
        let next = self.lexer.clone().token().kind;
        match self.token.kind {
            _ if is_rule => self.rule(),
            _ if self.at_declaration() => self.declaration(INDENT),
            Kind::Use => self.import(),
            Kind::In => self.contract(),
            Kind::Free | Kind::PrintNat | Kind::Interface | Kind::MemStat | Kind::Exit => self.names(),
            Kind::Lower if next == Kind::String && !self.at_form() => self.test(),
            Kind::Lower if next == Kind::Lower && self.text_of(self.token) != "dup" && !self.at_form() => {
                self.names()
            }
            _ => {
                self.open(Breaking::Everywhere);
                self.body(0);
                self.close();
            }
        }
        let is_empty = matches!(self.previous.map(|token| token.kind), Some(Kind::Arrow | Kind::Else));
        self.word(if is_empty { Gap::Space } else { Gap::Nothing });
    }

    pub fn end_text(&mut self) {
        self.empty_statements();
        self.gap(Gap::Line(0));
    }

    fn empty_statements(&mut self) {
        while self.at(Kind::Semicolon) {
            self.word(Gap::Kept(0));
        }
    }

    fn names(&mut self) {
        self.open(Breaking::AsNeeded);
        while !self.at(Kind::Semicolon) {
            self.word(Gap::Soft(INDENT));
        }
        self.close();
    }

    fn contract(&mut self) {
        self.open(Breaking::AsNeeded);
        while !self.at(Kind::Semicolon) {
            let follows_comma = self.previous.is_some_and(|token| token.kind == Kind::Comma);
            self.word(match self.token.kind {
                Kind::Comma => Gap::Nothing,
                _ if follows_comma => Gap::Soft(INDENT),
                _ => Gap::Space,
            });
        }
        self.close();
    }

    fn import(&mut self) {
        while !self.at(Kind::Semicolon) && !self.at(Kind::OpenRound) {
            self.word(Gap::Space);
        }
        self.term(Gap::Space);
    }

    fn test(&mut self) {
        self.open(Breaking::Everywhere);
        self.word(Gap::Nothing);
        self.word(Gap::Space);
        self.word(Gap::Nothing);
        self.gap(Gap::Kept(INDENT));
        self.open(Breaking::Everywhere);
        self.term(Gap::Nothing);
        self.word(Gap::Kept(0));
        self.term(Gap::Space);
        self.close();
        self.close();
    }

    fn rule(&mut self) {
        self.open(Breaking::Everywhere);
        // A long pair is parted between its sides, before either of them is.
        self.open(Breaking::Everywhere);
        self.term(Gap::Nothing);
        self.word(Gap::Soft(2 * INDENT));
        self.term(Gap::Space);
        self.close();
        // The group of the rule breaks for its guards, which need not move a short `where`.
        self.open(Breaking::Everywhere);
        self.where_bindings(INDENT);
        self.close();
        if self.at(Kind::Arrow) {
            self.word(Gap::Space);
        }
        self.choice();
        self.close();
    }

    /// What follows a `=>`, a `then` or an `else`, in the group of the line that has it. As in the parser,
    /// only an arm with a condition recurses.
    fn choice(&mut self) {
        let mut open_arms = 0;
        loop {
            match self.token.kind {
                Kind::Bar => self.guards(),
                Kind::If if !self.at_form() => self.conditions(),
                _ => break,
            }
            open_arms += 1;
        }
        self.body(INDENT);
        (0..open_arms).for_each(|_| self.close());
    }

    /// Up to and including `| _ =>`, whose group is left open.
    fn guards(&mut self) {
        let list = self.token.start;
        loop {
            self.gap(Gap::Line(INDENT));
            self.open(Breaking::Everywhere);
            self.word(Gap::Nothing);
            let is_last = self.at(Kind::Underscore);
            self.term(Gap::Space);
            self.gap(Gap::Space);
            self.pieces.push(Piece::Arrow(list));
            self.word(Gap::Space);
            if is_last {
                return;
            }
            let is_empty = self.at(Kind::Bar) && self.lexer.clone().token().kind == Kind::Underscore;
            if !is_empty {
                self.choice();
            }
            self.close();
        }
    }

    /// Up to and including the last `else`, whose group is left open.
    fn conditions(&mut self) {
        self.gap(Gap::Kept(INDENT));
        self.open(Breaking::Everywhere);
        while self.at(Kind::If) && !self.at_form() {
            self.word(Gap::Space);
            self.term(Gap::Space);
            self.word(Gap::Space);
            self.choice();
            self.close();
            self.gap(Gap::Kept(INDENT));
            self.open(Breaking::Everywhere);
            self.word(Gap::Nothing);
        }
    }

    fn at_end_of_body(&self) -> bool {
        matches!(
            self.token.kind,
            Kind::Semicolon | Kind::Bar | Kind::Else | Kind::Where | Kind::End | Kind::In
        )
    }

    fn body(&mut self, indent: usize) {
        if self.at_end_of_body() {
            return;
        }
        self.gap(Gap::Kept(indent));
        match self.token.kind {
            Kind::Let if !self.at_form() => {
                self.bindings_until(Kind::In, "let ".len());
                self.connections(indent + INDENT, 0);
                self.word(Gap::Kept(indent));
            }
            Kind::OpenBrace => {
                self.bindings_until(Kind::CloseBrace, "{ ".len());
                self.connections(indent, 0);
            }
            _ => self.connections(indent, 0),
        }
        self.where_bindings(INDENT);
    }

    pub fn where_bindings(&mut self, indent: usize) {
        if self.at(Kind::Where) {
            self.gap(Gap::Kept(indent));
            self.open(Breaking::AsNeeded);
            self.word(Gap::Nothing);
            let mut gap = Gap::Space;
            while self.at(Kind::Lower) {
                self.binding(std::mem::replace(&mut gap, Gap::Kept("where ".len())));
            }
            self.close();
        }
    }

    fn bindings_until(&mut self, closer: Kind, indent: usize) {
        self.open(Breaking::AsNeeded);
        self.word(Gap::Nothing);
        let mut gap = Gap::Space;
        while !self.at(closer) {
            self.binding(std::mem::replace(&mut gap, Gap::Kept(indent)));
            if self.at(Kind::Semicolon) {
                self.word(Gap::Nothing);
            }
        }
        self.word(Gap::Space);
        self.close();
    }

    fn binding(&mut self, gap: Gap) {
        self.word(gap);
        self.word(Gap::Space);
        self.term(Gap::Space);
    }

    /// Also serves `const N = 1`, and a name alone. Later lines are indented by `hang` more than the first.
    pub fn connections(&mut self, indent: usize, hang: usize) {
        self.gap(Gap::Kept(indent));
        self.open(Breaking::AsNeeded);
        loop {
            self.connection();
            if !self.at(Kind::Comma) {
                return self.close();
            }
            self.word(Gap::Nothing);
            self.gap(Gap::Kept(hang));
        }
    }

    fn connection(&mut self) {
        let mut is_joined = false;
        while !(self.at_end_of_body() || (is_joined && self.at(Kind::Comma))) {
            match self.token.kind {
                Kind::Comma => self.word(Gap::Nothing),
                Kind::Tilde | Kind::Equals | Kind::Feed => {
                    is_joined = true;
                    self.word(Gap::Space);
                }
                kind if kind.starts_term() => self.term(Gap::Space),
                _ => self.word(Gap::Space),
            }
        }
    }
}
