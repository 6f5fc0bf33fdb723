(* Solves a random system of N linear equations by Gaussian elimination with partial pivoting; prints two sums of the solution. *)
let n = int_of_string Sys.argv.(1)
let seed = ref 17
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let () =
  let m = Array.init n (fun _ -> Array.init (n + 1) (fun _ -> float (next ()) /. 2147483648.0 -. 0.5)) in
  for k = 0 to n - 1 do
    let best = ref k in
    for i = k + 1 to n - 1 do
      if abs_float m.(i).(k) > abs_float m.(!best).(k) then best := i
    done;
    let top = m.(!best) in
    m.(!best) <- m.(k); m.(k) <- top;
    for i = k + 1 to n - 1 do
      let row = m.(i) in
      let f = row.(k) /. top.(k) in
      for j = k to n do row.(j) <- row.(j) -. f *. top.(j) done
    done
  done;
  let x = Array.make n 0.0 in
  for i = n - 1 downto 0 do
    let row = m.(i) in
    let sum = ref row.(n) in
    for j = i + 1 to n - 1 do sum := !sum -. row.(j) *. x.(j) done;
    x.(i) <- !sum /. row.(i)
  done;
  Printf.printf "%.4f %.4f\n" (Array.fold_left (+.) 0.0 x) (Array.fold_left (fun s v -> s +. v *. v) 0.0 x)
