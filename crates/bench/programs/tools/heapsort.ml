let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let swap (a : int array) i j = let t = a.(i) in a.(i) <- a.(j); a.(j) <- t
let rec sift (a : int array) size i =
  let l = 2 * i + 1 in
  if l < size then begin
    let child = if l + 1 < size && a.(l + 1) > a.(l) then l + 1 else l in
    if a.(child) > a.(i) then (swap a i child; sift a size child)
  end
let () =
  let a = Array.init n (fun _ -> next ()) in
  for i = n / 2 - 1 downto 0 do sift a n i done;
  for last = n - 1 downto 1 do swap a 0 last; sift a last 0 done;
  let ok = ref true and prev = ref 0 and h = ref 0 in
  Array.iter (fun x -> ok := !ok && !prev <= x; prev := x; h := (!h * 31 + x) mod 1000000007) a;
  Printf.printf "(%d,%d)\n" (Bool.to_int !ok) !h
