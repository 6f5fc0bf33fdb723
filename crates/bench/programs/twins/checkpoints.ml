(* Follows the definitions of rbtree.ml. *)

let rec grow t kept n =
  if n = 0 then t, kept else grow (insert n t) (if n mod 5 = 0 then t :: kept else kept) (n - 1)

let root = function E -> 0 | R (_, k, _) | B (_, k, _) -> k

let () =
  let newest, older = grow E [] n in
  Printf.printf "%d\n" (List.fold_left (fun acc t -> (acc * 31 + root t) mod 1000003) (fold 0 newest) older)
