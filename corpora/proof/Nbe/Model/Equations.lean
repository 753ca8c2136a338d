import Nbe.Model.Steps
import Nbe.Rules
/-! The two sides of an `Equation` have one value, if both have any. -/
namespace Nbe

private theorem first_eq_some {v : Value} : v.first = some a ↔ ∃ b, v = .pair a b := by
  cases v <;> simp [Value.first]

private theorem second_eq_some {v : Value} : v.second = some b ↔ ∃ a, v = .pair a b := by
  cases v <;> simp [Value.second]

theorem Equation.same_value (h : Equation l r) (left : ⟦l⟧ρ = some v) (right : ⟦r⟧ρ = some w) : v = w := by
  cases h
  case caseElement i _ ts less =>
    have picks : target ts.length (.element i ts.length) = .element i ts.length := by grind [target]
    simp_all
  all_goals
    try simp [ev_sing, ev_prf, Option.bind_assoc] at left right
    try simp only [Option.bind_eq_some_iff, first_eq_some, second_eq_some] at left right
    grind

end Nbe
