let n = int_of_string Sys.argv.(1)

let rec safe (queen : int) distance = function
  | [] -> true
  | q :: qs -> queen <> q && queen <> q + distance && queen <> q - distance && safe queen (distance + 1) qs

let rec place board boards queen =
  if queen = 0 then boards
  else place board (if safe queen 1 board then (queen :: board) :: boards else boards) (queen - 1)

let rec solve rows =
  if rows = 0 then [ [] ] else List.fold_left (fun boards board -> place board boards n) [] (solve (rows - 1))

let () = Printf.printf "%d\n" (List.length (solve n))
