(* Between a solution m and a point p that satisfies the rows as if none were strict, all points
   but p are solutions. So a linear objective comes as near as one likes to its value at p. *)
Fixpoint linear (e : PExpr Q) : bool :=
  match e with
  | PEc _ | PEX _ => true
  | PEadd a b => linear a && linear b
  | PEmul (PEc _) a => linear a
  | _ => false
  end.

Definition mixed t (p m : positive -> Q) i := (1 - t) * p i + t * m i.

Lemma mixed_sound t p m e : linear e = true ->
  Qeval_expr (mixed t p m) e == (1 - t) * Qeval_expr p e + t * Qeval_expr m e.
Proof.
  induction e as [c|i|a A b B|a A b B|a A b B|a A|a A n]; try discriminate; cbn; intro is_linear.
  - ring.
  - reflexivity.
  - apply andb_prop in is_linear as [first second]. rewrite (A first), (B second). ring.
  - destruct a; try discriminate. rewrite (B is_linear). cbn. ring.
Qed.

Definition closed (f : Formula Q) :=
  Build_Formula (Flhs f) (match Fop f with OpLt => OpLe | OpGt => OpGe | op => op end) (Frhs f).
Definition convex (f : Formula Q) :=
  match Fop f with OpNEq => false | _ => linear (Flhs f) && linear (Frhs f) end.

Lemma between t p m l : 0 < t <= 1 -> forallb convex l = true ->
  make_conj (holds p) (map closed l) -> make_conj (holds m) l -> make_conj (holds (mixed t p m)) l.
Proof.
  intro range. induction l as [|[a op b] l rest]; [exact (fun _ _ _ => I)|].
  cbn [forallb map]. rewrite !make_conj_cons. intros both [at_p all_p] [at_m all_m].
  apply andb_prop in both as [first others]. split; [|exact (rest others all_p all_m)].
  destruct op; try discriminate; apply andb_prop in first as [A B];
    apply (mixed_sound t p m) in A, B; cbn in *; nra.
Qed.

Lemma approached sign p m l e bound : linear e && forallb convex l = true ->
  make_conj (holds p) (map closed l) -> make_conj (holds m) l ->
  sign * bound < sign * Qeval_expr p e ->
  exists env, make_conj (holds env) l /\ sign * bound < sign * Qeval_expr env e.
Proof.
  intros both at_p at_m below. apply andb_prop in both as [is_linear is_convex].
  destruct (Qlt_le_dec (sign * bound) (sign * Qeval_expr m e)) as [enough|far]; [now exists m|].
  set (gap := sign * Qeval_expr p e - sign * Qeval_expr m e).
  set (t := (sign * Qeval_expr p e - sign * bound) / (2 * gap)).
  assert (wide : 0 < gap) by (unfold gap; lra).
  assert (half : 2 * t * gap == sign * Qeval_expr p e - sign * bound) by (unfold t; field; lra).
  assert (0 < t <= 1) by (clearbody t; unfold gap in *; nra).
  exists (mixed t p m). split; [now apply between|].
  rewrite (mixed_sound t p m e is_linear). clearbody t. unfold gap in half. nra.
Qed.
