let n = int_of_string Sys.argv.(1)
let k = 8 and rounds = 20
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
type point = { x : float; y : float }
let nearest centres p =
  let best = ref 0 and least = ref 1e30 in
  for i = 0 to Array.length centres - 1 do
    let c = centres.(i) in
    let d = (p.x -. c.x) *. (p.x -. c.x) +. (p.y -. c.y) *. (p.y -. c.y) in
    if d < !least then (least := d; best := i)
  done;
  !best
let () =
  let coord () = float (next () mod 100000) /. 100.0 in
  let ps = Array.init n (fun _ -> let x = coord () in let y = coord () in { x; y }) in
  let centres = Array.sub ps 0 k in
  for _ = 1 to rounds do
    let sx = Array.make k 0.0 and sy = Array.make k 0.0 and count = Array.make k 0 in
    Array.iter (fun p ->
      let i = nearest centres p in
      sx.(i) <- sx.(i) +. p.x; sy.(i) <- sy.(i) +. p.y; count.(i) <- count.(i) + 1) ps;
    Array.iteri (fun i m -> if m > 0 then centres.(i) <- { x = sx.(i) /. float m; y = sy.(i) /. float m }) count
  done;
  Array.to_list centres
  |> List.map (fun c -> Printf.sprintf "(%d,%d)" (truncate (c.x *. 1000.)) (truncate (c.y *. 1000.)))
  |> String.concat "," |> Printf.printf "[%s]\n"
