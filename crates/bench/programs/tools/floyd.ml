let n = int_of_string Sys.argv.(1)
let inf = 1_000_000_000
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let () =
  let d = Array.init n (fun i -> Array.init n (fun j ->
    let s = next () in
    if i = j then 0 else if s mod 4 = 0 then 1 + s / 4 mod 1000 else inf)) in
  for k = 0 to n - 1 do
    let rk = d.(k) in
    for i = 0 to n - 1 do
      let ri = d.(i) in
      let dik = ri.(k) in
      for j = 0 to n - 1 do
        let via = dik + rk.(j) in
        if via < ri.(j) then ri.(j) <- via
      done
    done
  done;
  let count = ref 0 and sum = ref 0 in
  Array.iter (Array.iter (fun x -> if x < inf then (incr count; sum := !sum + x))) d;
  Printf.printf "(%d,%d)\n" !count !sum
