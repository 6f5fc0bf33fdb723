(* Convex hull of N random points in a disc, by Andrew's monotone chain; prints its corners, area and perimeter. *)
type point = { x : float; y : float }
let n = int_of_string Sys.argv.(1)
let seed = ref 3
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let rec point () =
  let x = float (next ()) /. 1073741.824 -. 1000.0 in
  let y = float (next ()) /. 1073741.824 -. 1000.0 in
  if x *. x +. y *. y > 1000000.0 then point () else { x; y }
let order a b = if a.x = b.x then Float.compare a.y b.y else Float.compare a.x b.x
let cross o a b = (a.x -. o.x) *. (b.y -. o.y) -. (a.y -. o.y) *. (b.x -. o.x)
let rec extend stack p = match stack with
  | a :: (o :: _ as rest) when cross o a p <= 0.0 -> extend rest p
  | _ -> p :: stack
let chain ps = List.rev (List.tl (List.fold_left extend [] ps))
let edge (a, area, around) b =
  (b, area +. (a.x *. b.y -. b.x *. a.y) /. 2.0,
   around +. sqrt ((b.x -. a.x) *. (b.x -. a.x) +. (b.y -. a.y) *. (b.y -. a.y)))
let () =
  let sorted = List.sort order (List.init n (fun _ -> point ())) in
  let hull = chain sorted @ chain (List.rev sorted) in
  let first = List.hd hull in
  let _, area, around = List.fold_left edge (first, 0.0, 0.0) (List.tl hull @ [ first ]) in
  Printf.printf "%d %.3f %.3f\n" (List.length hull) area around
