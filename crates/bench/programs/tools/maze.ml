let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let () =
  let grid = Array.init (n * n) (fun p ->
    let s = next () and i = p / n and j = p mod n in
    if i = 0 || j = 0 || i = n - 1 || j = n - 1 || s mod 100 < 28 then -2 else -1) in
  let q = Queue.create () in
  let mid = n / 2 * n + n / 2 in
  grid.(mid) <- 0; Queue.add mid q;
  let visit p d = if grid.(p) = -1 then (grid.(p) <- d; Queue.add p q) in
  let count = ref 0 and sum = ref 0 and far = ref 0 in
  while not (Queue.is_empty q) do
    let p = Queue.pop q in
    let d = grid.(p) in
    incr count; sum := !sum + d; far := d;
    visit (p - 1) (d + 1); visit (p + 1) (d + 1); visit (p - n) (d + 1); visit (p + n) (d + 1)
  done;
  Printf.printf "(%d,%d,%d)\n" !count !sum !far
