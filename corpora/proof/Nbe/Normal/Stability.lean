import Nbe.Normal.Forms
import Nbe.Model.Fundamental
/-! The normaliser gives a normal form back as it is. -/
namespace Nbe
open Term

theorem Derives.start (h : Derives Γ J) : Starts Γ := h.formed.valid.1

theorem Start.extend (start : Start Γ ρ) (hA : Γ ⊢ A) (type : ⟦A⟧ρ = some T) :
    ∃ x, ev (.reflect T (.level Γ.length)) = some x ∧ Start (A :: Γ) (.pair ρ x) := by
  obtain ⟨_, made, related⟩ := hA.extended.start
  obtain ⟨x, reflected, rfl⟩ := by simpa [environment, start.made, type, Option.bind_eq_some_iff] using made
  exact ⟨x, reflected, made, related⟩

private theorem Start.member (start : Start Γ ρ) (h : Γ ⊢ t ∶ A) (value : ⟦t⟧ρ = some x) : El ⟦A⟧ρ x x := by
  simpa [value] using h.valid.values start.related


private theorem Start.reads (start : Start Γ ρ) (h : Γ ⊢ A) (type : ⟦A⟧ρ = some T) : Reads (El ⟦A⟧ρ) T T := by
  simpa [type] using (h.valid start.related).reads

/-- `x` is the neutral `κ`, reflected at the type `X`, as far as the model can tell. -/
def Reflects (X x : Option Value) (κ : Neutral) : Prop := Both (El X) x (X.bind fun T => ev (.reflect T κ))

private theorem Reflects.conv (h : Reflects X x κ) (types : Types .large X Y) (same : SameNeutral κ κ) :
    Reflects Y x κ := by
  rw [Reflects, ← types.el]
  exact el_per.both.trans h (types.reflect same)

def Form.Stable (level : Nat) (ρ : Value) : Form → Prop
  | .type _ V => ∃ T, ⟦V⟧ρ = some T ∧ rd (.type level T) = some V
  | .term v A => ∃ T x, ⟦A⟧ρ = some T ∧ ⟦v⟧ρ = some x ∧ rd (.value level T x) = some v
  | .neutral k A => ∃ κ, SameNeutral κ κ ∧ rd (.neutral level κ) = some k ∧ Reflects ⟦A⟧ρ ⟦k⟧ρ κ

private abbrev Stays (Γ : Context) (J : Form) : Prop := ∀ ⦃ρ⦄, Start Γ ρ → J.Stable Γ.length ρ

private theorem family (start : Start Γ ρ) (hA : Γ ⊢ A) (type : ⟦A⟧ρ = some T) (W : Stays (A :: Γ) (.type s B)) :
    meaning (readFamily Γ.length T B ρ) = some B := by
  obtain ⟨x, reflected, inside⟩ := start.extend hA type
  obtain ⟨_, e, back⟩ := W inside
  simpa [readFamily, reflected, e] using back

private theorem variable_value (lookup : Lookup Γ i A) (made : meaning (environment Γ) = some ρ) :
    i < Γ.length ∧ ∃ T, ⟦A⟧ρ = some T ∧ ⟦var i⟧ρ = ev (.reflect T (.level (Γ.length - i - 1))) := by
  induction lookup generalizing ρ <;>
    simp only [environment, meaning_bind, meaning_evaluate, meaning_pure, Option.bind_eq_some_iff] at made <;>
    obtain ⟨ν, outer, T, type, x, reflected, ⟨⟩⟩ := made
  case here => simp [var, type, reflected]
  case there ih => simpa [var] using ih outer

/-- Reflection and readback cancel, at a type with no eta law. -/
private theorem inert_reads (type : rd (.type n T) = some V) (inert : Inert k V) (back : rd (.neutral n κ) = some k)
    (reflected : ev (.reflect T κ) = some y) : rd (.value n T y) = some k := by
  rw [rd_type] at type
  rw [ev_reflect] at reflected
  cases T <;> simp only [readType, meaning_bind, meaning_pure, meaning_refuse, Option.bind_eq_some_iff,
    Option.some.injEq] at type
  case nat | neutral => simp [reflectAt] at reflected; simpa [← reflected, rd_value, readValue, readPlain] using back
  case enum size =>
    subst type
    rcases size with _ | _ | size <;> simp [reflectAt] at reflected <;> simp_all [Inert, rd_value, readValue]
    simpa [← reflected, readPlain] using back
  all_goals grind [Inert]

