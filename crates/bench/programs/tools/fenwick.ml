(* Shuffles the numbers 1 to N (Fisher-Yates) and counts the inversions with a Fenwick tree. *)
let n = int_of_string Sys.argv.(1)
let seed = ref 5
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let rec add tree i = if i <= n then (tree.(i) <- tree.(i) + 1; add tree (i + i land (-i)))
let rec prefix tree sum i = if i = 0 then sum else prefix tree (sum + tree.(i)) (i - i land (-i))
let () =
  let a = Array.init n (fun i -> i + 1) in
  for i = n - 1 downto 1 do
    let j = next () / 16 mod (i + 1) in
    let t = a.(i) in a.(i) <- a.(j); a.(j) <- t
  done;
  let tree = Array.make (n + 1) 0 and total = ref 0 in
  Array.iteri (fun i x -> total := !total + i - prefix tree 0 x; add tree x) a;
  Printf.printf "%d\n" !total
