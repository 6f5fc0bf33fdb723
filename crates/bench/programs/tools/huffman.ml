(* Huffman coding of a skewed random text of N letters: count, build the tree, encode to bits, decode; prints the bits and a hash. *)
type tree = Leaf of char | Node of tree * tree
let n = int_of_string Sys.argv.(1)
let seed = ref 11
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let rec insert (w : int) tree = function
  | (v, other) :: rest when w >= v -> (v, other) :: insert w tree rest
  | forest -> (w, tree) :: forest
let rec build = function
  | [ (_, tree) ] -> tree
  | (v, a) :: (w, b) :: rest -> build (insert (v + w) (Node (a, b)) rest)
  | [] -> failwith "empty"
let rec codes path table = function
  | Leaf c -> table.(Char.code c) <- path
  | Node (a, b) -> codes (path ^ "0") table a; codes (path ^ "1") table b
let decode root bits =
  let out = Buffer.create 16 in
  let rec go tree i = match tree with
    | Leaf c -> Buffer.add_char out c; if i < String.length bits then go root i
    | Node (a, b) -> go (if bits.[i] = '0' then a else b) (i + 1) in
  go root 0; Buffer.contents out
let () =
  let plain = String.init n (fun _ -> let s = next () in Char.chr (97 + (s / 256 mod 26) * (s / 65536 mod 26) / 25)) in
  let counts = Array.make 128 0 in
  String.iter (fun c -> counts.(Char.code c) <- counts.(Char.code c) + 1) plain;
  let forest = ref [] in
  Array.iteri (fun c w -> if w > 0 then forest := insert w (Leaf (Char.chr c)) !forest) counts;
  let tree = build !forest and table = Array.make 128 "" in
  codes "" table tree;
  let out = Buffer.create 16 in
  String.iter (fun c -> Buffer.add_string out table.(Char.code c)) plain;
  let bits = Buffer.contents out in
  let back = decode tree bits and hash = ref 0 in
  String.iter (fun c -> hash := (!hash * 31 + Char.code c) mod 1000000007) back;
  Printf.printf "%d %d %d\n" (String.length bits) !hash (Bool.to_int (back = plain))