private theorem stuck_term (start : Start Γ ρ) (hV : Γ ⊢ V) (inert : Inert k V) :
    (Form.type .large V).Stable Γ.length ρ → (Form.neutral k V).Stable Γ.length ρ →
    (Form.term k V).Stable Γ.length ρ := by
  rintro ⟨T, type, back⟩ ⟨κ, _, read, x, y, e, reflected, related⟩
  have same := (start.reads hV type).reify related Γ.length
  exact ⟨T, x, type, e, same.eq.trans (inert_reads back inert read (by simpa [type] using reflected))⟩

private theorem stuck_type : (Form.neutral k U).Stable n ρ → (Form.type s k).Stable n ρ := by
  rintro ⟨κ, _, read, reflects⟩
  have types : Types .small ⟦k⟧ρ (some (.neutral κ)) := by
    simpa [Reflects, ev_reflect, reflectAt, both_el_U] using reflects
  obtain ⟨T, _, e, ⟨⟩, reads⟩ := types.reads
  exact ⟨T, e, (reads.type n).eq.trans (by simpa [rd_type, readType] using read)⟩

private theorem application (start : Start Γ ρ) (ha : Γ ⊢ a ∶ V) :
    (Form.neutral k (pi V W)).Stable Γ.length ρ → (Form.term a V).Stable Γ.length ρ →
      (Form.neutral (app k a) (sub W (single a))).Stable Γ.length ρ := by
  rintro ⟨κ, same, read, f, _, function, reflected, related⟩ ⟨T, x, type, value, back⟩
  obtain rfl := by simpa [ev_former, type, ev_reflect, reflectAt] using reflected
  have member := start.member ha value
  refine ⟨.app κ T x, same.app ((start.reads ha.type type).reify member), ?_, ?_⟩
  · rw [rd_neutral]
    simp [readNeutral, read, back]
  · simpa [Reflects, function, value] using related.members x x member

