//! The `use` statements of an input. A text that is refused has them too, so they are read off the text.

/// Adds those that are new.
pub fn collect(text: &str, uses: &mut Vec<String>) {
    let (mut statement, mut is_quoted, mut rest) = (String::new(), false, text);
    while let Some(next) = rest.chars().next() {
        let comment =
            [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| !is_quoted && rest.starts_with(start));
        if let Some((_, end)) = comment {
            rest = rest[2..].split_once(end).map_or("", |(_, after)| after);
            statement.push(' ');
            continue;
        }
        rest = &rest[next.len_utf8()..];
        statement.push(next);
        is_quoted ^= next == '"';
        if next == ';' && !is_quoted {
            let whole = std::mem::take(&mut statement).trim().to_owned();
            let is_use =
                whole.strip_prefix("use").is_some_and(|rest| rest.starts_with([' ', '\t', '\n', '"']));
            if is_use && !uses.contains(&whole) {
                uses.push(whole);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn quotes_and_comments_end_no_statement() {
        let mut uses = vec!["use \"a\";".to_owned()];
        super::collect(
            "user ~ 1; /* use \"no\"; */ use \"b;//\"; // use \"no\";\n use \"a\"; use\"c\";",
            &mut uses,
        );
        assert_eq!(uses, ["use \"a\";", "use \"b;//\";", "use\"c\";"]);
    }
}
