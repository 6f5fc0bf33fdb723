//! JSON that is read.

use reknit_data::Format::{Json, JsonLines};
use reknit_data::{MAX_DEPTH, Settings};

use crate::support::*;

#[test]
fn each_value_has_its_term_and_members_keep_their_order() {
    let text = "\u{feff}{\"z\": [1, -2.0, 1e2, []],\r\n \"a\": {\"\\u00e9\\ud83d\\ude00\": null}, \"z\": [true, false, \"\"]}";
    let term = "Object([('z',[1,-2.0,100.0,[]]),('a',Object([('é😀',None)])),('z',[True,False,[]])])";
    assert_reads(text, &of(Json), term, &[]);
    assert_reads(text, &Settings::default(), term, &[]);
    assert_reads("1\n\n[2]\r\n", &of(JsonLines), "[1,[2]]", &[]);
}

#[test]
fn an_integer_never_becomes_a_float() {
    let text = "[4611686018427387903, -4611686018427387904, 1e30, \"\\\"99999999999999999999\"]";
    assert_reads(
        text,
        &of(Json),
        "[4611686018427387903,-4611686018427387904,1e30,'\"99999999999999999999']",
        &[],
    );
    for integer in
        ["4611686018427387904", "-4611686018427387905", "18446744073709551615", "123456789012345678901234"]
    {
        assert_refuses(format!("[1,\n{integer}]"), &of(Json), 2, "more than 63 bits");
    }
}

#[test]
fn bad_json_is_refused_with_its_line() {
    assert_refuses("[1,\n2,\n]", &of(Json), 3, "trailing comma");
    assert_refuses("{}\n{}", &of(Json), 2, "--format jsonl");
    assert_refuses("{}\n\n{", &of(JsonLines), 3, "EOF");
    assert_refuses("[\"é\", NaN]", &of(Json), 1, "expected value in column 7, at `NaN]`");
    assert_refuses("[1,\n-Infinity]", &of(Json), 2, "put `null` there");
    assert_refuses("[\n1]", &of(JsonLines), 1, "--format json`");
    assert_refuses(" ", &of(Json), 0, "empty");
    assert_refuses("[1e999]", &of(Json), 1, "out of range");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    assert_reads(&nested(MAX_DEPTH), &of(Json), &nested(MAX_DEPTH), &[]);
    assert_refuses(nested(1_000_000), &of(Json), 1, "nested more than 1000 deep");
}
