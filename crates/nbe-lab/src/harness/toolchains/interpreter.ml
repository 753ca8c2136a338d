(* The interpreter that a checker's author would write: closures, lists as environments, and lazy
   arguments. It reads its terms from a file, in prefix code. *)
type value = Closure of value Lazy.t list * term | Var of int | App of value * value Lazy.t

let rec look_up environment index =
  match environment with
  | first :: rest -> if index = 0 then first else look_up rest (index - 1)
  | [] -> failwith "an open term"

let rec eval environment = function
  | TVar index -> Lazy.force (look_up environment index)
  | TLam body -> Closure (environment, body)
  | TApp (f, TVar index) -> apply (eval environment f) (look_up environment index)
  | TApp (f, a) -> apply (eval environment f) (lazy (eval environment a))

and apply f argument =
  match f with Closure (environment, body) -> eval (argument :: environment) body | _ -> App (f, argument)

let rec read_back level = function
  | Closure _ as f -> TLam (read_back (level + 1) (apply f (lazy (Var level))))
  | Var x -> TVar (level - x - 1)
  | App (f, a) -> TApp (read_back level f, read_back level (Lazy.force a))

let rec same level left right =
  match (left, right) with
  | Closure _, Closure _ -> let x = lazy (Var level) in same (level + 1) (apply left x) (apply right x)
  | Var x, Var y -> x = y
  | App (f, a), App (g, b) -> same level f g && same level (Lazy.force a) (Lazy.force b)
  | _ -> false

let rec decode input =
  match Scanf.bscanf input " %d" Fun.id with
  | 5 -> TLam (decode input)
  | 6 -> let f = decode input in TApp (f, decode input)
  | word -> TVar (word / 32)

let () =
  let input = Scanf.Scanning.open_in ("w" ^ Sys.argv.(1)) in
  let first = decode input in
  match decode input with
  | second -> repeat (fun _ -> Equal (same 0 (eval [] first) (eval [] second)))
  | exception (End_of_file | Failure _ | Scanf.Scan_failure _) -> repeat (fun _ -> Normal (read_back 0 (eval [] first)))
