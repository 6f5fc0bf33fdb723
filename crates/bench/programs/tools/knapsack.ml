let n = int_of_string Sys.argv.(1)
let cap = 5000
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

type item = { weight : int; value : int }

let () =
  let items = Array.init n (fun _ ->
    let weight = 1 + next () mod 200 in
    { weight; value = 1 + next () mod 1000 }) in
  let table = Array.make_matrix (n + 1) (cap + 1) 0 in
  for i = 1 to n do
    let { weight; value } = items.(i - 1) in
    let prev = table.(i - 1) and row = table.(i) in
    for c = 0 to cap do
      row.(c) <- if c < weight then prev.(c) else Int.max prev.(c) (prev.(c - weight) + value)
    done
  done;
  let count = ref 0 and c = ref cap in
  for i = n downto 1 do
    if table.(i).(!c) <> table.(i - 1).(!c) then begin
      incr count;
      c := !c - items.(i - 1).weight
    end
  done;
  Printf.printf "(%d,(%d,%d))\n" table.(n).(cap) !count (cap - !c)
