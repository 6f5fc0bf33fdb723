let n = int_of_string Sys.argv.(1)
let depth = 15
let prime = 1000003

type expr = Val of int | Var of int | Sum of expr * expr | Prod of expr * expr

let rec make v depth =
  if depth = 0 then (if v mod 5 = 0 then Var (v mod 7) else Val (v mod 100))
  else
    let a = make (v + 1) (depth - 1) and b = make (v * 3 mod prime) (depth - 1) in
    if depth mod 6 = 1 then Prod (a, b) else Sum (a, b)

let rec append e last = match e with Sum (a, b) -> Sum (a, append b last) | _ -> Sum (e, last)

let rec lean = function
  | Sum (a, b) -> append (lean a) (lean b)
  | Prod (a, b) -> Prod (lean a, lean b)
  | e -> e

let rec fold = function
  | Sum (a, b) -> (match fold a, fold b with
      | Val n, Val m -> Val ((n + m) mod prime)
      | Val n, Sum (Val m, rest) -> Sum (Val ((n + m) mod prime), rest)
      | a, b -> Sum (a, b))
  | Prod (a, b) -> (match fold a, fold b with
      | Val n, Val m -> Val (n * m mod prime)
      | a, b -> Prod (a, b))
  | e -> e

let rec eval = function
  | Val n -> n
  | Var x -> x + 2
  | Sum (a, b) -> (eval a + eval b) mod prime
  | Prod (a, b) -> eval a * eval b mod prime

let rec rounds acc n =
  if n = 0 then acc else rounds ((acc * 31 + eval (fold (lean (make n depth)))) mod prime) (n - 1)

let () = Printf.printf "%d\n" (rounds 0 n)
