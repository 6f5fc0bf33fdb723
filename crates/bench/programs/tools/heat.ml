let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let step u v =
  for i = 1 to n - 2 do
    for j = 1 to n - 2 do
      let p = i * n + j in
      let c = u.(p) in
      v.(p) <- c +. 0.2 *. (u.(p-1) +. u.(p+1) +. u.(p-n) +. u.(p+n) -. 4.0 *. c)
    done
  done
let rec steps u v k = if k = 0 then u else (step u v; steps v u (k - 1))
let () =
  let u = Array.init (n * n) (fun _ -> float (next () mod 1000) /. 10.0) in
  let u = steps u (Array.copy u) n in
  Printf.printf "(%d,%d)\n" (truncate (1000.0 *. Array.fold_left (+.) 0.0 u))
    (truncate (1000000.0 *. u.(n / 2 * n + n / 2)))
