//! Text for LaTeX, whatever its encodings of input and fonts, and with no package.

use super::printable;

/// The command of each accent, its combining mark, the letters that have it, and those without it.
const ACCENTS: [(char, char, &str, &str); 13] = [
    ('`', '\u{300}', "ÀÈÌÒÙàèìòù", "AEIOUaeiou"),
    ('\'', '\u{301}', "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹź", "AEIOUYaeiouyCcLlNnRrSsZz"),
    ('^', '\u{302}', "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ", "AEIOUaeiouCcGgHhJjSsWwYy"),
    ('~', '\u{303}', "ÃÑÕãñõĨĩŨũ", "ANOanoIiUu"),
    ('=', '\u{304}', "ĀāĒēĪīŌōŪū", "AaEeIiOoUu"),
    ('u', '\u{306}', "ĂăĔĕĞğĬĭŎŏŬŭ", "AaEeGgIiOoUu"),
    ('.', '\u{307}', "ĊċĖėĠġİŻż", "CcEeGgIZz"),
    ('"', '\u{308}', "ÄËÏÖÜäëïöüÿŸ", "AEIOUaeiouyY"),
    ('r', '\u{30a}', "ÅåŮů", "AaUu"),
    ('H', '\u{30b}', "ŐőŰű", "OoUu"),
    ('v', '\u{30c}', "ČčĎďĚěĽľŇňŘřŠšŤťŽž", "CcDdEeLlNnRrSsTtZz"),
    ('d', '\u{323}', "ẠạẸẹỊịỌọỤụỴỵ", "AaEeIiOoUuYy"),
    ('c', '\u{327}', "ÇçĢģĶķĻļŅņŖŗŞşŢţ", "CcGgKkLlNnRrSsTt"),
];

/// Signs, and the commands for them in their order.
const IN_TEXT: (&str, &str) = (
    "\\^…ßæÆœŒøØłŁı¡¿§¶£©†–—‘’“”°•",
    "textbackslash textasciicircum dots ss ae AE oe OE o O l L i textexclamdown textquestiondown S P pounds \
     copyright dag textendash textemdash textquoteleft textquoteright textquotedblleft textquotedblright \
     textdegree textbullet",
);
const IN_FORMULAS: (&str, &str) = (
    "~αβγδεζηθικλμµνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ×÷±·¬≤≥≠≈∞←→↔⇒∀∃∈∅",
    "sim alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu mu nu xi pi rho varsigma sigma tau \
     upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega times div pm cdot neg \
     leq geq neq approx infty leftarrow rightarrow leftrightarrow Rightarrow forall exists in emptyset",
);

const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

