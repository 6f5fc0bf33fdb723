//! Each form, field and symmetry of the specification.

use reknit_data::Format::MatrixMarket;
use reknit_data::Settings;

use crate::support::*;

#[test]
fn each_kind_of_matrix_is_read() {
    for (text, term) in [
        ("coordinate real general\n2 3 2\n1 3 1.5\n2 1 -2", "(2,3,[(0,2,1.5),(1,0,-2.0)])"),
        (
            "coordinate real symmetric\n2 2 2\n2 1 1.0D+01\n2 2 .5e0",
            "(2,2,[(1,0,10.0),(0,1,10.0),(1,1,0.5)])",
        ),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 1.5", "(2,2,[(1,0,1.5),(0,1,-1.5)])"),
        ("coordinate integer general\n0 0 0", "(0,0,[])"),
        ("coordinate integer symmetric\n2 2 1\n1 2 +7", "(2,2,[(0,1,7),(1,0,7)])"),
        ("coordinate integer skew-symmetric\n2 2 1\n2 1 7", "(2,2,[(1,0,7),(0,1,-7)])"),
        ("coordinate pattern general\n2 2 1\n1 2", "(2,2,[(0,1,1)])"),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1", "(2,2,[(0,0,1),(1,0,1),(0,1,1)])"),
        ("array real general\n1 2\n1\n0", "(1,2,[(0,0,1.0),(0,1,0.0)])"),
        ("array real symmetric\n1 1\n1", "(1,1,[(0,0,1.0)])"),
        ("array real skew-symmetric\n2 2\n1", "(2,2,[(1,0,1.0),(0,1,-1.0)])"),
        ("array integer general\n2 2\n1\n2\n3\n4", "(2,2,[(0,0,1),(1,0,2),(0,1,3),(1,1,4)])"),
        ("array integer symmetric\n2 2\n1\n2\n3", "(2,2,[(0,0,1),(1,0,2),(0,1,2),(1,1,3)])"),
        (
            "array integer skew-symmetric\n3 3\n1\n2\n3",
            "(3,3,[(1,0,1),(0,1,-1),(2,0,2),(0,2,-2),(2,1,3),(1,2,-3)])",
        ),
    ] {
        let text = format!("%%MatrixMarket matrix {text}");
        assert_reads(&text, &of(MatrixMarket), term, &[]);
        let untidy = text.to_uppercase().replace(' ', " \t").replace('\n', " \r\n%\r\n% a comment\r\n\r\n  ");
        assert_reads(&untidy, &Settings::default(), term, &[]);
    }
}

#[test]
fn the_rest_is_refused_with_its_line() {
    for (text, line, words) in [
        ("matrix coordinate complex general", 1, "no complex numbers"),
        ("matrix coordinate real hermitian", 1, "a real one is `symmetric`"),
        ("matrix array pattern general", 1, "cannot be an `array`"),
        ("matrix coordinate pattern skew-symmetric", 1, "no signs"),
        ("vector coordinate real general", 1, "`vector` is not `matrix`"),
        ("matrix coordinate real", 1, "five words"),
        ("matrix coordinate real general\n%", 0, "ends before the size"),
        ("matrix coordinate real general\n2 2", 2, "rows, columns and entries"),
        ("matrix array real general\n2 -2", 2, "rows and columns"),
        ("matrix coordinate real symmetric\n2 3 0", 2, "square"),
        ("matrix coordinate real general\n2 2 2\n1 1 1", 2, "is 2 by this size, but the file has 1"),
        ("matrix array real general\n4611686018427387903 4611686018427387903\n1", 2, "the file has 1"),
        ("matrix coordinate real general\n2 2 1\n1 1 1\n2 2 1", 4, "one entry more"),
        ("matrix coordinate real general\n2 2 1\n0 1 1", 3, "`0` is not a row from 1 to 2"),
        ("matrix coordinate real general\n2 2 1\n1 3 1", 3, "`3` is not a column from 1 to 2"),
        ("matrix coordinate real general\n2 2 1\n1 1", 3, "a row, a column and a value"),
        ("matrix coordinate pattern general\n2 2 1\n1 1 5", 3, "a row and a column"),
        ("matrix coordinate real general\n2 2 1\n1 1 1,5", 3, "not a number"),
        ("matrix coordinate real general\n2 2 1\n1 1 1e999", 3, "too large"),
        ("matrix coordinate integer general\n2 2 1\n1 1 1.5", 3, "no integer"),
        ("matrix coordinate integer symmetric\n2 2 2\n2 1 5\n1 2 5", 4, "only one triangle"),
        ("matrix coordinate integer skew-symmetric\n2 2 1\n1 1 5", 3, "diagonal"),
        ("matrix array integer skew-symmetric\n2 2\n-4611686018427387904", 3, "63 bits"),
    ] {
        assert_refuses(format!("%%MatrixMarket {text}"), &of(MatrixMarket), line, words);
    }
    assert_refuses("2 2 0", &of(MatrixMarket), 1, "not the first line");
}
