From Coq Require Import QArith List Lqa.
From Coq.micromega Require Import Refl EnvRing RingMicromega VarMap Tauto QMicromega.
Import ListNotations.
Open Scope Q_scope.

Definition normal := normalise 0 1 Qplus Qmult Qminus Qopp Qeq_bool.
Definition holds env := Qeval_formula env isProp.

Lemma all_normal env l : make_conj (holds env) l -> make_conj (Qeval_nformula env) (map normal l).
Proof.
  induction l as [|f l rest]; [exact id|]. cbn [map]. rewrite !make_conj_cons.
  intros [first others]. split; [|exact (rest others)].
  apply (normalise_sound Qsor QSORaddon), (Qeval_formula_compat env isProp), first.
Qed.

(* If the weights refute f together with l, then l gives whatever follows from "not f". *)
Lemma by_weights f l weights (goal : Prop) env :
  QWeakChecker (map normal (f :: l)) weights = true ->
  (~ holds env f -> goal) -> make_impl (holds env) l goal.
Proof.
  intros checked finish. apply make_conj_impl. intro given. apply finish. intro denied.
  apply (proj2 (make_conj_impl _ _ _) (QWeakChecker_sound _ _ checked env)), all_normal.
  apply make_conj_cons. exact (conj denied given).
Qed.

(* A point is checked by computing d times each side. With d for the common denominator of the
   point's values, the numbers then stay short. *)
Fixpoint times (d : positive) env (e : PExpr Q) : Q :=
  match e with
  | PEX i => let q := env i in if Pos.eqb (Qden q) d then Qnum q # 1 else q * (Zpos d # 1)
  | PEadd a b => times d env a + times d env b
  | PEmul (PEc c) a => c * times d env a
  | _ => Qeval_expr env e * (Zpos d # 1)
  end.

Lemma times_sound d env e : times d env e == Qeval_expr env e * (Zpos d # 1).
Proof.
  induction e as [c|i|a A b B|a A b B|a A b B|a A|a A n]; try reflexivity.
  - cbn. destruct (Pos.eqb_spec (Qden (env i)) d) as [<-|]; [|reflexivity].
    unfold Qeq; cbn. rewrite Pos.mul_1_r, Z.mul_1_r. reflexivity.
  - cbn [times Qeval_expr]. rewrite A, B. ring.
  - destruct a; try reflexivity. cbn [times Qeval_expr]. rewrite B. ring.
Qed.

Definition passes d env (f : Formula Q) : bool :=
  match times d env (Flhs f) ?= times d env (Frhs f), Fop f with
  | Eq, (OpEq | OpLe | OpGe) | Lt, (OpLt | OpLe) | Gt, (OpGt | OpGe) => true
  | _, _ => false
  end.

Lemma by_computing d env l : forallb (passes d env) l = true -> make_conj (holds env) l.
Proof.
  induction l as [|[a op b] l rest]; [exact (fun _ => I)|]. cbn [forallb]. intro both.
  apply andb_prop in both as [first others]. apply make_conj_cons. split; [|exact (rest others)].
  unfold passes in first. cbn [Flhs Frhs Fop] in first.
  pose proof (times_sound d env a). pose proof (times_sound d env b).
  assert (0 < Zpos d # 1) by reflexivity. generalize dependent (Zpos d # 1). intros.
  destruct (Qcompare_spec (times d env a) (times d env b)), op; try discriminate; cbn; nra.
Qed.
