import pytest

import reknit


@pytest.fixture
def session() -> reknit.Session:
    made = reknit.Session()
    made.load(
        """use list; use text; use array; use map;
        same(r) >< x => r ~ x;
        same(r) >< (number n) => r ~ n;
        spin(r) >< (int n) => spin(r) ~ n;"""
    )
    return made
