(** The count. A budget B(Psi) falls by 1 in each inner iteration, and each mu-update refills it. *)

(* An inner iteration at Psi = p may gain g, on a problem with the handicap h. *)
Definition may_gain f threshold h p g := forall gain, descends f threshold gain p -> gain <= (1 + 2 * h) * g.

(* So many inner iterations take Psi from at most Psi0 down to tau. *)
Definition pays f h tau Psi0 count := 0 <= count /\ exists threshold (B : R -> R),
  step_is_good f Psi0 threshold /\ forall p, tau < p <= Psi0 -> B p <= count /\
  forall g q, may_gain f threshold h p g -> 0 <= q <= p - g -> 1 <= B p /\ (tau < q -> B q + 1 <= B p).

Lemma pays_at_most {f h tau Psi0 better} count : pays f h tau Psi0 better -> better <= count -> pays f h tau Psi0 count.
Proof.
  intros (Count & threshold & B & Good & Pays) L. split; [lra|]. exists threshold, B. split; [easy|].
  intros p [Below Falls]%Pays. split; [lra|easy].
Qed.

(* The fact [inner]. *)
Definition inner_at_most f count Psi0 least :=
  forall h tau, 0 <= h -> least <= tau -> pays f h tau Psi0 ((1 + 2 * h) * count).

Lemma inner_respelled {f a b Psi0 least} : inner_at_most f a Psi0 least -> a = b -> inner_at_most f b Psi0 least.
Proof. now intros H <-. Qed.

(* p^g is concave. *)
Lemma power_tangent p q g : 0 < q <= p -> 0 < g <= 1 -> Rpower q g <= Rpower p g - g * Rpower p (g - 1) * (p - q).
Proof.
  intros [Q [L| ->]] G; [|lra].
  destruct (MVT_cor2 (fun t => Rpower t g) (fun t => g * Rpower t (g - 1)) q p L) as (t & E & T).
  { intros t T. apply derivable_pt_lim_power. lra. }
  assert (Falls : Rpower p (g - 1) <= Rpower t (g - 1)).
  { replace (g - 1) with (- (1 - g)) by ring. rewrite !Rpower_Ropp.
    apply Rinv_le_contravar; [apply exp_pos|apply Rle_Rpower_l; lra]. }
  apply (Rmult_le_compat_l (g * (p - q))) in Falls; [|apply Rmult_le_pos]; lra.
Qed.

(* Lemma 5.1, with the budget Psi^gamma/(kappa gamma). Unlike Lemma A.2, it lets the last Psi be 0. *)
Theorem lemma_5_1 f threshold kappa gamma least Psi0 : 0 < kappa -> 0 < gamma -> gamma <= 1 -> 0 < least ->
  step_is_good f Psi0 threshold ->
  (forall p, least <= p -> p <= Psi0 -> descends f threshold (kappa * Rpower p (1 - gamma)) p) ->
  inner_at_most f (Rpower Psi0 gamma / (kappa * gamma)) Psi0 least.
