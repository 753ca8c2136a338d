import Nbe.Normaliser
/-! The corrected normaliser on the examples of C1 to C4, by computation. -/
namespace Nbe
open Term

/-- An absurd case is stuck, and keeps its type. -/
theorem c1 : run 50 (normalForm [enum 0] (case nat [] q) nat) = .ok (case nat [] star) := rfl

/-- An opened proof of `Enum 1` is its element. -/
theorem c2 : run 50 (normalForm [prf (enum 1)] (opening (enum 1) (case nat [zero] q) q) nat) = .ok zero := rfl

/-- A type that is `Enum 2` at both elements, and is stuck on a variable. -/
def disguised : Term := case U [enum 2, enum 2] q

/-- Branches that give each element back do not vanish under that motive, -/
theorem c3 : run 50 (normalForm [enum 2] (case disguised (elements 2) q) disguised) =
    .ok (case disguised (elements 2) q) := rfl

/-- and do under `Enum 2`. -/
theorem c3_plain : run 50 (normalForm [enum 2] (case (enum 2) (elements 2) q) (enum 2)) = .ok q := rfl

/-- The step of a stuck recursion gets its function expanded. -/
theorem c4 : run 50 (normalForm [nat] (app (natrec (pi nat nat) (lam q) (lam (lam q)) q) zero) nat) =
    .ok (app (natrec (pi nat nat) (lam q) (lam (lam (lam (app (var 1) q)))) q) zero) := rfl

end Nbe
