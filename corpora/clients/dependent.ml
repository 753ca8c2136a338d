(* A textbook normaliser and type checker for `nbe --external`: functions with eta, a universe and numbers. *)
type term =
  | Index of int | Lambda of term | Apply of term * term | Pi of term * term | Universe
  | Nat | Numeral of int | Suc of term | NatRec of term * term * term * term
  | Annotate of term * term | Let of term * term * term

type value =
  | VLambda of (value -> value) | VPi of value * (value -> value) | VUniverse
  | VNat | VNumeral of int | VSuc of value | Neutral of neutral * value (* with its type *)

and neutral =
  | Level of int
  | NApply of neutral * value * value (* the argument, and its type *)
  | NNatRec of (value -> value) * value * value * neutral

let apply f argument =
  match f with
  | VLambda f -> f argument
  | Neutral (f, VPi (domain, codomain)) -> Neutral (NApply (f, argument, domain), codomain argument)
  | _ -> failwith "not a function"

let rec natrec motive base step = function
  | VNumeral 0 -> base
  | VNumeral n -> natrec motive base step (VSuc (VNumeral (n - 1)))
  | VSuc n -> apply (apply step n) (natrec motive base step n)
  | Neutral (n, _) as target -> Neutral (NNatRec (motive, base, step, n), motive target)
  | _ -> failwith "not a number"

let rec eval environment term =
  let here = eval environment and under body x = eval (x :: environment) body in
  match term with
  | Index index -> List.nth environment index
  | Lambda body -> VLambda (under body)
  | Apply (f, argument) -> apply (here f) (here argument)
  | Pi (domain, codomain) -> VPi (here domain, under codomain)
  | Universe -> VUniverse
  | Nat -> VNat
  | Numeral n -> VNumeral n
  | Suc n -> VSuc (here n)
  | NatRec (motive, base, step, target) -> natrec (under motive) (here base) (here step) (here target)
  | Annotate (term, _) -> here term
  | Let (_, value, body) -> under body (here value)

let step_type motive = VPi (VNat, fun n -> VPi (motive n, fun _ -> motive (VSuc n)))

(* Both give the words of the normal form, last first, in front of `out`. *)
let rec read_back level ty value out =
  let variable ty = Neutral (Level level, ty) in
  match (ty, value) with
  | VPi (domain, codomain), _ ->
      let x = variable domain in
      read_back (level + 1) (codomain x) (apply value x) ("lambda" :: out)
  | _, VPi (domain, codomain) ->
      read_back level ty domain ("pi" :: out) |> read_back (level + 1) ty (codomain (variable domain))
  | _, VUniverse -> "universe" :: out
  | _, VNat -> "nat" :: out
  | _, VNumeral 0 -> "0" :: "numeral" :: out
  | _, VNumeral n -> read_back level ty (VNumeral (n - 1)) ("suc" :: out)
  | _, VSuc n -> read_back level ty n ("suc" :: out)
  | _, Neutral (neutral, _) -> read_neutral level neutral out
  | _, VLambda _ -> failwith "a lambda at no function type"

and read_neutral level neutral out =
  match neutral with
  | Level variable -> string_of_int (level - variable - 1) :: out
  | NApply (f, argument, domain) -> read_neutral level f ("apply" :: out) |> read_back level domain argument
  | NNatRec (motive, base, step, target) ->
      read_back (level + 1) VUniverse (motive (Neutral (Level level, VNat))) ("nat_rec" :: out)
      |> read_back level (motive (VNumeral 0)) base
      |> read_back level (step_type motive) step |> read_neutral level target

type context = { level : int; values : value list; types : value list }

let define context ty value = { level = context.level + 1; values = value :: context.values; types = ty :: context.types }
let assume context ty = define context ty (Neutral (Level context.level, ty))

exception Ill_typed

let rec check_type context term =
  match term with
  | Universe -> ()
  | Pi (domain, codomain) ->
      check_type context domain;
      check_type (assume context (eval context.values domain)) codomain
  | Let (ty, value, body) -> check_type (under_let context ty value) body
  | _ -> check context term VUniverse

and check context term ty =
  match (term, ty) with
  | Lambda body, VPi (domain, codomain) ->
      let inner = assume context domain in
      check inner body (codomain (List.hd inner.values))
  | Pi (domain, codomain), VUniverse ->
      check context domain ty;
      check (assume context (eval context.values domain)) codomain ty
  | Let (its_type, value, body), _ -> check (under_let context its_type value) body ty
  | _ ->
      let normal ty = read_back context.level VUniverse ty [] in
      if normal (infer context term) <> normal ty then raise Ill_typed

and under_let context ty value =
  let ty = infer context (Annotate (value, ty)) in
  define context ty (eval context.values value)

and infer context term =
  let here = eval context.values in
  match term with
  | Index index -> List.nth context.types index
  | Apply (f, argument) -> (
      match infer context f with
      | VPi (domain, codomain) -> check context argument domain; codomain (here argument)
      | _ -> raise Ill_typed)
  | Nat -> VUniverse
  | Numeral _ -> VNat
  | Suc n -> check context n VNat; VNat
  | NatRec (motive, base, step, target) ->
      check_type (assume context VNat) motive;
      let motive n = eval (n :: context.values) motive in
      check context base (motive (VNumeral 0));
      check context step (step_type motive);
      check context target VNat;
      motive (here target)
  | Annotate (term, ty) -> check_type context ty; check context term (here ty); here ty
  | _ -> raise Ill_typed

let rec parse words =
  let next () = parse words in
  match Queue.pop words with
  | "lambda" -> Lambda (next ())
  | "apply" -> let f = next () in Apply (f, next ())
  | "pi" -> let domain = next () in Pi (domain, next ())
  | "universe" -> Universe
  | "nat" -> Nat
  | "numeral" -> Numeral (int_of_string (Queue.pop words))
  | "suc" -> Suc (next ())
  | "nat_rec" -> let motive = next () in let base = next () in let step = next () in NatRec (motive, base, step, next ())
  | "annotate" -> let term = next () in Annotate (term, next ())
  | "let" -> let ty = next () in let value = next () in Let (ty, value, next ())
  | index -> Index (int_of_string index)

(* The context in hand, and then those that a pop comes back to. *)
let contexts = ref [ { level = 0; values = []; types = [] } ]

let reply words =
  let context = List.hd !contexts in
  let value () = eval context.values (parse words) and push inner = contexts := inner :: !contexts; "ok" in
  let normal value ty = String.concat " " ("ok" :: List.rev (read_back context.level ty value [])) in
  let verdict judge = try judge (); "ok yes" with Ill_typed -> "ok no" in
  match Queue.pop words with
  | "hello" -> "ok functions universe numbers definitions let annotations checks"
  | "push" -> push (assume context (value ()))
  | "define" -> let ty = value () in push (define context ty (value ()))
  | "pop" -> contexts := List.tl !contexts; "ok"
  | "normalise" -> let term = value () in normal term (value ())
  | "normalise-type" -> normal (value ()) VUniverse
  | "check" -> let term = parse words in verdict (fun () -> check context term (value ()))
  | "check-type" -> verdict (fun () -> check_type context (parse words))
  | _ -> "decline"

let () =
  try
    while true do
      let words = Queue.of_seq (List.to_seq (String.split_on_char ' ' (input_line stdin))) in
      print_endline (try reply words with Failure why -> "error " ^ why | Stack_overflow -> "exhausted")
    done
  with End_of_file -> ()
