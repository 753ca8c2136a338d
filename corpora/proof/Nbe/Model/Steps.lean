import Nbe.Model.Meaning
/-! One step of evaluation, as an equation for each form. Those of the type formers are used only by name. -/
namespace Nbe

@[simp] theorem first_pair : (Value.pair a b).first = some a := rfl
@[simp] theorem second_pair : (Value.pair a b).second = some b := rfl

theorem ev_reflect : ev (.reflect A k) = meaning (reflectAt k A) := rfl
theorem rd_value : rd (.value n A a) = meaning (readValue n a A) := rfl
theorem rd_type : rd (.type n A) = meaning (readType n A) := rfl
theorem rd_neutral : rd (.neutral n k) = meaning (readNeutral n k) := rfl

local macro "one_step" : tactic => `(tactic| (rw [ev]; simp [evaluationStep, evalTerm]))

@[simp] theorem ev_q : ⟦.q⟧ρ = ρ.second := by one_step
@[simp] theorem ev_p : ⟦.p⟧ρ = ρ.first := by one_step
@[simp] theorem ev_identity : ⟦.identity⟧ρ = some ρ := by one_step
@[simp] theorem ev_empty : ⟦.empty⟧ρ = some .star := by one_step
@[simp] theorem ev_sub : ⟦.sub t σ⟧ρ = (⟦σ⟧ρ).bind fun ν => ⟦t⟧ν := by one_step
@[simp] theorem ev_comp : ⟦.comp t σ⟧ρ = (⟦σ⟧ρ).bind fun ν => ⟦t⟧ν := by one_step
@[simp] theorem ev_ext : ⟦.ext a b⟧ρ = (⟦a⟧ρ).bind fun x => (⟦b⟧ρ).bind fun y => some (.pair x y) := by one_step
@[simp] theorem ev_pair : ⟦.pair a b⟧ρ = (⟦a⟧ρ).bind fun x => (⟦b⟧ρ).bind fun y => some (.pair x y) := by one_step
@[simp] theorem ev_U : ⟦.U⟧ρ = some .U := by one_step
@[simp] theorem ev_nat : ⟦.nat⟧ρ = some .nat := by one_step
@[simp] theorem ev_zero : ⟦.zero⟧ρ = some .zero := by one_step
@[simp] theorem ev_star : ⟦.star⟧ρ = some .star := by one_step
@[simp] theorem ev_box : ⟦.box a⟧ρ = some .star := by one_step
@[simp] theorem ev_enum : ⟦.enum n⟧ρ = some (.enum n) := by one_step
@[simp] theorem ev_element : ⟦.element i n⟧ρ = some (.element i n) := by one_step
@[simp] theorem ev_lam : ⟦.lam t⟧ρ = some (.lam t ρ) := by one_step
@[simp] theorem ev_app : ⟦.app f a⟧ρ = (⟦f⟧ρ).bind fun g => (⟦a⟧ρ).bind fun x => ev (.apply g x) := by one_step
@[simp] theorem ev_fst : ⟦.fst t⟧ρ = (⟦t⟧ρ).bind fun x => x.first := by one_step
@[simp] theorem ev_snd : ⟦.snd t⟧ρ = (⟦t⟧ρ).bind fun x => x.second := by one_step
@[simp] theorem ev_suc : ⟦.suc t⟧ρ = (⟦t⟧ρ).bind fun x => some (.suc x) := by one_step
@[simp] theorem ev_natrec : ⟦.natrec B z s t⟧ρ =
    (⟦z⟧ρ).bind fun base => (⟦s⟧ρ).bind fun step => (⟦t⟧ρ).bind fun x => ev (.natrec B ρ base step x) := by one_step
@[simp] theorem ev_case : ⟦.case B b t⟧ρ = (⟦t⟧ρ).bind fun x => ev (.case B b ρ (target b.length x)) := by one_step
@[simp] theorem ev_opening : ⟦.opening A b t⟧ρ =
    (⟦A⟧ρ).bind fun T => (ev (.reflect T .dummy)).bind fun x => ⟦b⟧(.pair ρ x) := by one_step
theorem ev_former : ⟦.former k A B⟧ρ = (⟦A⟧ρ).bind fun T => some (.former k T B ρ) := by one_step
theorem ev_sing : ⟦.sing a A⟧ρ = (⟦a⟧ρ).bind fun x => (⟦A⟧ρ).bind fun T => some (.sing x T) := by one_step
theorem ev_prf : ⟦.prf A⟧ρ = (⟦A⟧ρ).bind fun T => some (.prf T) := by one_step
@[simp] theorem ev_apply_lam : ev (.apply (.lam t ρ) a) = ⟦t⟧(.pair ρ a) := by one_step
@[simp] theorem ev_apply_reflected : ev (.apply (.reflected A B ρ k) a) =
    (⟦B⟧(.pair ρ a)).bind fun T => ev (.reflect T (.app k A a)) := by one_step
@[simp] theorem ev_natrec_zero : ev (.natrec B ρ z s .zero) = some z := by one_step
@[simp] theorem ev_natrec_suc : ev (.natrec B ρ z s (.suc n)) =
    (ev (.apply s n)).bind fun f => (ev (.natrec B ρ z s n)).bind fun r => ev (.apply f r) := by one_step
@[simp] theorem ev_natrec_neutral : ev (.natrec B ρ z s (.neutral k)) =
    (⟦B⟧(.pair ρ (.neutral k))).bind fun T => ev (.reflect T (.natrec B ρ z s k)) := by one_step
@[simp] theorem ev_case_element : ev (.case B b ρ (.element i n)) = ⟦.branch b i⟧ρ := by one_step
@[simp] theorem ev_case_neutral : ev (.case B b ρ (.neutral k)) =
    (⟦B⟧(.pair ρ (.neutral k))).bind fun T => ev (.reflect T (.case B b ρ k)) := by one_step

end Nbe
