let n = int_of_string Sys.argv.(1)
let degree = 6
let inf = 1000000000
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

type edge = { target : int; weight : int }
type heap = Leaf | Heap of int * int * int * heap * heap

let rank = function Leaf -> 0 | Heap (k, _, _, _, _) -> k

let make key v a b =
  let ra = rank a and rb = rank b in
  if ra >= rb then Heap (rb + 1, key, v, a, b) else Heap (ra + 1, key, v, b, a)

let rec merge a b =
  match a, b with
  | h, Leaf | Leaf, h -> h
  | Heap (_, x, v1, l1, r1), Heap (_, y, v2, l2, r2) ->
    if x <= y then make x v1 l1 (merge r1 b) else make y v2 l2 (merge a r2)

let push key v h = merge (Heap (1, key, v, Leaf, Leaf)) h

let () =
  let graph = Array.init n (fun _ -> List.init degree (fun _ ->
    let target = next () mod n in
    { target; weight = 1 + next () mod 100 })) in
  let dist = Array.make n inf in
  dist.(0) <- 0;
  let rec search = function
    | Leaf -> ()
    | Heap (_, d, u, l, r) ->
      let heap = ref (merge l r) in
      if d <= dist.(u) then
        List.iter (fun e ->
          let nd = d + e.weight in
          if nd < dist.(e.target) then begin
            dist.(e.target) <- nd;
            heap := push nd e.target !heap
          end) graph.(u);
      search !heap
  in
  search (push 0 0 Leaf);
  let count = ref 0 and sum = ref 0 and far = ref 0 in
  Array.iter (fun d -> if d < inf then (incr count; sum := !sum + d; far := max !far d)) dist;
  Printf.printf "(%d,%d,%d)\n" !count !sum !far
