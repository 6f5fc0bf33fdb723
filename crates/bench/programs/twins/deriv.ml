let n = int_of_string Sys.argv.(1)

type expr = Val of int | X | Sum of expr * expr | Prod of expr * expr | Pow of expr * expr | Ln of expr

let rec add a b = match a, b with
  | Val 0, _ -> b
  | Val n, Val m -> Val (n + m)
  | Sum (f, g), _ -> add f (add g b)
  | _, Val 0 -> a
  | _, Val _ -> Sum (b, a)
  | _ -> Sum (a, b)

let rec mul a b = match a, b with
  | Val 0, _ -> a
  | Val 1, _ -> b
  | Val n, Val m -> Val (n * m)
  | Prod (f, g), _ -> mul f (mul g b)
  | _, Val 0 -> b
  | _, Val 1 -> a
  | _, Val _ -> Prod (b, a)
  | _ -> Prod (a, b)

let pow a b = match b with Val 0 -> Val 1 | Val 1 -> a | _ -> Pow (a, b)

let rec d = function
  | Val _ -> Val 0
  | X -> Val 1
  | Sum (f, g) -> add (d f) (d g)
  | Prod (f, g) -> add (mul f (d g)) (mul g (d f))
  | Ln f -> mul (d f) (pow f (Val (-1)))
  | Pow (f, g) -> mul (pow f g) (add (mul (mul g (d f)) (pow f (Val (-1)))) (mul (Ln f) (d g)))

let rec nest e n = if n = 0 then e else nest (d e) (n - 1)

let rec leaves = function
  | Val _ | X -> 1
  | Sum (f, g) | Prod (f, g) | Pow (f, g) -> leaves f + leaves g
  | Ln f -> leaves f

let () = Printf.printf "%d\n" (leaves (nest (Pow (X, X)) n))
