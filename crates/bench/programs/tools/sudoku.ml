let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

let puzzle () =
  let digits = Array.init 9 succ in
  for i = 8 downto 1 do
    let j = next () mod (i + 1) in
    let t = digits.(i) in
    digits.(i) <- digits.(j);
    digits.(j) <- t
  done;
  Array.init 81 (fun i -> if next () mod 100 < 40 then digits.((i / 9 * 3 + i / 27 + i mod 9) mod 9) else 0)

let allowed (board : int array) row col d =
  let rec go k =
    k = 9
    || (board.(row * 9 + k) <> d && board.(k * 9 + col) <> d
        && board.((row / 3 * 3 + k / 3) * 9 + col / 3 * 3 + k mod 3) <> d && go (k + 1))
  in
  go 0

let rec solve board i =
  if i = 81 then true
  else if board.(i) <> 0 then solve board (i + 1)
  else attempt board i 1

and attempt board i d =
  if d > 9 then false
  else if allowed board (i / 9) (i mod 9) d then begin
    board.(i) <- d;
    solve board (i + 1) || (board.(i) <- 0; attempt board i (d + 1))
  end
  else attempt board i (d + 1)

let () =
  let solved = ref 0 and h = ref 0 in
  for _ = 1 to n do
    let board = puzzle () in
    if solve board 0 then begin
      incr solved;
      Array.iter (fun c -> h := (!h * 31 + c) mod 1000000007) board
    end
  done;
  Printf.printf "(%d,%d)\n" !solved !h