Proof.
  intros Ka G0 G1 Least Good Descent h tau H Tau.
  (* With the handicap, each step gains k Psi^(1 - gamma). *)
  set (k := kappa / (1 + 2 * h)). assert (K0 : 0 < k) by (apply Rdiv_lt_0_compat; lra).
  replace ((1 + 2 * h) * _) with (Rpower Psi0 gamma / (k * gamma)) by (unfold k; field; lra).
  assert (Kg : 0 < k * gamma) by now apply Rmult_lt_0_compat.
  split; [left; apply Rdiv_lt_0_compat; [apply exp_pos|easy]|].
  exists threshold, (fun p => Rpower p gamma / (k * gamma)). split; [easy|]. intros p P. split.
  { apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat|apply Rle_Rpower_l; lra]. }
  intros g q Gain Q. specialize (Gain _ (Descent p ltac:(lra) ltac:(lra))).
  assert (Drop : forall e, k * Rpower p (e + (1 - gamma)) <= Rpower p e * (p - q)).
  { intros e. rewrite Rpower_plus, <- Rmult_assoc, (Rmult_comm k), Rmult_assoc.
    apply Rmult_le_compat_l; [left; apply exp_pos|]. apply (Rle_trans _ g); [|lra].
    apply (Rmult_le_reg_l (1 + 2 * h)); [lra|]. eapply Rle_trans; [right|exact Gain]. unfold k. field. lra. }
  assert (Slope := Drop (gamma - 1)). replace (gamma - 1 + (1 - gamma)) with 0 in Slope by ring.
  rewrite Rpower_O in Slope by lra. clear Gain Drop Descent. clearbody k.
  assert (Positive : 0 < Rpower p (gamma - 1)) by apply exp_pos. split.
  - apply (Rle_div_r 1); [easy|]. replace gamma with (gamma - 1 + 1) at 2 by ring.
    rewrite Rpower_next by lra. clear - Slope Positive Q K0 G1. nra.
  - intros Above. assert (q <= p) by (clear - Slope Positive K0; nra).
    pose proof (power_tangent p q gamma ltac:(lra) ltac:(lra)). apply (Rmult_le_compat_l gamma) in Slope; [|lra].
    apply Rle_div_r; [easy|]. replace (_ * (k * gamma)) with (Rpower q gamma + k * gamma) by (field; lra). lra.
Qed.

Section Run.
Context {f : R -> R} (Ker : kernel f) (h : R) (n : nat) (theta tau epsilon Psi0 count : R).
Hypotheses (H0 : 0 <= h) (Theta : 0 < theta < 1) (Epsilon : 0 < epsilon <= INR n).
Hypothesis Update : after_update f (INR n) theta tau Psi0.

(* Theorem 4.6, for the default step itself. *)
Lemma default_step_gains threshold x s mu dx ds alpha : let w := v x s mu in
  step_is_good f Psi0 threshold -> Psi f n w <= Psi0 -> 0 < mu -> each n (fun i => 0 < x i /\ 0 < s i) ->
  each n (fun i => s i * dx i + x i * ds i = - mu * w i * D1 f (w i)) -> products_within h n dx ds ->
  default_step f h n w alpha ->
  each n (fun i => 0 < move x alpha dx i /\ 0 < move s alpha ds i) /\
  exists g, 0 <= g /\ may_gain f threshold h (Psi f n w) g /\
    Psi f n (v (move x alpha dx) (move s alpha ds) mu) <= Psi f n w - g.
Proof.
  intros w Good Below M P Centre Within (u & U & At_u & Alpha). pose proof (v_positive n x s mu M P) as W.
  destruct (Good n w W Below) as (t & T & From & Convex & Curved).
  rewrite (rho_unique Ker _ u t (conj U At_u) T) in Alpha. clear u U At_u.
  assert (L : 0 < D2 f t) by (apply Ker, T).
  assert (A : 0 <= alpha) by (rewrite Alpha; apply Rdiv_le_0_compat; [|apply Rmult_lt_0_compat]; lra).
  destruct (one_step Ker (delta f n w) t (D2 f t) (proj1 (proj1 T)) (proj1 (delta_spec f n w))
              ltac:(destruct T; lra) Curved Convex n x s mu dx ds h alpha eq_refl M P H0 A) as [Inside Lower];
    [right; rewrite Alpha; field; lra|easy..|].
  split; [easy|]. exists (alpha * delta f n w ^ 2). repeat split; [apply Rmult_le_pos, pow2_ge_0; easy| |easy].
  intros gain D. eapply Rle_trans; [exact (D n w t W (Rle_refl _) T From)|]. right. rewrite Alpha. field. lra.
Qed.

Lemma after_outer_iteration x s mu : 0 < mu -> each n (fun i => 0 < x i /\ 0 < s i) ->
  Psi f n (v x s mu) <= tau -> Psi f n (v x s ((1 - theta) * mu)) <= Psi0.