private theorem projections (start : Start Γ ρ) (hW : V :: Γ ⊢ W) (h : (Form.neutral k (sigma V W)).Stable n ρ) :
    (Form.neutral (fst k) V).Stable n ρ ∧ (Form.neutral (snd k) (sub W (single (fst k)))).Stable n ρ := by
  obtain ⟨κ, same, read, _, _, value, reflected, related⟩ := h
  obtain ⟨x, y, x', y', rfl, rfl, firsts, seconds⟩ := related.members
  have domain := hW.binder.valid start.related
  obtain ⟨T, _, type, _⟩ := domain.reads
  obtain ⟨_, first, S, range, _, second, rfl, rfl⟩ : ∃ a, ev (.reflect T (.fst κ)) = some a ∧
      ∃ S, ⟦W⟧(.pair ρ a) = some S ∧ ∃ b, ev (.reflect S (.snd κ)) = some b ∧ x' = a ∧ y' = b := by
    simp only [ev_former, type, Option.bind_some] at reflected
    rw [ev_reflect] at reflected
    simpa [reflectAt, Option.bind_eq_some_iff, eq_comm (a := x'), eq_comm (a := y')] using reflected
  have types : Types .large ⟦W⟧(.pair ρ x) ⟦W⟧(.pair ρ x') := hW.valid (start.related.extend domain firsts)
  have rest : Reflects ⟦W⟧(.pair ρ x') (some y) (.snd κ) := by
    rw [Reflects, ← types.el]
    simpa [range, second] using seconds
  refine ⟨⟨_, same.parts.1, ?_, ?_⟩, _, same.parts.2, ?_, by simpa [value] using rest.conv types.symm same.parts.2⟩
  · rw [rd_neutral]
    simp [readNeutral, read]
  · simpa [Reflects, value, type, first] using firsts
  · rw [rd_neutral]
    simp [readNeutral, read]

private theorem recursion (start : Start Γ ρ) (hB : nat :: Γ ⊢ B) (hz : Γ ⊢ z ∶ sub B (single zero))
    (hs : Γ ⊢ s ∶ stepType B) (motive : meaning (readFamily Γ.length .nat B ρ) = some B) :
    (Form.term z (sub B (single zero))).Stable Γ.length ρ → (Form.term s (stepType B)).Stable Γ.length ρ →
    (Form.neutral k nat).Stable Γ.length ρ → (Form.neutral (natrec B z s k) (sub B (single k))).Stable Γ.length ρ := by
  rintro ⟨_, base, baseType, baseValue, baseBack⟩ ⟨_, step, stepType, stepValue, stepBack⟩
    ⟨κ, _, read, x, _, value, reflected, related⟩
  obtain rfl := by simpa [ev_reflect, reflectAt] using reflected
  obtain _ | _ | @⟨κ', _, same⟩ : Numbers x (.neutral κ) := by simpa using related
  have family := Model.natMotive hB.valid start.related
  have itself := sameNeutral_per.left same
  have stuck := stuck_natrec family (by simpa using start.member hz baseValue) (start.member hs stepValue) itself
  have reflects := (family _ _ (.neutral itself)).reflect stuck
  refine ⟨_, stuck, ?_, by simpa [Reflects, baseValue, stepValue, value] using reflects⟩
  simp at baseType
  rw [rd_neutral]
  simp [readNeutral, motive, baseType, baseBack, stepType, stepBack, (same _).eq, read]

private theorem branches_read {bs : List Term} {level : Nat} (length : bs.length = n)
    (each : ∀ i < n, (Form.term (branch bs i) (sub B (single (element i n)))).Stable level ρ) :
    meaning (readBranches level B bs ρ (List.range n)) = some bs := by
  subst length
  suffices some : ∀ indices : List Nat, (∀ i ∈ indices, i < bs.length) →
      meaning (readBranches level B bs ρ indices) = some (indices.map (branch bs)) by
    rw [some _ fun _ => List.mem_range.mp, range_branches]
  intro indices bound
  induction indices with
  | nil => simp [readBranches]
  | cons i rest ih =>
    obtain ⟨_, _, type, value, back⟩ := each i (bound i (by simp))
    simp at type
    simp [readBranches, type, value, back, ih fun j h => bound j (by simp [h])]

private theorem of_isIdentity {bs : List Term} (h : isIdentity bs B = true) :
    B = enum bs.length ∧ bs = elements bs.length := by
  have one i n t : isElement i n t = true ↔ t = element i n := by cases t <;> simp [isElement]
  cases B <;> simp [isIdentity, one] at h
  obtain ⟨rfl, each⟩ := h
  exact ⟨rfl, branches_ext (by simp) (by simp +contextual [each, branch_elements])⟩

/-- A case sees a neutral target as a neutral. -/
private theorem target_stuck {level : Nat} (inert : Inert k (enum n)) : (Form.neutral k (enum n)).Stable level ρ →
    ∃ x κ, ⟦k⟧ρ = some x ∧ target n x = .neutral κ ∧ SameNeutral κ κ ∧ rd (.neutral level κ) = some k ∧
      Elements n x (.neutral κ) := by
  rintro ⟨κ, _, read, x, _, value, reflected, related⟩
  rcases n with _ | _ | n
  · exact ⟨x, .dummy, value, rfl, .dummy, by simp [rd_neutral, readNeutral, inert.1 rfl], .inl (by omega)⟩
  · exact (inert.2 rfl).elim
  · obtain rfl := by simpa [ev_reflect, reflectAt] using reflected
    obtain few | _ | @⟨κ', _, same⟩ : Elements (n + 2) x (.neutral κ) := by simpa using related
    · omega
    · exact ⟨_, κ', value, by simp [target], sameNeutral_per.left same, (same _).eq.trans read,
        .inr (.neutral (sameNeutral_per.left same))⟩

theorem Normal.stable (h : Normal Γ J) (start : Start Γ ρ) : J.Stable Γ.length ρ := by
  suffices all : Stays Γ J from all start
  clear start
  induction h <;> intro ρ start
  case U | nat | enum => simp [Form.Stable, rd_type, readType]
  case former hV _ V W =>
    obtain ⟨T, type, back⟩ := V start
    refine ⟨_, by rw [ev_former, type]; rfl, ?_⟩
    rw [rd_type]
    simp [readType, back, family start hV.isType type W]
  case sing a =>
    rename_i V
    obtain ⟨T, type, back⟩ := V start
    obtain ⟨_, x, type', value, read⟩ := a start
    cases type.symm.trans type'
    refine ⟨_, by rw [ev_sing, value, type]; rfl, ?_⟩
    rw [rd_type]
    simp [readType, back, read]
  case prf V =>
    obtain ⟨T, type, back⟩ := V start
    refine ⟨_, by rw [ev_prf, type]; rfl, ?_⟩
    rw [rd_type]
    simp [readType, back]
  case stuckType k => exact stuck_type (k start)
  case conv hv same v =>
    obtain ⟨T, x, type, value, back⟩ := v start
    obtain ⟨_, T', first, second, reads⟩ := (same.valid start.related).reads
    cases type.symm.trans first
    exact ⟨T', x, second, value, (reads.reify (start.member hv.typed value) _).eq.symm.trans back⟩
  case small V =>
    obtain ⟨T, type, back⟩ := V start
    exact ⟨.U, T, ev_U, type, by simpa [rd_value, readValue] using back⟩
  case lam hV _ _ V _ v =>
    obtain ⟨T, type, _⟩ := V start
    obtain ⟨x, reflected, inside⟩ := start.extend hV.isType type
    obtain ⟨_, _, range, value, back⟩ := v inside
    refine ⟨_, _, by rw [ev_former, type]; rfl, ev_lam, ?_⟩
    rw [rd_value]
    simp_all [readValue]
  case pair a b =>
    obtain ⟨T, x, type, first, back⟩ := a start
    obtain ⟨_, y, range, second, back'⟩ := b start
    refine ⟨_, _, by rw [ev_former, type]; rfl, by rw [ev_pair, first, second]; rfl, ?_⟩
    simp [first] at range
    rw [rd_value]
    simp [readValue, range, back, back']
  case only a =>
    obtain ⟨T, x, type, value, back⟩ := a start
    refine ⟨_, x, by rw [ev_sing, value, type]; rfl, value, ?_⟩
    rw [rd_value]
    simpa [readValue] using back
  case proof V =>
    obtain ⟨T, type, _⟩ := V start
    simp [Form.Stable, ev_prf, type, rd_value, readValue]
  case zero => simp [Form.Stable, rd_value, readValue, readPlain]
  case suc v =>
    obtain ⟨_, x, type, value, back⟩ := v start
    cases ev_nat.symm.trans type
    refine ⟨.nat, .suc x, ev_nat, by simp [value], ?_⟩
    rw [rd_value]
    simp [readValue, readPlain, back]
  case element n _ less =>
    rcases n with _ | _ | n <;> simp [Form.Stable, rd_value, readValue, readPlain] <;> omega
  case stuck hV _ inert V k => exact stuck_term start hV.isType inert (V start) (k start)
  case convNeutral types k =>
    obtain ⟨κ, same, read, reflects⟩ := k start
    exact ⟨κ, same, read, reflects.conv (types.valid start.related) same⟩
  case var Γ i _ formed lookup =>
    obtain ⟨less, T, type, value⟩ := variable_value lookup start.made
    refine ⟨.level (Γ.length - i - 1), .level, ?_, ?_⟩
    · simp [rd_neutral, readNeutral, show Γ.length - (Γ.length - i - 1) - 1 = i by omega]
    · simpa [Reflects, type, value] using (lookup.typed formed).valid.values start.related
  case absurd =>
    exact ⟨.dummy, .dummy, by simp [rd_neutral, readNeutral], by simp [Reflects, ev_reflect, reflectAt, Elements]⟩
  case app ha _ _ k a => exact application start ha.typed (k start) (a start)
  case fst hW _ _ _ k => exact (projections start hW.isType (k start)).1
  case snd hW _ _ _ k => exact (projections start hW.isType (k start)).2
  case natrec hB hz hs _ B z s k =>
    have motive := family start hB.isType.binder ev_nat B
    exact recursion start hB.isType hz.typed hs.typed motive (z start) (s start) (k start)
  case case length stays inert hB hb _ B b k =>
    obtain ⟨x, κ, value, seen, same, read, related⟩ := target_stuck inert (k start)
    have motive := Model.enumMotive hB.isType.valid start.related
    have stuck := stuck_case length length motive
      (fun i less => by simpa using (hb i less).typed.valid.values start.related) same
    refine ⟨_, stuck, ?_, ?_⟩
    · have branches := branches_read length fun i less => b i less start
      have kept := mt (length ▸ of_isIdentity ·) stays
      rw [rd_neutral]
      simp [readNeutral, length, family start hB.isType.binder ev_enum B, branches, read, kept]
    · have reflects := Reflects.conv ((motive _ _ (.inr (.neutral same))).reflect stuck) (motive _ _ related).symm stuck
      simpa [value, length, seen] using reflects

end Nbe
