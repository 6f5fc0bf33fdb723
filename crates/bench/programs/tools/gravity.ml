type body = { mutable x : float; mutable y : float; mutable z : float;
              mutable vx : float; mutable vy : float; mutable vz : float; mass : float }

let n = int_of_string Sys.argv.(1)
let count = 20
let dt = 0.001
let soft = 0.01
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

let make _ =
  let coord () = float (next () mod 2000) /. 100.0 in
  let x = coord () in
  let y = coord () in
  let z = coord () in
  { x; y; z; vx = 0.; vy = 0.; vz = 0.; mass = 1.0 +. float (next () mod 100) /. 50.0 }

let advance bs =
  for i = 0 to count - 1 do
    let a = bs.(i) in
    for j = i + 1 to count - 1 do
      let b = bs.(j) in
      let dx = a.x -. b.x and dy = a.y -. b.y and dz = a.z -. b.z in
      let d2 = dx *. dx +. dy *. dy +. dz *. dz +. soft in
      let mag = dt /. (d2 *. sqrt d2) in
      let ka = -. b.mass *. mag and kb = a.mass *. mag in
      a.vx <- a.vx +. ka *. dx; a.vy <- a.vy +. ka *. dy; a.vz <- a.vz +. ka *. dz;
      b.vx <- b.vx +. kb *. dx; b.vy <- b.vy +. kb *. dy; b.vz <- b.vz +. kb *. dz
    done
  done;
  Array.iter (fun b -> b.x <- b.x +. dt *. b.vx; b.y <- b.y +. dt *. b.vy; b.z <- b.z +. dt *. b.vz) bs

let norm2 x y z = x *. x +. y *. y +. z *. z

let energy bs =
  let e = ref 0.0 in
  for i = 0 to count - 1 do
    let a = bs.(i) in
    e := !e +. 0.5 *. a.mass *. norm2 a.vx a.vy a.vz;
    for j = i + 1 to count - 1 do
      let b = bs.(j) in
      e := !e -. a.mass *. b.mass /. sqrt (norm2 (a.x -. b.x) (a.y -. b.y) (a.z -. b.z) +. soft)
    done
  done;
  !e

let () =
  let bs = Array.init count make in
  let before = energy bs in
  for _ = 1 to n do advance bs done;
  let spread = Array.fold_left (fun t b -> t +. norm2 b.x b.y b.z) 0.0 bs in
  let whole x = int_of_float (floor x) in
  Printf.printf "(%d,%d,%d)\n" (whole (before *. 1e6)) (whole (energy bs *. 1e6)) (whole (spread *. 1e3))
