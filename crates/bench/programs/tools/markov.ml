(* Trains an order-2 Markov chain on N random words (a hash table from pairs of words to their followers), then babbles N words. *)
let n = int_of_string Sys.argv.(1)
let seed = ref 9
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let syllable k = Printf.sprintf "%c%c" (Char.chr (98 + k mod 20)) (Char.chr (97 + k mod 5 * 4))
let () =
  let vocabulary = Array.init 400 (fun i -> syllable i ^ syllable (i / 20)) in
  let corpus = List.init n (fun _ -> let s = next () in vocabulary.((s / 256 mod 400) * (s / 131072 mod 400) / 400)) in
  let model = Hashtbl.create 16 in
  let rec train a b = function
    | [] -> ()
    | word :: rest ->
      (match Hashtbl.find_opt model (a, b) with
       | Some seen -> seen := word :: !seen
       | None -> Hashtbl.add model (a, b) (ref [ word ]));
      train b word rest in
  train "" "" corpus;
  seed := 1;
  let rec babble acc a b n =
    if n = 0 then List.rev acc else
      let s = next () in
      match Hashtbl.find_opt model (a, b) with
      | None -> babble acc "" "" n
      | Some followers ->
        let word = List.nth !followers (s / 256 mod List.length !followers) in
        babble (word :: acc) b word (n - 1) in
  let speech = String.concat " " (babble [] "" "" n) and hash = ref 0 in
  String.iter (fun c -> hash := (!hash * 31 + Char.code c) mod 1000000007) speech;
  Printf.printf "%d %d %d\n" (Hashtbl.length model) (String.length speech) !hash
