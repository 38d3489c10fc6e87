(** No kernel gives the default step fewer than about 2 sqrt(n) log(n/epsilon) iterations.

    Check this file with [coqc lower_bound.v], in a copy of its folder. The two files that it loads are the
    definitions with which every exported proof starts. Read those, and this file as far as
    [Module Proofs]. Coq closes that module only on a proof of [claims]. *)

Set Warnings "-ambiguous-paths".
From Coq Require Import Reals Lra Lia Classical_Prop.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

Load "./eligible.v".
Load "./algorithm.v".

(* f(1) = f'(1) = 0 and f'' > 0, and f'' falls on (0, 1]. Every eligible kernel is such an f. *)
Definition falling_kernel (f : R -> R) : Prop :=
  (forall t, 0 < t -> ex_derive f t /\ ex_derive (D1 f) t) /\ (f 1 = 0 /\ D1 f 1 = 0) /\
  (forall t, 0 < t -> 0 < D2 f t) /\ (forall t u, 0 < t -> t <= u -> u <= 1 -> D2 f u <= D2 f t).

(* A run on the problem "minimize e'x subject to x >= 0", from x = s = e. It has no rows, and Q = 0. *)
Definition uniform_run f K n theta tau epsilon :=
  run f K n theta tau epsilon 0 (fun _ _ => 0) (fun _ _ => 0) (fun _ => 1) (fun _ => 0) (fun _ => 1).

(* A run that meets the stopping rule has taken at least so many inner iterations.
   The best z is varrho(tau/n), which is a constant if tau/n is. *)
Definition no_kernel_is_faster_statement : Prop := forall f K n theta tau epsilon z,
  falling_kernel f -> 0 <= K -> (0 < n)%nat -> theta < 1 -> 1 <= z -> tau <= INR n * f z ->
  forall x y s mu outer inner, uniform_run f K n theta tau epsilon x y s mu outer inner ->
  Psi f n (v x s mu) <= tau -> INR n * mu < epsilon ->
  (2 * sqrt (INR n) - 1) * (ln (INR n / epsilon) - 2 * ln z) <= INR inner.

(* So no theorem [iteration_count] can have a smaller count. *)
Definition no_count_is_smaller_statement : Prop := forall f K n theta tau epsilon z count,
  falling_kernel f -> 0 <= K -> (0 < n)%nat -> theta < 1 -> 1 <= z -> 0 <= tau <= INR n * f z ->
  takes_at_most f K n theta tau epsilon count ->
  (2 * sqrt (INR n) - 1) * (ln (INR n / epsilon) - 2 * ln z) <= count.

Definition claims : Prop :=
  (forall f, eligible f -> falling_kernel f) /\ no_kernel_is_faster_statement /\ no_count_is_smaller_statement.
Module Type Claims. Context (proof : claims). End Claims.
Module Proofs <: Claims.

(** The kernel. *)

Lemma mean_value (g : R -> R) a b : (forall t, 0 < t -> ex_derive g t) -> 0 < a < b ->
  exists t, a < t < b /\ g b - g a = Derive g t * (b - a).
Proof.
  intros Smooth [A B]. destruct (MVT_cor2 g (Derive g) a b B) as (t & E & T); [|now exists t].
  intros t T. apply is_derive_Reals, Derive_correct, Smooth. lra.
Qed.

Lemma eligible_is_falling f : eligible f -> falling_kernel f.
Proof.
  intros (Smooth & AtOne & Convex & _ & _ & Falls & _). split; [now intros t (? & ? & _)%Smooth|].
  do 2 (split; [easy|]). intros t u T [Less| ->] _; [|lra].
  destruct (mean_value (D2 f) t u) as (w & W & E); [apply Smooth|lra|]. specialize (Falls w). unfold D3 in Falls. nra.
Qed.

Section Kernel.
Context {f : R -> R} (Kernel : falling_kernel f).

Lemma slope_sign t : 0 < t -> (t <= 1 -> D1 f t <= 0) /\ (1 < t -> 0 < D1 f t).
Proof.
  destruct Kernel as (Smooth & [_ AtOne] & Convex & _). intros T.
  assert (Rises : forall a b, 0 < a < b -> D1 f a < D1 f b).
  { intros a b Less. destruct (mean_value (D1 f) a b) as (w & W & E); [apply Smooth|easy|].
    specialize (Convex w). unfold D2 in Convex. nra. }
  split; [intros [Less| ->]; [specialize (Rises t 1)|]|specialize (Rises 1 t)]; lra.
Qed.

Lemma value_rises a b : 1 <= a < b -> f a < f b.
Proof.
  intros Less. destruct (mean_value f a b) as (w & W & E); [apply Kernel|lra|].
  destruct (slope_sign w) as [_ Positive]; [lra|]. unfold D1 in Positive. nra.
Qed.

(* -f'(t) is the integral of f'' from t to 1, and f'' is largest at t. *)
Lemma slope_below_curvature t : 0 < t <= 1 -> - D1 f t <= D2 f t.
Proof.
  destruct Kernel as (Smooth & [_ AtOne] & Convex & Falls). intros [T [Less| ->]]; [|specialize (Convex 1); lra].
  destruct (mean_value (D1 f) t 1) as (w & W & E); [apply Smooth|lra|]. fold (D2 f) in E.
  assert (0 < D2 f w <= D2 f t) by (split; [apply Convex|apply Falls]; lra). nra.
Qed.

(** The run. All entries of x stay equal to one number X, and s stays e. *)

Context (K : R) (n : nat) (Handicap : 0 <= K) (Size : (0 < n)%nat).

Lemma sum_of_equals k u a : each k (fun i => u i = a) -> sum k u = INR k * a.
Proof.
  unfold each. induction k as [|k IH]; intros Equal; [simpl; ring|].
  rewrite S_INR. cbn [sum]. rewrite IH, Equal by auto. ring.
Qed.

Lemma root_from_one : 1 <= sqrt (INR n).
Proof. rewrite <- sqrt_1. apply sqrt_le_1_alt, (le_INR 1), Size. Qed.

(* The step multiplies X by 1 - r, where r = alpha f'(V)/V and V is each entry of v.
   For V > 1 we have 2 sqrt(n) f'(V) = 4 delta <= 1/alpha. *)
Lemma step_is_short w V alpha : 0 < V -> each n (fun i => w i = V) -> default_step f K n w alpha ->
  2 * sqrt (INR n) * (alpha * D1 f V / V) <= 1.
Proof.
  intros Positive Equal (t & T & Solves & Alpha). pose proof root_from_one as Root.
  assert (Curvature : 0 < D2 f t) by now apply Kernel.
  assert (Step : 0 < alpha) by (rewrite Alpha; apply Rdiv_lt_0_compat; nra).
  replace (_ * (_ / V)) with (alpha * (2 * sqrt (INR n) * D1 f V) / V) by (field; lra).
  apply Rle_div_l; [easy|]. destruct (slope_sign V Positive) as [Below Above].
  destruct (Rle_lt_dec V 1) as [Small%Below|Large]; [assert (sqrt (INR n) * D1 f V <= 0) by nra; nra|].
  unfold delta in Solves. rewrite (sum_of_equals _ _ (D1 f V ^ 2)) in Solves by now intros i ->%Equal.
  rewrite sqrt_mult_alt, sqrt_pow2 in Solves by (apply pos_INR || lra).
  assert (alpha * ((1 + 2 * K) * D2 f t) = 1) by (rewrite Alpha; field; lra).
  assert (alpha * D2 f t <= 1) by (assert (0 < alpha * D2 f t) by nra; nra).
  pose proof (slope_below_curvature t T). nra.
Qed.

(* So it takes at most 1/(2 sqrt(n) - 1) off ln X. *)
Lemma logarithm_falls_little r : 2 * sqrt (INR n) * r <= 1 -> 0 < 1 - r /\ -1 <= (2 * sqrt (INR n) - 1) * ln (1 - r).
Proof.
  intros Short. pose proof root_from_one as Root. assert (Left : 0 < 1 - r) by nra. split; [easy|].
  pose proof (exp_ineq1_le (- ln (1 - r))) as Tangent. rewrite exp_Ropp, exp_ln in Tangent by easy.
  assert (- ln (1 - r) * (1 - r) <= r).
  { apply (Rmult_le_compat_r (1 - r)) in Tangent; [|lra]. rewrite Rinv_l in Tangent; lra. }
  apply (Rmult_le_reg_r (1 - r)); nra.
Qed.

Lemma along_the_run {theta tau epsilon x y s mu outer inner} : theta < 1 ->
  uniform_run f K n theta tau epsilon x y s mu outer inner ->
  exists X, 0 < X /\ 0 < mu /\ each n (fun i => x i = X /\ s i = 1) /\ - INR inner <= (2 * sqrt (INR n) - 1) * ln X.
Proof.
  intros Theta Run.
  induction Run as [|x y s mu l k _ (X & Positive & Mu & Same) _ _
                    |x y s mu l k dx dy ds alpha _ (X & Positive & Mu & Equal & Spent) _ [[_ Dual] Centre] Step].
  - exists 1. rewrite ln_1. simpl INR. repeat split; lra.
  - exists X. split; [easy|]. split; [nra|easy].
  - set (V := sqrt (X / mu)). assert (Ratio : 0 < X / mu) by now apply Rdiv_lt_0_compat.
    assert (Height : 0 < V) by now apply sqrt_lt_R0.
    assert (Square : X = mu * (V * V)) by (unfold V; rewrite sqrt_sqrt by lra; field; lra).
    assert (Entries : each n (fun i => v x s mu i = V)) by (intros i [Ex Es]%Equal; unfold v; now rewrite Ex, Es, Rmult_1_r).
    destruct (logarithm_falls_little _ (step_is_short _ V alpha Height Entries Step)) as [Left Little].
    exists (X * (1 - alpha * D1 f V / V)). split; [nra|]. split; [easy|]. split.
    + intros i I. specialize (Dual i I). specialize (Centre i I). destruct (Equal i I) as [Ex Es]. cbv beta in *.
      unfold dot in Dual. rewrite (sum_of_equals n _ 0) in Dual by (intros j _; ring). simpl in Dual.
      assert (Ds : ds i = 0) by lra. rewrite (Entries i I), Es, Ds in Centre.
      assert (Dx : dx i = - mu * V * D1 f V) by lra.
      unfold move. rewrite Ex, Es, Dx, Ds, Square. split; field. lra.
    + rewrite S_INR, ln_mult by easy. lra.
Qed.

(* Where the run ends, V <= z and n mu < epsilon. So X = mu V^2 is small. *)
Lemma at_the_end {tau epsilon z X x s mu} : 1 <= z -> tau <= INR n * f z -> 0 < X -> 0 < mu ->
  each n (fun i => x i = X /\ s i = 1) -> Psi f n (v x s mu) <= tau -> INR n * mu < epsilon ->
  ln X <= 2 * ln z - ln (INR n / epsilon).
Proof.
  intros Z Level Positive Mu Equal Near Small. pose proof (lt_0_INR n Size) as N.
  unfold Psi in Near. rewrite (sum_of_equals _ _ (f (sqrt (X / mu)))) in Near
    by (intros i [Ex Es]%Equal; unfold v; now rewrite Ex, Es, Rmult_1_r).
  assert (Height : sqrt (X / mu) <= z) by (apply Rnot_lt_le; intros Above; pose proof (value_rises z _ (conj Z Above)); nra).
  assert (Square : X / mu <= z * z).
  { rewrite <- (sqrt_sqrt (X / mu)) by now apply Rlt_le, Rdiv_lt_0_compat. pose proof (sqrt_pos (X / mu)). nra. }
  apply ln_le in Square; [|now apply Rdiv_lt_0_compat]. assert (0 < INR n * mu) by nra.
  pose proof (ln_le (INR n * mu) epsilon) as Gap. rewrite ln_div, ln_mult in * by lra. lra.
Qed.
End Kernel.

(* If the runs are bounded and never stuck, one of them meets the stopping rule. *)
Lemma some_run_ends {f K n theta tau epsilon count} : f 1 = 0 -> 0 <= tau ->
  takes_at_most f K n theta tau epsilon count ->
  exists x y s mu outer inner, uniform_run f K n theta tau epsilon x y s mu outer inner /\
    Psi f n (v x s mu) <= tau /\ INR n * mu < epsilon /\ INR inner <= count.
Proof.
  intros AtOne Tau Bounded.
  assert (Zero : forall u, dot n (fun _ => 0) u = 0) by (intros; unfold dot; rewrite (sum_of_equals _ _ 0); [|intros i _]; ring).
  specialize (Bounded O (fun _ _ => 0) (fun _ _ => 0) (fun _ => 0) (fun _ => 1) (fun _ => 1) (fun _ => 0) (fun _ => 1)).
  lapply Bounded; [clear Bounded; intros Bounded|].
  2: { left. intros u. unfold dot at 1. rewrite (sum_of_equals _ _ 0); [lra|]. intros i _. rewrite Zero. ring. }
  lapply Bounded; [clear Bounded; intros Bounded|].
  2: { repeat split; try lra; [now intros j J|]. intros i _. rewrite Zero. unfold dot. simpl. ring. }
  lapply Bounded; [clear Bounded; intros Bounded|].
  2: { unfold Psi, v. rewrite (sum_of_equals _ _ 0); [lra|]. intros i _. replace (1 * 1 / 1) with 1 by lra. now rewrite sqrt_1. }
  apply NNPP. intros Never.
  assert (Long : forall length, exists x y s mu l k, uniform_run f K n theta tau epsilon x y s mu l k /\ (l + k = length)%nat).
  { induction length as [|length (x & y & s & mu & l & k & Run & Length)]; [do 6 eexists; split; [apply at_start|easy]|].
    destruct (Bounded _ _ _ _ _ _ Run) as (_ & Count & _ & dx & dy & ds & alpha & Direction & Step).
    destruct (Rle_lt_dec (Psi f n (v x s mu)) tau); [destruct (Rle_lt_dec epsilon (INR n * mu))|].
    - do 6 eexists. split; [eapply outer_iteration; eassumption|lia].
    - contradict Never. now exists x, y, s, mu, l, k.
    - do 6 eexists. split; [eapply inner_iteration; eassumption|lia]. }
  set (most := count + (1 + ln (INR n / epsilon) / theta)).
  destruct (nfloor_ex _ (Rabs_pos most)) as [length Big]. pose proof (Rle_abs most).
  destruct (Long (S length)) as (x & y & s & mu & l & k & (_ & Inner & Outer & _)%Bounded & Length).
  apply (f_equal INR) in Length. rewrite plus_INR, S_INR in Length. unfold most in *. lra.
Qed.

(** The theorems. *)

Lemma no_kernel_is_faster : no_kernel_is_faster_statement.
Proof.
  intros f K n theta tau epsilon z Kernel Handicap Size Theta Z Level x y s mu outer inner Run Near Small.
  destruct (along_the_run Kernel K n Handicap Size Theta Run) as (X & Positive & Mu & Equal & Spent).
  pose proof (at_the_end Kernel n Size Z Level Positive Mu Equal Near Small). pose proof (root_from_one n Size). nra.
Qed.

Lemma no_count_is_smaller : no_count_is_smaller_statement.
Proof.
  intros f K n theta tau epsilon z count Kernel Handicap Size Theta Z [Tau Level] Bounded.
  pose proof Kernel as (_ & [AtOne _] & _).
  destruct (some_run_ends AtOne Tau Bounded) as (x & y & s & mu & outer & inner & Run & Near & Small & Count).
  eapply Rle_trans; [|exact Count]. now apply (no_kernel_is_faster f K n theta tau epsilon z) with x y s mu outer.
Qed.

Definition proof : claims := conj eligible_is_falling (conj no_kernel_is_faster no_count_is_smaller).
End Proofs.

Theorem eligible_is_falling : forall f, eligible f -> falling_kernel f.
Proof. exact (proj1 Proofs.proof). Qed.
Theorem no_kernel_is_faster : no_kernel_is_faster_statement.
Proof. exact (proj1 (proj2 Proofs.proof)). Qed.
Theorem no_count_is_smaller : no_count_is_smaller_statement.
Proof. exact (proj2 (proj2 Proofs.proof)). Qed.

Definition theorems := (eligible_is_falling, no_kernel_is_faster, no_count_is_smaller).
Print Assumptions theorems.
