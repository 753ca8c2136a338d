(* Times a normaliser, which is appended. *)
type term = TLam of term | TVar of int | TApp of term * term
type result = Normal of term | Equal of bool

let digest = function
  | Equal equal -> (0, if equal then 1L else 0L)
  | Normal term ->
      let nodes = ref 0 and hash = ref 0xcbf29ce484222325L in
      let mix word =
        incr nodes;
        hash := Int64.(mul (logxor !hash (of_int word)) 0x100000001b3L)
      in
      let rec go = function
        | TVar index -> mix (32 * index)
        | TLam body -> mix 5; go body
        | TApp (f, a) -> mix 6; go f; go a
      in
      go term;
      (!nodes, !hash)

(* The first runs touch the minor heap for the first time, so there are at least three, or one if slow. *)
let repeat workload =
  let number = int_of_string Sys.argv.(1) and began = Unix.gettimeofday () in
  let rec loop run =
    let before = Gc.minor_words () and start = Unix.gettimeofday () in
    let result = workload number in
    let finish = Unix.gettimeofday () and after = Gc.minor_words () in
    let nodes, hash = digest result in
    Printf.printf "%.9f %d %Lu %.0f\n%!" (finish -. start) nodes hash (8. *. (after -. before));
    if finish -. start > 0.005 then Gc.full_major ();
    if finish -. start < 1.5 && (run < 3 || finish -. began < 0.2) then loop (run + 1)
  in
  loop 1
