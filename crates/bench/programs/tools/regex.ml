let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
type re = Void | Eps | Chr of char | Seq of re * re | Alt of re * re | Star of re
let seq a b = match a with Void -> Void | Eps -> b | _ -> Seq (a, b)
let alt a b = match a, b with a, Void -> a | Void, b -> b | _ -> Alt (a, b)
let rec nullable = function
  | Void | Chr _ -> false
  | Eps | Star _ -> true
  | Seq (a, b) -> nullable a && nullable b
  | Alt (a, b) -> nullable a || nullable b
let rec derive c = function
  | Void | Eps -> Void
  | Chr x -> if x = c then Eps else Void
  | Alt (a, b) -> alt (derive c a) (derive c b)
  | Star a as e -> seq (derive c a) e
  | Seq (a, b) -> if nullable a then alt (seq (derive c a) b) (derive c b) else seq (derive c a) b
let matches e s = nullable (String.fold_left (fun e c -> derive c e) e s)
let () =
  let strs = List.init n (fun _ ->
    let len = 4 + next () mod 20 in String.init len (fun _ -> Char.chr (97 + next () mod 3))) in
  let a = Chr 'a' and b = Chr 'b' and c = Chr 'c' in
  let any = Alt (a, Alt (b, c)) in
  [ Seq(Star(any), Seq(a, Seq(b, Seq(c, Star(any)))));
    Seq(Star(any), Seq(a, Seq(any, Seq(any, any))));
    Star(Alt(Alt(b, c), Seq(a, Seq(Star(Alt(b, c)), a))));
    Star(Alt(Seq(a, b), Alt(Seq(b, Star(a)), c))) ]
  |> List.map (fun e -> string_of_int (List.length (List.filter (matches e) strs)))
  |> String.concat "," |> Printf.printf "[%s]\n"
