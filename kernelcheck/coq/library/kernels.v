(** The shape of a kernel function: what (11-a) and (11-b) give. *)

Definition kernel f := smooth f /\ f 1 = 0 /\ D1 f 1 = 0 /\ c11b f.
(* Exponential convexity, for t >= t0. *)
Definition e_convex_from f t0 := forall t, 0 < t -> t0 <= t -> 0 <= t * D2 f t + D1 f t.
Definition curvature_falls f := forall t u, 0 < t -> t <= u -> D2 f u <= D2 f t.

Lemma is_kernel {f} : smooth f -> c11a f -> c11b f -> kernel f.
Proof. now intros S [] B. Qed.

(* F a <= F b if F rises on the way from a to b, whichever is larger. Nearly all the analysis is this lemma. *)
Lemma least_at (F G : R -> R) a b : (forall t, a <= t <= b \/ b <= t <= a -> is_derive F t (G t)) ->
  (forall t, a < t < b -> 0 <= G t) -> (forall t, b < t < a -> G t <= 0) -> F a <= F b.
Proof.
  intros D Up Down. destruct (Rtotal_order a b) as [L|[->|L]]; [|lra|].
  - destruct (MVT_cor2 F G a b L) as (t & E & T%Up); [intros; apply is_derive_Reals; auto|nra].
  - destruct (MVT_cor2 F G b a L) as (t & E & T%Down); [intros; apply is_derive_Reals; auto|nra].
Qed.

(* The derivative of a formula in f, D1 f and D2 f. That f is smooth must be a hypothesis. *)
Ltac slope_of :=
  auto_derive;
  [repeat split; try match goal with H : smooth _ |- ex_derive _ _ => apply H end; try nra
  |repeat match goal with
   | |- context [Derive (fun x => D2 ?f x)] => change (Derive (fun x => D2 f x)) with (D3 f)
   | |- context [Derive (fun x => D1 ?f x)] => change (Derive (fun x => D1 f x)) with (D2 f)
   | |- context [Derive (fun x => ?f x)] => change (Derive (fun x => f x)) with (D1 f)
   end;
   try (field; repeat split; nra)].

(* [compare_by F G a b] adds Cmp : F a <= F b, and asks for the sign of the slope G at each u in between. *)
Ltac compare_by F G a b :=
  let H := fresh "Cmp" in
  assert (H : F a <= F b);
  [apply (least_at F G); [intros ? ?; slope_of|intros u ?; try (exfalso; lra) ..]|cbv beta in H].

Lemma squares_reflect p q : 0 <= q -> p ^ 2 <= q ^ 2 -> p <= q.
Proof. nra. Qed.

Lemma falls_by_14c {f} : smooth f -> c14c f -> curvature_falls f.
Proof. intros S C t w T L. compare_by (D2 f) (D3 f) w t; [left; apply C|]; lra. Qed.

Section Kernel.
Context {f : R -> R} (K : kernel f).
Let Smooth : smooth f := proj1 K.
Let At_one : c11a f := conj (proj1 (proj2 K)) (proj1 (proj2 (proj2 K))).
Let Convex : c11b f := proj2 (proj2 (proj2 K)).

Lemma slope_lt a b : 0 < a < b -> D1 f a < D1 f b.
Proof. intros [A L]. exact (D1_rises Smooth Convex true a b A L). Qed.

Lemma slope_le a b : 0 < a <= b -> D1 f a <= D1 f b.
Proof. intros [A L]. exact (D1_rises Smooth Convex false a b A L). Qed.

Lemma slope_above_one t : 1 < t -> 0 < D1 f t.
Proof. exact (D1_positive Smooth At_one Convex true t). Qed.

Lemma slope_below_one t : 0 < t < 1 -> D1 f t < 0.
Proof. rewrite <- (proj2 At_one) at 2. apply slope_lt. Qed.

Lemma slope_reaches a b y : 0 < a <= b -> D1 f a <= y <= D1 f b -> exists t, a <= t <= b /\ D1 f t = y.
Proof. intros [A L]. exact (crossing (D1 f) _ a b y (proj1 (proj2 (slopes Smooth))) A L). Qed.

(* f rises strictly with the distance from 1, on either side. *)
Lemma value_lt a b : 1 <= a < b \/ 0 < b < a /\ a <= 1 -> f a < f b.
Proof.
  intros [[A L]|[L A]]; [exact (f_rises Smooth At_one Convex true a b A L)|].
  destruct (MVT_cor2 f (D1 f) b a) as (t & E & T); [lra|intros; apply (slopes Smooth); lra|].
  pose proof (slope_below_one t ltac:(lra)). nra.
Qed.

Lemma value_le a b : 1 <= a <= b \/ 0 < b <= a /\ a <= 1 -> f a <= f b.
Proof. intros L. destruct (Req_dec a b) as [->|]; [lra|]. left. apply value_lt. lra. Qed.

Lemma value_nonneg t : 0 < t -> 0 <= f t.
Proof. intros T. rewrite <- (proj1 At_one). apply value_le. lra. Qed.

Lemma above_tangent a b : 0 < a -> 0 < b -> f a + D1 f a * (b - a) <= f b.
Proof.
  intros A B. compare_by (fun t => f t - D1 f a * t) (fun t => D1 f t - D1 f a) a b.
  - pose proof (slope_le a u). lra.
  - pose proof (slope_le u a). lra.
  - lra.
Qed.

Lemma Psi_nonneg n w : all_positive n w -> 0 <= Psi f n w.
Proof. intros P. apply sum_nonneg. intros i I. now apply value_nonneg, P. Qed.

Lemma entry_le n w : all_positive n w -> each n (fun i => f (w i) <= Psi f n w).
Proof. intros P. apply (term_le n (fun i => f (w i))). intros i I. now apply value_nonneg, P. Qed.

Lemma varrho_spec p : 0 <= p -> 1 <= varrho f p /\ f (varrho f p) = p.
Proof. exact (varrho_solves Smooth At_one Convex p). Qed.

(* From 1 on, exponential convexity holds by itself. *)
Lemma e_convex_below_one t0 :
  (forall t, 0 < t -> t0 <= t -> t < 1 -> 0 <= t * D2 f t + D1 f t) -> e_convex_from f t0.
Proof.
  intros H t T From. destruct (Rlt_le_dec t 1) as [L|L]; [auto|].
  pose proof (Convex t T). pose proof (D1_positive Smooth At_one Convex false t L). simpl in *. nra.
Qed.

Lemma e_convex_by_14a : c14a f -> e_convex_from f 0.
Proof. intros C. apply e_convex_below_one. intros. left. now apply C. Qed.

(* It says that t f'(t) rises. *)
Lemma moment_le t0 a b : e_convex_from f t0 -> 0 < a -> t0 <= a <= b -> a * D1 f a <= b * D1 f b.
Proof.
  intros E P L. compare_by (fun t => t * D1 f t) (fun t => t * D2 f t + D1 f t) a b; [apply E|]; lra.
Qed.
End Kernel.
