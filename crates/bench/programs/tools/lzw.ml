let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed
let vocabulary = [|"the "; "quick "; "brown "; "fox "; "jumps "; "over "; "a "; "lazy "; "dog "; "and "; "runs "; "away. "|]
let compress s =
  if s = "" then [] else begin
    let d = Hashtbl.create 1024 and next = ref 256 and out = ref [] and w = ref (Char.code s.[0]) in
    for i = 1 to String.length s - 1 do
      let c = Char.code s.[i] in
      match Hashtbl.find_opt d (!w, c) with
      | Some code -> w := code
      | None -> out := !w :: !out; Hashtbl.add d (!w, c) !next; incr next; w := c
    done;
    List.rev (!w :: !out)
  end
let decompress = function
  | [] -> ""
  | c :: codes ->
    let d = Hashtbl.create 1024 and next = ref 256 and b = Buffer.create 1024 in
    let prev = ref (String.make 1 (Char.chr c)) in
    Buffer.add_string b !prev;
    List.iter (fun code ->
      let e = if code < 256 then String.make 1 (Char.chr code) else
        match Hashtbl.find_opt d code with Some t -> t | None -> !prev ^ String.sub !prev 0 1 in
      Buffer.add_string b e;
      Hashtbl.add d !next (!prev ^ String.sub e 0 1); incr next; prev := e) codes;
    Buffer.contents b
let () =
  let b = Buffer.create 1024 in
  for _ = 1 to n do Buffer.add_string b vocabulary.(next () mod 12) done;
  let input = Buffer.contents b in
  let codes = compress input in
  Printf.printf "(%d,%d,%d,%d)\n" (String.length input) (List.length codes)
    (List.fold_left (fun h x -> (h * 31 + x) mod 1000000007) 0 codes) (compare input (decompress codes))
