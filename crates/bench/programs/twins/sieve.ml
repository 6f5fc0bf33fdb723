let n = int_of_string Sys.argv.(1)
let marks = Array.make n true

let rec cross step i =
  if i < n then (marks.(i) <- false; cross step (i + step))

let rec sieve found i =
  if i >= n then found
  else if marks.(i) then (cross i (i * i); sieve (found + 1) (i + 1))
  else sieve found (i + 1)

let () = Printf.printf "%d\n" (sieve 0 2)
