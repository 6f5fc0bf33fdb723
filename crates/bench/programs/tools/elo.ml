(* Elo ratings over N random games, with the players' records in a hash table by name; prints the top three. *)
type player = { mutable rating : float; mutable games : int; mutable wins : int }
let n = int_of_string Sys.argv.(1)
let seed = ref 23
let next () = seed := (!seed * 1103515245 + 12345) mod 2147483648; !seed
let players = Hashtbl.create 16
let find name = match Hashtbl.find_opt players name with
  | Some p -> p
  | None -> let p = { rating = 1500.0; games = 0; wins = 0 } in Hashtbl.add players name p; p
let record p change won = p.rating <- p.rating +. change; p.games <- p.games + 1; p.wins <- p.wins + won
let game a b won =
  let a = find a and b = find b in
  let change = 24.0 *. (float won -. 1.0 /. (1.0 +. 10.0 ** ((b.rating -. a.rating) /. 400.0))) in
  record a change won; record b (-. change) (1 - won)
let () =
  let size = n / 100 + 5 in
  for _ = 1 to n do
    let i = next () / 256 mod size in
    let j = (i + 1 + next () / 256 mod (size - 1)) mod size in
    let won = Bool.to_int (next () / 256 mod (i + j + 2) <= i) in
    game (Printf.sprintf "player%d" i) (Printf.sprintf "player%d" j) won
  done;
  Hashtbl.fold (fun name p all -> (name, p) :: all) players []
  |> List.sort (fun (a, p) (b, q) -> if p.rating = q.rating then String.compare a b else Float.compare q.rating p.rating)
  |> List.iteri (fun i (name, p) -> if i < 3 then Printf.printf "%s %.2f %d/%d\n" name p.rating p.wins p.games)
