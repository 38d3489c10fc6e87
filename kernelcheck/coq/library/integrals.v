(** An integral without a closed form, by comparison with functions that have one. *)

Section Comparison.
Context {f g : R -> R} (F : forall x, 0 < x -> slope f x (g x)).

(* Cauchy's mean value theorem. If f = P' + r h' with r between lo and hi, then so is its integral. *)
Lemma integral_between (P p h k : R -> R) lo hi a b : 0 < a -> a <= b ->
  (forall x, a <= x -> x <= b ->
     slope P x (p x) /\ slope h x (k x) /\ k x <> 0 /\ lo <= (f x - p x) / k x <= hi) ->
  exists r, lo <= r <= hi /\ RInt f 1 b - RInt f 1 a = P b - P a + r * (h b - h a).
Proof.
  intros A [Less| <-] H; [|exists lo; destruct (H a) as (_ & _ & _ & Bounds); lra].
  set (rise := RInt f 1 b - RInt f 1 a - (P b - P a)). set (run := h b - h a).
  destruct (MVT_cor2 (fun x => run * (RInt f 1 x - P x) - rise * h x)
                     (fun x => run * (f x - p x) - rise * k x) a b Less) as (x & Mean & X).
  - intros x [X Y]. destruct (H x X Y) as (Dp & Dh & _). pose proof (slope_integral F x ltac:(lra)) as Di.
    apply (slope_is (slope_sub (slope_mul (slope_const run x) (slope_sub Di Dp)) (slope_mul (slope_const rise x) Dh))).
    ring.
  - destruct (H x) as (_ & _ & K & Bounds); [lra..|]. exists ((f x - p x) / k x). split; [easy|].
    assert (Flat : (run * (f x - p x) - rise * k x) * (b - a) = 0) by (rewrite <- Mean; unfold rise, run; ring).
    apply Rmult_integral in Flat as [Flat|]; [|lra].
    replace (_ / k x * run) with (run * (f x - p x) / k x) by now field.
    replace (run * _) with (rise * k x) by lra. unfold rise. now field.
Qed.

(* The same from a point c, where the integral is known, to a point t on either side of it. *)
Lemma integral_like (P p h k : R -> R) lo hi a b c t : 0 < a -> a <= c <= b -> a <= t <= b ->
  (forall x, a <= x -> x <= b ->
     slope P x (p x) /\ slope h x (k x) /\ k x <> 0 /\ lo <= (f x - p x) / k x <= hi) ->
  exists r, lo <= r /\ r <= hi /\ RInt f 1 t = P t + r * h t + (RInt f 1 c - P c - r * h c) :> R.
Proof.
  intros A C T H. destruct (Rle_dec c t).
  - destruct (integral_between P p h k lo hi c t) as (s & S); [lra|lra|intros; apply H; lra|exists s; lra].
  - destruct (integral_between P p h k lo hi t c) as (s & S); [lra|lra|intros; apply H; lra|exists s; lra].
Qed.

(** Cells, on each of which the integral is a polynomial plus a bounded error. *)

Fixpoint horner (cs : list R) (y : R) : R := match cs with [] => 0 | c :: rest => c + y * horner rest y end.
(* With k = 1, the coefficients of the slope of y * horner cs y. *)
Fixpoint derived (k : positive) (cs : list R) : list R :=
  match cs with [] => [] | c :: rest => IZR (Zpos k) * c :: derived (Pos.succ k) rest end.

Lemma slope_horner cs y :
  exists d, slope (horner cs) y d /\ forall k, horner (derived k cs) y = IZR (Zpos k) * horner cs y + y * d.
Proof.
  induction cs as [|c rest (d & D & E)]; [exists 0; split; [apply (slope_const 0)|simpl; intros; ring]|].
  eexists. split; [exact (slope_add (slope_const c y) (slope_mul (slope_id y) D))|].
  intros k. cbn [horner derived]. rewrite E, Pos2Z.inj_succ, succ_IZR. ring.
Qed.

Definition up_to (x v lo hi : R) : Prop := exists r, lo <= r /\ r <= hi /\ x = v + r.

Lemma first_cell : up_to (RInt f 1 1) 0 0 0.
Proof. exists 0. rewrite integral_empty; lra. Qed.

(* The integral is known at the end c of the cell [a, b], whose middle is m. *)
Lemma next_cell cs m a b e lo hi c {v below above} : up_to (RInt f 1 c) v below above ->
  (forall x, a <= x -> x <= b -> - e <= f x - horner (derived 1 cs) (x - m) <= e) ->
  (let shift := v - (c - m) * horner cs (c - m) in
   0 < a /\ a <= c <= b /\ lo <= shift + below - e * (b - a) /\ shift + above + e * (b - a) <= hi) ->
  forall t, a <= t -> t <= b -> up_to (RInt f 1 t) ((t - m) * horner cs (t - m)) lo hi.
Proof.
  intros (s & S) Close (A & C & Lo & Hi) t T U.
  destruct (integral_like (fun x => (x - m) * horner cs (x - m)) (fun x => horner (derived 1 cs) (x - m))
              (fun x => x) (fun _ => 1) (- e) e a b c t) as (r & Least & Most & E); [easy..| |].
  - intros x X Y. specialize (Close x X Y). repeat split; [|apply slope_id|lra..].
    destruct (slope_horner cs (x - m)) as (d & D & ->). pose proof (slope_sub (slope_id x) (slope_const m x)) as Y1.
    apply (slope_is (slope_mul Y1 (slope_call Y1 D))). ring.
  - assert (- e * (b - a) <= r * (t - c) <= e * (b - a)) by (clear - C T U Least Most; destruct (Rle_dec c t); nra).
    exists (RInt f 1 t - (t - m) * horner cs (t - m)). lra.
Qed.
End Comparison.

Ltac cell_numbers := cbv beta iota zeta delta [horner]; lra.

Lemma substituted (P : R -> Prop) {a b} : a = b -> P b -> P a.
Proof. now intros ->. Qed.

(** Leibniz's rule, for the slope of an integral in a parameter p. *)

Definition joint := continuity_2d_pt.  (* continuous in two variables at once *)
Lemma joint_call {f h p x d} : joint f p x -> slope h (f p x) d -> joint (fun p x => h (f p x)) p x.
Proof. intros F H. exact (continuity_1d_2d_pt_comp _ _ _ _ (slope_continuous H) F). Qed.
Lemma joint_div {f g p x} : joint f p x -> joint g p x -> g p x <> 0 -> joint (fun p x => f p x / g p x) p x.
Proof. intros F G N. exact (continuity_2d_pt_mult _ _ _ _ F (continuity_2d_pt_inv _ _ _ G N)). Qed.

(* g is the slope of f in p, and k is its slope in x. *)
Lemma leibniz (f g k : R -> R -> R) a b q u : 0 < u -> a < q -> q < b ->
  (forall p x, a < p -> p < b -> 0 < x -> slope (fun p => f p x) p (g p x) /\ slope (f p) x (k p x) /\ joint g p x) ->
  slope (fun p => RInt (f p) 1 u) q (RInt (g q) 1 u).
Proof.
  intros U A B H.
  assert (Positive : forall x, Rmin 1 u <= x -> 0 < x) by (intros x; apply Rmin_case; lra).
  assert (Near : forall P : R -> Prop, (forall p, a < p -> p < b -> P p) -> locally q P)
    by (intros P; now apply (locally_interval P q a b)).
  assert (Partial : forall p x, a < p -> p < b -> 0 < x -> is_derive (fun p => f p x) p (g p x))
    by (intros; now apply is_derive_Reals, H).
  apply is_derive_Reals. replace (RInt (g q) 1 u) with (RInt (fun x => Derive (fun p => f p x) q) 1 u).
  2: { apply RInt_ext. intros x [X _]. apply is_derive_unique, Partial, Positive; lra. }
  apply (is_derive_RInt_param f 1 u q).
  - apply Near. intros p P Q x [X%Positive _]. eexists. now apply Partial.
  - intros x [X%Positive _]. apply (continuity_2d_pt_ext_loc g); [|now apply H].
    assert (Room : 0 < Rmin x (Rmin (q - a) (b - q))) by (repeat apply Rmin_pos; lra).
    exists (mkposreal _ Room). simpl. intros p y [_ [P%Rabs_def2 Q%Rabs_def2]%Rmin_Rgt]%Rmin_Rgt [Y%Rabs_def2 _]%Rmin_Rgt.
    symmetry. apply is_derive_unique, Partial; lra.
  - apply Near. intros p P Q. apply (integrable (g := k p)); [intros; now apply H|lra|easy].
Qed.
