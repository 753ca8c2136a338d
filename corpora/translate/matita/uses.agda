open import numbers

double : nat -> nat
helper : (n : nat) -> nat
helper = λ (n : nat) -> more (double n)
double none = none
double (more n) = more (helper n)

R2 : nat
R2 = none

pair-eq1 : even none
pair-eq1 = even-none

answer : numbers.nat
answer = (λ (two : nat) -> total lzero nat double (go two (go (weight on (gather (that (with two two)) join)) stop))) (more (more none))
