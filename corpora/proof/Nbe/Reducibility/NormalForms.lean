import Nbe.Reducibility.Eliminators
/-! A normal form is valid. So it still has a normal form once others are substituted into it. -/
namespace Nbe

def Form.Valid (Γ : Context) : Form → Prop
  | .type s V => ValidType s Γ V
  | .term v A | .neutral v A => ValidTerm Γ v A

theorem Normal.valid (h : Normal Γ J) (context : ValidContext Γ) : J.Valid Γ := by
  induction h
  case U => exact ValidType.U context
  case nat => exact ValidType.nat context
  case enum => exact ValidType.enum context
  case former V W => exact (V context).former (W (V context).extended)
  case sing V a => exact (V context).sing (a context)
  case prf V => exact (V context).prf
  case stuckType k => exact (k context).sized
  case conv same v | convNeutral same v => exact (v context).conv same
  case small V => exact (V context).member
  case lam V _ v => exact ValidTerm.lam (V context) (v (V context).extended)
  case pair V W a b => exact ValidTerm.pair (W (V context).extended) (a context) (b context)
  case only a => exact (a context).only
  case proof t V => exact (V context).proof (.prfTm t)
  case zero => exact ValidTerm.zero context
  case suc v => exact (v context).suc
  case element less => exact ValidTerm.element context less
  case stuck k => exact k context
  case var found => exact ValidTerm.var context found
  case absurd t => exact ValidTerm.few context (by omega) (.enum0Tm t)
  case app V W k a => exact ValidTerm.app (W (V context).extended) (k context) (a context)
  case fst V W k => exact ValidTerm.fst (V context) (W (V context).extended) (k context)
  case snd V W k => exact ValidTerm.snd (V context) (W (V context).extended) (k context)
  case natrec B z s k => exact ValidTerm.natrec (B (k context).type.extended) (z context) (s context) (k context)
  case case length _ _ _ _ _ B b k =>
    exact ValidTerm.case length (B (k context).type.extended) (fun i less => b i less context) (k context)

end Nbe
