let n = int_of_string Sys.argv.(1)
let base = 1_000_000_000
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let rec times k carry = function
  | [] -> if carry = 0 then [] else carry mod base :: times k (carry / base) []
  | x :: xs -> let p = x * k + carry in p mod base :: times k (p / base) xs
let rec plus carry a b = match a, b with
  | x :: xs, y :: ys -> let s = x + y + carry in s mod base :: plus (s / base) xs ys
  | [], r | r, [] -> times 1 carry r
let rec digit_sum x = if x = 0 then 0 else x mod 10 + digit_sum (x / 10)
let () =
  let f = ref [1] and p = ref [1] in
  for i = 1 to n do f := times i 0 !f done;
  for _ = 1 to n do p := times (1 + next () mod n) 0 !p done;
  let big = plus 0 !f !p in
  Printf.printf "(%d,%d)\n" (List.length big) (List.fold_left (fun t x -> t + digit_sum x) 0 big)
