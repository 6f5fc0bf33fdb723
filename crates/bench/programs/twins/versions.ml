let n = int_of_string Sys.argv.(1)
let keys = 20000
let kept_every = 16384

type tree = Leaf | Node of tree * int * int * tree

let rec build lo hi =
  if lo > hi then Leaf
  else let m = (lo + hi) / 2 in Node (build lo (m - 1), m, m mod 1009, build (m + 1) hi)

let rec find (x : int) = function
  | Leaf -> 0
  | Node (l, k, v, r) -> if x < k then find x l else if x > k then find x r else v

let rec set (x : int) value = function
  | Leaf -> Node (Leaf, x, value, Leaf)
  | Node (l, k, v, r) ->
    if x < k then Node (set x value l, k, v, r)
    else if x > k then Node (l, k, v, set x value r)
    else Node (l, k, value, r)

let mix acc v = (acc * 31 + v) mod 1000003

let rec steps t kept acc n =
  if n = 0 then List.fold_left (fun acc t -> mix acc (find (acc mod keys + 1) t)) acc (t :: kept)
  else
    let key = n * 7919 mod keys + 1 in
    let updated = set key acc t in
    steps updated (if n mod kept_every = 0 then t :: kept else kept) (mix acc (find key t)) (n - 1)

let () = Printf.printf "%d\n" (steps (build 1 keys) [] 1 n)
