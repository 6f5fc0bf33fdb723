let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

let word _ =
  let len = 3 + next () mod 6 in
  String.init len (fun _ -> Char.chr (97 + next () mod 12))

let sorted w = String.to_seq w |> List.of_seq |> List.sort Char.compare |> List.to_seq |> String.of_seq

let () =
  let words = List.init n word in
  let groups = Hashtbl.create 1024 in
  List.iter (fun w ->
    let key = sorted w in
    let group = Option.value (Hashtbl.find_opt groups key) ~default:[] in
    Hashtbl.replace groups key (w :: group)) words;
  let singles = ref 0 and most = ref 0 and best = ref "" in
  Hashtbl.iter (fun key group ->
    let size = List.length group in
    if size = 1 then incr singles;
    if size > !most || (size = !most && key < !best) then (most := size; best := key)) groups;
  Printf.printf "%d groups, %d single, largest %s with %d\n" (Hashtbl.length groups) !singles !best !most