fn command((signs, commands): (&str, &'static str), letter: char) -> Option<&'static str> {
    signs.chars().zip(commands.split(' ')).find(|&(sign, _)| sign == letter).map(|(_, command)| command)
}

/// An accent above an `i` or a `j` takes the place of its dot.
fn accented(accent: char, base: char) -> String {
    let is_dotless = matches!(base, 'i' | 'j') && !matches!(accent, 'c' | 'd');
    format!(r"\{accent}{{{}{base}}}", if is_dotless { r"\" } else { "" })
}

fn composed(letter: char) -> Option<String> {
    ACCENTS.iter().find_map(|&(accent, _, letters, bases)| {
        let (_, base) = letters.chars().zip(bases.chars()).find(|&(known, _)| known == letter)?;
        Some(accented(accent, base))
    })
}

/// What LaTeX's own fonts lack is shown by its code point.
pub fn escape(text: &str) -> String {
    let (mut escaped, mut letters) = (String::with_capacity(text.len()), printable(text).peekable());
    while let Some(letter) = letters.next() {
        let mark =
            ACCENTS.iter().find(|(_, mark, ..)| letter.is_ascii_alphabetic() && letters.peek() == Some(mark));
        match letter {
            _ if let Some(&(accent, ..)) = mark => {
                letters.next();
                escaped += &accented(accent, letter);
            }
            _ if letter.is_ascii_alphanumeric() => escaped.push(letter),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', letter]),
            '<' | '>' | '|' => escaped.extend(['$', '{', letter, '}', '$']),
            // These would form ligatures with what follows.
            '-' | '\'' | '`' | '!' | '?' => escaped.extend([letter, '{', '}']),
            '\u{a0}' => escaped.push('~'),
            _ if let Some(command) = command(IN_TEXT, letter) => escaped += &format!(r"\{command}{{}}"),
            _ if let Some(command) = command(IN_FORMULAS, letter) => escaped += &format!(r"$\{command}$"),
            _ if let Some(digit) = SUBSCRIPTS.iter().position(|&low| low == letter) => {
                escaped += &format!("$_{digit}$")
            }
            _ if letter.is_ascii() => escaped.push(letter),
            _ => escaped += &composed(letter).unwrap_or_else(|| format!("U+{:04X}", u32::from(letter))),
        }
    }
    escaped
}

/// The sign that a command sets, in either of its variants.
fn sign(word: &str) -> Option<char> {
    let mut signs =
        [IN_FORMULAS, IN_TEXT].into_iter().flat_map(|(signs, all)| signs.chars().zip(all.split(' ')));
    let is_variant =
        |(_, command): &(char, &str)| command.trim_start_matches("var") == word.trim_start_matches("var");
    signs
        .clone()
        .find(|&(_, command)| command == word)
        .or_else(|| signs.find(is_variant))
        .map(|(sign, _)| sign)
}

/// The nearest that other formats come to a label in TeX. The error says why it would break the document.
pub fn as_plain_text(tex: &str) -> Result<String, String> {
    let (mut plain, mut letters) = (String::new(), tex.chars().peekable());
    let (mut depth, mut in_formula, mut is_lowered) = (0_usize, false, false);
    let unbalanced = || format!("the braces or the `$` of `{tex}` do not pair up");
    while let Some(letter) = letters.next() {
        match letter {
            '$' => (in_formula, is_lowered) = (!in_formula, false),
            '{' => depth += 1,
            '}' => (depth, is_lowered) = (depth.checked_sub(1).ok_or_else(unbalanced)?, false),
            '_' => is_lowered = true,
            '%' | '#' | '&' => return Err(format!("in TeX, write `{letter}` as `\\{letter}`")),
            '\\' => {
                let word =
                    String::from_iter(std::iter::from_fn(|| letters.next_if(char::is_ascii_alphabetic)));
                match sign(&word) {
                    Some(sign) => plain.push(sign),
                    None if word.is_empty() => plain.push(letters.next().ok_or_else(unbalanced)?),
                    // A command with an argument, such as `\mathsf`, only changes how that looks.
                    None if letters.peek() == Some(&'{') => {}
                    None => plain += &word,
                }
            }
            _ if is_lowered && let Some(digit) = letter.to_digit(10) => {
                plain.push(SUBSCRIPTS[digit as usize])
            }
            _ => plain.extend((letter != ' ' || !in_formula).then_some(letter)),
        }
    }
    if depth > 0 || in_formula { Err(unbalanced()) } else { Ok(plain) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tex_becomes_plain_text() {
        for (tex, plain) in
            [(r"$\gamma$", "γ"), (r"$\epsilon_{12}$", "ε₁₂"), (r"$\mathsf{App} \#\top$", "App#top")]
        {
            assert_eq!(as_plain_text(tex).as_deref(), Ok(plain));
        }
        for broken in [r"$\gamma", "${$", "$}{$", "$5%$"] {
            assert!(as_plain_text(broken).is_err(), "{broken}");
        }
    }

    #[test]
    fn letters_keep_their_accents() {
        assert_eq!(
            escape("é e\u{301} ïçŠß λ→ 語"),
            r#"\'{e} \'{e} \"{\i}\c{c}\v{S}\ss{} $\lambda$$\rightarrow$ U+8A9E"#
        );
        for (signs, commands) in [IN_TEXT, IN_FORMULAS] {
            assert_eq!(signs.chars().count(), commands.split(' ').count());
        }
    }
}