Proof.
  intros M P Near. eapply Rle_trans; [right|exact (proj2 Update n _ eq_refl (v_positive n x s mu M P) Near)].
  apply sum_eq. intros i _. f_equal. unfold v. rewrite (Rmult_comm (/ _)).
  fold (sqrt (x i * s i / mu) / sqrt (1 - theta)). rewrite <- sqrt_div_alt by lra. f_equal. field. lra.
Qed.

(* mu is (1 - theta)^l, and the last update was made at n mu >= epsilon. *)
Lemma outer_iterations m A Q x0 y0 s0 x y s mu l k : run f h n theta tau epsilon m A Q x0 y0 s0 x y s mu l k ->
  0 < mu /\ ln mu = INR l * ln (1 - theta) /\ (INR l - 1) * - ln (1 - theta) <= ln (INR n / epsilon).
Proof.
  assert (Log : ln (1 - theta) < 0) by (rewrite <- ln_1; apply ln_increasing; lra). rewrite ln_div by lra.
  induction 1 as [|x y s mu l k _ (M & Mu & _) _ Large|]; [| |easy].
  - pose proof (ln_le _ _ (proj1 Epsilon) (proj2 Epsilon)). rewrite ln_1. simpl INR. lra.
  - apply (ln_le _ _ (proj1 Epsilon)) in Large. rewrite ln_mult in Large |- * by lra. rewrite S_INR.
    split; [apply Rmult_lt_0_compat|]; lra.
Qed.

(* While Psi > tau, the inner iterations so far and the budget are together at most [count] for each outer one. *)
Lemma inner_iterations m A Q b c x0 y0 s0 x y s mu l k : pays f h tau Psi0 count ->
  has_handicap h n m Q -> strictly_feasible n m A Q b c x0 y0 s0 -> Psi f n (v x0 s0 1) <= tau ->
  run f h n theta tau epsilon m A Q x0 y0 s0 x y s mu l k ->
  strictly_feasible n m A Q b c x y s /\ Psi f n (v x s mu) <= Psi0 /\ INR k <= count * INR l.
Proof.
  intros (Count & threshold & B & Good & Pays) Problem Start Near0 Run. pose proof (proj1 Update) as Tau.
  enough (strictly_feasible n m A Q b c x y s /\ Psi f n (v x s mu) <= Psi0 /\ INR k <= count * INR l /\
          (tau < Psi f n (v x s mu) -> INR k + B (Psi f n (v x s mu)) <= count * INR l)) by tauto.
  induction Run as [|x y s mu l k Run (Feasible & _ & Spent & _) Near _
                    |x y s mu l k dx dy ds alpha Run ([Linear P] & Below & _ & Left) Far [Null Centre] Alpha].
  - split; [easy|]. simpl INR. lra.
  - destruct (outer_iterations _ _ _ _ _ _ _ _ _ _ _ _ Run) as [M _].
    pose proof (after_outer_iteration x s mu M (proj2 Feasible) Near) as Below. rewrite S_INR.
    do 2 (split; [easy|]). split; [lra|]. intros Far. destruct (Pays _ (conj Far Below)). lra.
  - destruct (outer_iterations _ _ _ _ _ _ _ _ _ _ _ _ Run) as [M _].
    pose proof (direction_within h n m A Q H0 Problem _ _ _ Null) as Within.
    destruct (default_step_gains threshold x s mu dx ds alpha Good Below M P Centre Within Alpha)
      as (Inside & g & G & Gain & Lower).
    pose proof (Psi_nonneg Ker n _ (v_positive n _ _ mu M Inside)) as Nonneg.
    destruct (proj2 (Pays _ (conj Far Below)) g _ Gain (conj Nonneg Lower)). specialize (Left Far).
    split; [split; [now apply stays_linear|easy]|]. rewrite S_INR. lra.
Qed.

