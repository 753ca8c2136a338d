(* A textbook normaliser for `nbe --external`: functions with eta, a universe and numbers. *)
type term =
  | Index of int | Lambda of term | Apply of term * term | Pi of term * term | Universe
  | Nat | Numeral of int | Suc of term | NatRec of term * term * term * term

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
  | _, VNumeral n -> string_of_int n :: "numeral" :: out
  | _, VSuc n -> read_back level ty n ("suc" :: out)
  | _, Neutral (neutral, _) -> read_neutral level neutral out
  | _, VLambda _ -> failwith "a lambda at no function type"

and read_neutral level neutral out =
  match neutral with
  | Level variable -> string_of_int (level - variable - 1) :: out
  | NApply (f, argument, domain) -> read_neutral level f ("apply" :: out) |> read_back level domain argument
  | NNatRec (motive, base, step, target) ->
      let step_type = VPi (VNat, fun n -> VPi (motive n, fun _ -> motive (VSuc n))) in
      read_back (level + 1) VUniverse (motive (Neutral (Level level, VNat))) ("nat_rec" :: out)
      |> read_back level (motive (VNumeral 0)) base
      |> read_back level step_type step |> read_neutral level target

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
  | index -> Index (int_of_string index)

let context = ref []

let reply words =
  let value () = eval !context (parse words) and level = List.length !context in
  let normal value ty = String.concat " " ("ok" :: List.rev (read_back level ty value [])) in
  match Queue.pop words with
  | "hello" -> "ok functions universe numbers definitions"
  | "push" -> context := Neutral (Level level, value ()) :: !context; "ok"
  | "define" -> ignore (parse words); context := value () :: !context; "ok"
  | "pop" -> context := List.tl !context; "ok"
  | "normalise" -> let term = value () in normal term (value ())
  | "normalise-type" -> normal (value ()) VUniverse
  | _ -> "decline"

let () =
  try
    while true do
      let words = Queue.of_seq (List.to_seq (String.split_on_char ' ' (input_line stdin))) in
      print_endline (try reply words with Failure why -> "error " ^ why | Stack_overflow -> "exhausted")
    done
  with End_of_file -> ()
