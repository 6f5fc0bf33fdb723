"""Times a list of integers to Reknit and back, or to JSON and back. `cargo benchmark python` runs it."""

import json
import sys
import time

import reknit


def main(way: str, size: int) -> None:
    session = reknit.Session()
    session.load("same(r) >< x => r ~ x;")
    numbers = list(range(size))
    started = time.perf_counter()
    back = session.call("same", numbers) if way == "reknit" else json.loads(json.dumps(numbers))
    seconds = time.perf_counter() - started
    print(back == numbers)
    print(json.dumps({"seconds": seconds}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