Lemma outer_in_theta l : (l - 1) * - ln (1 - theta) <= ln (INR n / epsilon) -> l <= 1 + ln (INR n / epsilon) / theta.
Proof.
  intros L. enough (l - 1 <= ln (INR n / epsilon) / theta) by lra. apply Rle_div_r; [easy|].
  assert (0 <= ln (INR n / epsilon)) by (rewrite <- ln_1; apply ln_le; [|apply Rle_div_r]; lra).
  pose proof (exp_ineq1_le (ln (1 - theta))) as Log. rewrite exp_ln in Log by lra.
  destruct (Rle_lt_dec l 1); nra.
Qed.

Theorem all_iterations total : pays f h tau Psi0 count ->
  (forall l, (INR l - 1) * - ln (1 - theta) <= ln (INR n / epsilon) -> count * INR l <= total) ->
  takes_at_most f h n theta tau epsilon total.
Proof.
  intros Pays Total m A Q b c x0 y0 s0 Problem Start Near x y s mu l k Run.
  destruct (outer_iterations _ _ _ _ _ _ _ _ _ _ _ _ Run) as (M & _ & Outer).
  destruct (inner_iterations _ _ _ _ _ _ _ _ _ _ _ _ _ _ Pays Problem Start Near Run) as (Feasible & Below & Inner).
  split; [easy|]. split; [exact (Rle_trans _ _ _ Inner (Total l Outer))|]. split; [now apply outer_in_theta|].
  destruct (direction_exists h n m A Q H0 Problem f x s mu (proj2 Feasible)) as (dx & dy & ds & Newton).
  destruct Pays as (_ & threshold & _ & Good & _).
  destruct (Good n _ (v_positive n x s mu M (proj2 Feasible)) Below) as (t & [T At_t] & _).
  exists dx, dy, ds, (1 / ((1 + 2 * h) * D2 f t)). split; [easy|]. now exists t.
Qed.
End Run.

(** The two forms that a report prints. In both, n is a real number, so that a parameter may depend on it. *)

Definition of_size f h (n : R) theta tau epsilon total :=
  forall size, INR size = n -> takes_at_most f h size theta tau epsilon total.

(* Step 7. *)
Theorem total_by_formula {f} h n theta tau epsilon Psi0 count total : kernel f ->
  0 <= h -> 0 < theta -> theta < 1 -> 0 < epsilon -> epsilon <= n -> pays f h tau Psi0 count ->
  count * (1 + ln (n / epsilon) / theta) = total ->
  after_update f n theta tau Psi0 -> of_size f h n theta tau epsilon total.
Proof.
  intros Ker H T0 T1 E0 E1 Pays <- Update size <-.
  apply (all_iterations Ker h size theta tau epsilon Psi0 count); try easy.
  intros l L. apply Rmult_le_compat_l; [apply Pays|now apply outer_in_theta].
Qed.

(* The certified count, with a whole number of outer iterations. *)
Theorem total_in_numbers {f} h n theta tau epsilon Psi0 count (outer : Z) total : kernel f ->
  0 <= h -> 0 < theta -> theta < 1 -> 0 < epsilon -> epsilon <= n -> pays f h tau Psi0 count ->
  ln (n / epsilon) < IZR outer * - ln (1 - theta) -> count * IZR outer <= total ->
  after_update f n theta tau Psi0 -> of_size f h n theta tau epsilon total.
Proof.
  intros Ker H T0 T1 E0 E1 Pays Enough Total Update size <-.
  apply (all_iterations Ker h size theta tau epsilon Psi0 count); try easy.
  intros l L. eapply Rle_trans; [|exact Total]. apply Rmult_le_compat_l; [apply Pays|].
  assert (Log : ln (1 - theta) < 0) by (rewrite <- ln_1; apply ln_increasing; lra).
  assert (Less : INR l - 1 < IZR outer) by (apply (Rmult_lt_reg_r (- ln (1 - theta))); lra).
  rewrite INR_IZR_INZ in *. rewrite <- minus_IZR in Less. apply lt_IZR in Less. apply IZR_le. lia.
Qed.
