let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

type edge = { u : int; v : int; w : int }

let parent = Array.init n Fun.id
let rank = Array.make n 0

let rec find x =
  let p = parent.(x) in
  if p = x then x
  else begin
    let root = find p in
    parent.(x) <- root;
    root
  end

let () =
  let edges = List.init (4 * n) (fun _ ->
    let u = next () mod n in
    let v = next () mod n in
    { u; v; w = next () mod 100000 }) in
  let count = ref 0 and total = ref 0 in
  List.stable_sort (fun a b -> compare a.w b.w) edges
  |> List.iter (fun e ->
    let a = find e.u in
    let b = find e.v in
    if a <> b then begin
      if rank.(a) < rank.(b) then parent.(a) <- b
      else if rank.(a) > rank.(b) then parent.(b) <- a
      else (parent.(b) <- a; rank.(a) <- rank.(a) + 1);
      incr count;
      total := !total + e.w
    end);
  Printf.printf "(%d,%d)\n" (n - !count) !total
