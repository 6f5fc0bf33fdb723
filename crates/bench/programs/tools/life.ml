let n = int_of_string Sys.argv.(1)
let w = 96
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

let cell g y x = g.((y + w) mod w).((x + w) mod w)

let neighbours g y x =
  cell g (y - 1) (x - 1) + cell g (y - 1) x + cell g (y - 1) (x + 1)
  + cell g y (x - 1) + cell g y (x + 1)
  + cell g (y + 1) (x - 1) + cell g (y + 1) x + cell g (y + 1) (x + 1)

let step g =
  Array.init w (fun y ->
    Array.init w (fun x ->
      let alive = cell g y x and k = neighbours g y x in
      if k = 3 || (k = 2 && alive = 1) then 1 else 0))

let () =
  let g = ref (Array.init w (fun _ -> Array.init w (fun _ -> if next () mod 3 = 0 then 1 else 0))) in
  for _ = 1 to n do g := step !g done;
  let alive = ref 0 and h = ref 0 in
  Array.iter (Array.iter (fun c -> alive := !alive + c; h := (!h * 31 + c) mod 1000000007)) !g;
  Printf.printf "(%d,%d)\n" !alive !h
