(* Normalisation by evaluation with native closures. The workloads are appended. *)
type value = Lam of (value -> value) | Var of int | App of value * value

let[@inline] apply f argument = match f with Lam f -> f argument | _ -> App (f, argument)

let rec read_back level = function
  | Lam f -> TLam (read_back (level + 1) (f (Var level)))
  | Var x -> TVar (level - x - 1)
  | App (f, a) -> TApp (read_back level f, read_back level a)

let rec same level left right =
  match (left, right) with
  | Lam f, Lam g -> let x = Var level in same (level + 1) (f x) (g x)
  | Var x, Var y -> x = y
  | App (f, a), App (g, b) -> same level f g && same level a b
  | _ -> false
