let n = int_of_string Sys.argv.(1)
let seed = ref 42
let next () = seed := !seed * 48271 mod 2147483647; !seed

type json = Null | Bool of bool | Num of int | Str of string | Arr of json list | Obj of (string * json) list

let gen_string b =
  Buffer.add_char b '"';
  for _ = 1 to 3 + next () mod 6 do Buffer.add_char b (Char.chr (97 + next () mod 26)) done;
  Buffer.add_char b '"'

let rec gen_value b depth =
  let s = next () in
  match s mod (if depth > 0 then 10 else 6) with
  | 0 -> Buffer.add_string b "null"
  | 1 -> Buffer.add_string b (if s / 10 mod 2 = 0 then "true" else "false")
  | 2 | 3 -> Buffer.add_string b (string_of_int (s / 10 mod 20000 - 5000))
  | 4 | 5 -> gen_string b
  | 6 | 7 -> gen_array b (depth - 1) (s / 10 mod 6)
  | _ ->
    Buffer.add_char b '{';
    for i = 1 to s / 10 mod 6 do
      if i > 1 then Buffer.add_string b ", ";
      gen_string b;
      Buffer.add_string b ": ";
      gen_value b (depth - 1)
    done;
    Buffer.add_char b '}'

and gen_array b depth count =
  Buffer.add_char b '[';
  for i = 1 to count do
    if i > 1 then Buffer.add_string b ", ";
    gen_value b depth
  done;
  Buffer.add_char b ']'

let parse src =
  let pos = ref 0 in
  let peek () = if !pos < String.length src then src.[!pos] else '\000' in
  let skip () = while peek () = ' ' do incr pos done in
  let expect c = if peek () = c then incr pos else failwith "bad JSON" in
  let word w v = String.iter expect w; v in
  let rec digits total =
    match peek () with
    | '0' .. '9' as c -> incr pos; digits (total * 10 + Char.code c - 48)
    | _ -> total
  in
  let string () =
    expect '"';
    let b = Buffer.create 16 in
    while peek () <> '"' do
      if peek () = '\\' then incr pos;
      Buffer.add_char b src.[!pos];
      incr pos
    done;
    incr pos;
    Buffer.contents b
  in
  let rec value () =
    match peek () with
    | 'n' -> word "null" Null
    | 't' -> word "true" (Bool true)
    | 'f' -> word "false" (Bool false)
    | '"' -> Str (string ())
    | '[' -> incr pos; Arr (items [])
    | '{' -> incr pos; Obj (fields [])
    | '-' -> incr pos; Num (- (digits 0))
    | _ -> Num (digits 0)
  and items acc =
    skip ();
    if peek () = ']' then (incr pos; List.rev acc)
    else begin
      let acc = value () :: acc in
      skip ();
      if peek () = ',' then (incr pos; items acc) else (expect ']'; List.rev acc)
    end
  and fields acc =
    skip ();
    if peek () = '}' then (incr pos; List.rev acc)
    else begin
      let key = string () in
      skip (); expect ':'; skip ();
      let acc = (key, value ()) :: acc in
      skip ();
      if peek () = ',' then (incr pos; fields acc) else (expect '}'; List.rev acc)
    end
  in
  value ()

let () =
  let b = Buffer.create 1024 in
  gen_array b 4 n;
  let source = Buffer.contents b in
  let values = ref 0 and sum = ref 0 and chars = ref 0 and trues = ref 0 in
  let rec tally v =
    incr values;
    match v with
    | Null -> ()
    | Bool t -> if t then incr trues
    | Num x -> sum := !sum + x
    | Str s -> chars := !chars + String.length s
    | Arr xs -> List.iter tally xs
    | Obj fs -> List.iter (fun (k, v) -> chars := !chars + String.length k; tally v) fs
  in
  tally (parse source);
  Printf.printf "(%d,Stats(%d,%d,%d,%d))\n" (String.length source) !values !sum !chars !trues
