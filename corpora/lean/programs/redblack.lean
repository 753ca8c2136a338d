/-! Insertion into a red-black tree, with overlapping patterns. -/
inductive Colour | red | black
inductive Tree | leaf | node (c : Colour) (l : Tree) (key : Nat) (r : Tree)
open Colour Tree
def balance : Colour → Tree → Nat → Tree → Tree
  | black, node red (node red a x b) y c, z, d | black, node red a x (node red b y c), z, d
  | black, a, x, node red (node red b y c) z d | black, a, x, node red b y (node red c z d) =>
    node red (node black a x b) y (node black c z d)
  | c, l, x, r => node c l x r
def into (x : Nat) : Tree → Tree
  | leaf => node red leaf x leaf
  | node c l y r =>
    if x < y then balance c (into x l) y r else if y < x then balance c l y (into x r) else node c l y r
def add (t : Tree) (x : Nat) : Tree := match into x t with
  | node _ l y r => node black l y r
  | leaf => leaf
def depths (depth : Nat) : Tree → Nat
  | leaf => 0
  | node _ l _ r => depths (depth + 1) l + depth + depths (depth + 1) r
def result := depths 0 (((List.range 2000).map (· * 7919 % 10007)).foldl add leaf)
theorem slow : result = 18685 := by decide +kernel
