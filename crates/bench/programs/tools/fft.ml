(* Iterative radix-2 fast Fourier transform of 2^N random samples; prints the energy and a weighted sum of the spectrum. *)
let bits = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let rec reversed x acc k = if k = 0 then acc else reversed (x / 2) (acc * 2 + x mod 2) (k - 1)
let () =
  let n = 1 lsl bits in
  let re = Array.init n (fun _ -> float (next ()) /. 2147483648.0 -. 0.5) in
  let im = Array.make n 0.0 in
  for i = 0 to n - 1 do
    let j = reversed i 0 bits in
    if i < j then (let t = re.(i) in re.(i) <- re.(j); re.(j) <- t)
  done;
  let half = ref 1 in
  while !half < n do
    let h = !half in
    let cr = cos (-. Float.pi /. float h) and ci = sin (-. Float.pi /. float h) in
    let start = ref 0 in
    while !start < n do
      let wr = ref 1.0 and wi = ref 0.0 in
      for k = 0 to h - 1 do
        let p = !start + k in
        let q = p + h in
        let ur = re.(p) and ui = im.(p) and xr = re.(q) and xi = im.(q) in
        let vr = xr *. !wr -. xi *. !wi and vi = xr *. !wi +. xi *. !wr in
        re.(p) <- ur +. vr; re.(q) <- ur -. vr;
        im.(p) <- ui +. vi; im.(q) <- ui -. vi;
        let t = !wr *. cr -. !wi *. ci in
        wi := !wr *. ci +. !wi *. cr; wr := t
      done;
      start := !start + 2 * h
    done;
    half := 2 * h
  done;
  let energy = ref 0.0 and mix = ref 0.0 in
  for i = 0 to n - 1 do
    let x = re.(i) and y = im.(i) in
    energy := !energy +. (x *. x +. y *. y);
    mix := !mix +. float (i mod 7) *. (x -. y)
  done;
  Printf.printf "%.3f %.3f\n" (!energy /. float n) !mix
