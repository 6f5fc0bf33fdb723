(* Knuth-Morris-Pratt search for twelve patterns in a random DNA text of N letters; prints the matches and a hash of their places. *)
let n = int_of_string Sys.argv.(1)
let seed = ref 7
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let rec advance pat fail c k =
  if pat.[k] = c then k + 1 else if k = 0 then 0 else advance pat fail c fail.(k - 1)
let table pat =
  let m = String.length pat in
  let fail = Array.make m 0 and k = ref 0 in
  for i = 1 to m - 1 do k := advance pat fail pat.[i] !k; fail.(i) <- !k done;
  fail
let search genome (count, hash) pat =
  let m = String.length pat and fail = table pat in
  let count = ref count and hash = ref hash and k = ref 0 in
  for i = 0 to String.length genome - 1 do
    let j = advance pat fail genome.[i] !k in
    if j = m then (incr count; hash := (!hash * 31 + i) mod 1000000007; k := fail.(m - 1))
    else k := j
  done;
  (!count, !hash)
let () =
  let genome = String.init n (fun _ -> "acgt".[next () / 65536 mod 4]) in
  let patterns = String.split_on_char ' ' "aca gattaca aaaa acgt tata cgcgc ggg atatat cat tagtag ccacc gt" in
  let count, hash = List.fold_left (search genome) (0, 0) patterns in
  Printf.printf "%d %d\n" count hash
