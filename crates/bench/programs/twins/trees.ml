let n = int_of_string Sys.argv.(1)

type tree = Tip | Node of tree * tree

let rec make depth = if depth = 0 then Node (Tip, Tip) else Node (make (depth - 1), make (depth - 1))

let rec count = function Tip -> 0 | Node (l, r) -> count l + count r + 1

let rec repeat depth total times =
  if times = 0 then total else repeat depth (total + count (make depth)) (times - 1)

let rec depths lasting total depth =
  if depth > n then total + count lasting
  else depths lasting (repeat depth total (1 lsl (n - depth + 4))) (depth + 2)

let () = Printf.printf "%d\n" (depths (make n) 0 4)
