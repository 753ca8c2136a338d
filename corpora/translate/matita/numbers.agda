-- A small library of our own, with each construct that the translator knows.
open import Agda.Primitive

data nat : Set where
  none : nat
  more : nat -> nat

data switch : Set where
  off : switch
  on : switch

data list (l : Level) (A : Set l) : Set l where
  stop : list l A
  go : A -> list l A -> list l A

data both (A B : Set) : Set where
  with : A -> B -> both A B

data either (A B : Set) : Set where
  this : A -> either A B
  that : B -> either A B

data even : nat -> Set where
  even-none' : even none

even-none : even none
even-none = even-none'

onto : nat -> nat -> nat
onto none total = total
onto (more n) total = onto n (more total)

weight : switch -> nat -> nat
weight on n = n
weight off n = none

total : (l : Level) -> (A : Set l) -> (A -> nat) -> list l A -> nat
total l A size stop = none
total l A size (go x rest) = onto (size x) (total l A size rest)

gather : either nat (both nat nat) -> (both nat nat -> nat) -> nat
gather (this n) f = n
gather (that p) f = f p

join : both nat nat -> nat
join (with a b) = onto a b

level : nat -> nat -> switch
level none none = on
level n m = off
