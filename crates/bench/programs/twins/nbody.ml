let n = int_of_string Sys.argv.(1)
let dt = 0.01
let days = 365.24
let solar = 39.47841760435743

type body = {
  mutable x : float; mutable y : float; mutable z : float;
  mutable vx : float; mutable vy : float; mutable vz : float;
  m : float;
}

let advance bodies =
  let last = Array.length bodies - 1 in
  for i = 0 to last do
    let a = bodies.(i) in
    for j = i + 1 to last do
      let b = bodies.(j) in
      let dx = a.x -. b.x and dy = a.y -. b.y and dz = a.z -. b.z in
      let d2 = dx *. dx +. dy *. dy +. dz *. dz in
      let k = dt /. (d2 *. sqrt d2) in
      a.vx <- a.vx -. dx *. b.m *. k; a.vy <- a.vy -. dy *. b.m *. k; a.vz <- a.vz -. dz *. b.m *. k;
      b.vx <- b.vx +. dx *. a.m *. k; b.vy <- b.vy +. dy *. a.m *. k; b.vz <- b.vz +. dz *. a.m *. k
    done;
    a.x <- a.x +. dt *. a.vx; a.y <- a.y +. dt *. a.vy; a.z <- a.z +. dt *. a.vz
  done

let depth a b =
  let dx = a.x -. b.x and dy = a.y -. b.y and dz = a.z -. b.z in
  b.m /. sqrt (dx *. dx +. dy *. dy +. dz *. dz)

let sum f = List.fold_left (fun total b -> total +. f b) 0.

let rec energy = function
  | [] -> 0.
  | a :: others ->
    0.5 *. a.m *. (a.vx *. a.vx +. a.vy *. a.vy +. a.vz *. a.vz) -. a.m *. sum (depth a) others +. energy others

let planet x y z vx vy vz m = { x; y; z; vx = vx *. days; vy = vy *. days; vz = vz *. days; m = m *. solar }

let planets = [
  planet 4.8414314424647209 (-1.1603200440274284) (-0.10362204447112311)
    0.001660076642744037 0.0076990111841974043 (-0.0000690460016972063) 0.00095479193842432661;
  planet 8.3433667182445799 4.1247985641243048 (-0.40352341711432138)
    (-0.0027674251072686241) 0.0049985280123491724 0.000023041729757376393 0.00028588598066613081;
  planet 12.894369562139131 (-15.111151401698631) (-0.22330757889265573)
    0.0029646013756476116 0.0023784717395948095 (-0.000029658956854023756) 0.00004366244043351563;
  planet 15.379697114850917 (-25.919314609987964) 0.17925877295037118
    0.0026806777249038932 0.001628241700382423 (-0.000095159225451971587) 0.000051513890204661145
]

let sun =
  let speed v = -. sum (fun b -> v b *. b.m) planets /. solar in
  { x = 0.; y = 0.; z = 0.; m = solar;
    vx = speed (fun b -> b.vx); vy = speed (fun b -> b.vy); vz = speed (fun b -> b.vz) }

let () =
  let bodies = Array.of_list (sun :: planets) in
  for _ = 1 to n do advance bodies done;
  Printf.printf "%.0f\n" (Float.round (-1e9 *. energy (Array.to_list bodies)))
