//! Makes the text of a program from the files in `programs`.

/// Gives the line `const N = …;` another size.
pub fn sized(text: &str, size: i64) -> String {
    let sized = |line: &str| match line.starts_with("const N = ") {
        true => format!("const N = {size};\n"),
        false => format!("{line}\n"),
    };
    text.lines().map(sized).collect()
}

/// Without the hand annotations.
pub fn plain(text: &str) -> String {
    text.replace("(*L)", "").replace("(*R)", "")
}

/// Without the last paragraph, which runs the program.
pub fn definitions(text: &str) -> &str {
    text.rfind("\n\n").map_or(text, |end| &text[..end + 2])
}

/// The text of a file in `programs`.
macro_rules! file_text {
    ($($part:literal),+) => {
        include_str!(concat!("../programs/", $($part),+))
    };
}
pub(crate) use file_text;
