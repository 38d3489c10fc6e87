(** One inner iteration: Theorem 4.6, and that x and s stay positive.

    Let f'(t0) = -4 delta and f'(t1) = 4 delta, where t1 may be infinite, and let f'' <= L on [t0, t1]. Every
    entry of v has |f'| <= 2 delta, so it lies at least 2 delta/L inside that interval. A step of at most
    1/L moves it by no more than that. On the interval f lies below its parabola of curvature L. *)

Section Step.
Context {f : R -> R} (K : kernel f) (d t0 L : R) (T0 : 0 < t0) (D0 : 0 <= d) (At_t0 : D1 f t0 = -4 * d).
Let inside t := t0 <= t /\ D1 f t <= 4 * d.  (* t lies in [t0, t1] *)
Hypothesis Curved : forall t, inside t -> D2 f t <= L.
Hypothesis Convex : e_convex_from f t0.
Let Smooth : smooth f := proj1 K.

Lemma L_positive : 0 < L.
Proof. apply (Rlt_le_trans _ (D2 f t0)); [now apply K|apply Curved; split; lra]. Qed.

Lemma lipschitz a b : t0 <= a <= b -> D1 f b <= 4 * d -> D1 f b - D1 f a <= L * (b - a).
Proof.
  intros H Top. compare_by (fun t => L * t - D1 f t) (fun t => L - D2 f t) a b; [|lra].
  enough (D2 f u <= L) by lra. apply Curved. pose proof (slope_le K u b). split; lra.
Qed.

Lemma stays_inside w h : 0 < w -> -2 * d <= D1 f w <= 2 * d -> -2 * d <= L * h <= 2 * d -> inside (w + h).
Proof.
  intros W Slope Short. pose proof L_positive as L0.
  assert (Above : t0 <= w) by (pose proof (slope_lt K w t0); lra).
  assert (Lower : t0 <= w + h).
  { pose proof (lipschitz t0 w ltac:(lra) ltac:(lra)). apply (Rmult_le_reg_l L); lra. }
  split; [easy|]. destruct (Rle_lt_dec h 0); [pose proof (slope_le K (w + h) w); lra|].
  apply Rnot_lt_le. intros Beyond.
  destruct (slope_reaches K w (w + h) (4 * d)) as (t1 & T1 & At_t1); [lra..|].
  pose proof (lipschitz w t1 ltac:(lra) ltac:(lra)).
  assert (w + h <= t1) by (apply (Rmult_le_reg_l L); lra).
  replace (w + h) with t1 in Beyond; lra.
Qed.

Lemma below_its_parabola a h : inside a -> inside (a + h) -> f (a + h) <= f a + D1 f a * h + L * h ^ 2 / 2.
Proof.
  intros [Ha Ta] [Hb Tb].
  compare_by (fun t => D1 f a * t + L * (t - a) ^ 2 / 2 - f t) (fun t => D1 f a + L * (t - a) - D1 f t) a (a + h).
  - pose proof (slope_le K u (a + h) ltac:(lra)). pose proof (lipschitz a u ltac:(lra) ltac:(lra)). lra.
  - pose proof (lipschitz u a ltac:(lra) Ta). lra.
  - lra.
Qed.

(* Lemma 2.1: f lies above its tangent in the variable ln t. *)
Lemma geometric_mean p q : t0 <= p -> t0 <= q -> f (sqrt (p * q)) <= (f p + f q) / 2.
Proof.
  intros P Q. clear Curved At_t0 D0. pose proof (sqrt_pos (p * q)) as W0.
  assert (W : sqrt (p * q) * sqrt (p * q) = p * q) by (apply sqrt_sqrt; nra).
  set (w := sqrt (p * q)) in *. assert (t0 <= w) by (apply squares_reflect; nra).
  assert (Above : forall t, t0 <= t -> f w - w * D1 f w * ln w <= f t - w * D1 f w * ln t).
  { intros t T. clear W P Q.
    compare_by (fun t => f t - w * D1 f w * ln t) (fun t => (t * D1 f t - w * D1 f w) / t) w t; [| |easy].
    - apply Rle_div_r; [|pose proof (moment_le K t0 w u Convex)]; lra.
    - apply Rle_div_l; [|pose proof (moment_le K t0 u w Convex)]; lra. }
  apply (f_equal ln) in W. rewrite !ln_mult in W by lra. apply (f_equal (Rmult (w * D1 f w))) in W.
  pose proof (Above p P). pose proof (Above q Q). lra.
Qed.

(* One entry w of v, with its entries of the scaled directions. k is 1 + 2K. *)
Lemma entry_step k a w dx ds : 1 <= k -> 0 <= a -> a * k * L <= 1 ->
  0 < w -> D1 f w ^ 2 <= 4 * d ^ 2 -> dx + ds = - D1 f w -> dx ^ 2 + ds ^ 2 <= 4 * k * d ^ 2 ->
  (0 < w + a * dx /\ 0 < w + a * ds) /\
  f (sqrt ((w + a * dx) * (w + a * ds))) <= f w + - a / 2 * D1 f w ^ 2 + L * a ^ 2 / 4 * (dx ^ 2 + ds ^ 2).
Proof.
  intros K1 A Short W Slope Centre Norm. pose proof L_positive as L0.
  assert (Within : -2 * d <= D1 f w <= 2 * d) by (clear - Slope D0; nra).
  assert (Moved : forall h, h ^ 2 <= 4 * k * d ^ 2 -> inside (w + a * h)).
  { intros h H. apply stays_inside; [easy..|].
    assert (Kd : 0 <= k * d) by (clear - K1 D0; nra).
    assert (H2 : h ^ 2 <= 4 * (k * d) ^ 2).
    { assert (0 <= k * d * d) by (clear - Kd D0; nra). clear - H H0 K1. nra. }
    assert (H1 : -2 * (k * d) <= h <= 2 * (k * d)) by (clear - H2 Kd; nra).
    assert (La : 0 <= L * a) by (clear - L0 A; nra).
    apply (Rmult_le_compat_r d) in Short; [|easy]. clear - H1 La Short. nra. }
  pose proof (pow2_ge_0 dx). pose proof (pow2_ge_0 ds).
  pose proof (Moved dx ltac:(lra)) as X. pose proof (Moved ds ltac:(lra)) as S.
  pose proof (Moved 0 ltac:(lra)) as V. rewrite Rmult_0_r, Rplus_0_r in V.
  split; [destruct X, S; lra|].
  pose proof (geometric_mean _ _ (proj1 X) (proj1 S)).
  pose proof (below_its_parabola _ _ V X). pose proof (below_its_parabola _ _ V S).
  apply (f_equal (Rmult (a * D1 f w))) in Centre. lra.
Qed.

(* In the scaled variables (7). As dx ds <= (dx + ds)^2/4, the inequality of P*(K) bounds their norms. *)
Lemma scaled_step n w dx ds h a : d = delta f n w -> all_positive n w ->
  0 <= h -> 0 <= a -> a * (1 + 2 * h) * L <= 1 ->
  each n (fun i => dx i + ds i = - D1 f (w i)) -> products_within h n dx ds ->
  each n (fun i => 0 < move w a dx i /\ 0 < move w a ds i) /\
  Psi f n (fun i => sqrt (move w a dx i * move w a ds i)) <= Psi f n w - a * d ^ 2.
Proof.
  intros Delta W H A Short Centre Within. pose proof L_positive as L0.
  pose proof (proj2 (delta_spec f n w)) as D. rewrite <- Delta in D.
  assert (Norm : sum n (fun i => dx i ^ 2 + ds i ^ 2) <= 4 * (1 + 2 * h) * d ^ 2).
  { apply Rle_trans with (sum n (fun i =>
      (1 + 2 * h) * D1 f (w i) ^ 2 + -2 * (dx i * ds i + 4 * h * Rmax 0 (dx i * ds i)))).
    - apply sum_le. intros i I%Centre. replace (D1 f (w i)) with (- (dx i + ds i)) by lra.
      assert (M : 4 * Rmax 0 (dx i * ds i) <= (dx i + ds i) ^ 2).
      { pose proof (pow2_ge_0 (dx i - ds i)). pose proof (pow2_ge_0 (dx i + ds i)). apply Rmax_case; lra. }
      apply (Rmult_le_compat_l h) in M; lra.
    - rewrite sum_plus, 2 sum_times, D. unfold products_within in Within. lra. }
  assert (Entry := fun i (I : (i < n)%nat) => entry_step (1 + 2 * h) a (w i) (dx i) (ds i) ltac:(lra) A Short
    (W i I)
    (Rle_trans _ _ _ (term_le n (fun i => D1 f (w i) ^ 2) (fun j _ => pow2_ge_0 _) i I) (Req_le _ _ D))
    (Centre i I)
    (Rle_trans _ _ _ (term_le n (fun i => dx i ^ 2 + ds i ^ 2)
                        (fun j _ => Rplus_le_le_0_compat _ _ (pow2_ge_0 _) (pow2_ge_0 _)) i I) Norm)).
  split; [intros i I; exact (proj1 (Entry i I))|].
  eapply Rle_trans; [apply sum_le; intros i I; exact (proj2 (Entry i I))|].
  rewrite 2 sum_plus, 2 sum_times, D. fold (Psi f n w).
  apply (Rmult_le_compat_l (L * a ^ 2 / 4)) in Norm; [|clear - L0; nra].
  apply (Rmult_le_compat_l (a * d ^ 2)) in Short; [lra|clear - A; nra].
Qed.

(* In x and s. Of the direction it asks only the centring equation, and the inequality of P*(K). *)
Theorem one_step n x s mu dx ds h a : let w := v x s mu in
  d = delta f n w -> 0 < mu -> each n (fun i => 0 < x i /\ 0 < s i) ->
  0 <= h -> 0 <= a -> a * (1 + 2 * h) * L <= 1 ->
  each n (fun i => s i * dx i + x i * ds i = - mu * w i * D1 f (w i)) -> products_within h n dx ds ->
  each n (fun i => 0 < move x a dx i /\ 0 < move s a ds i) /\
  Psi f n (v (move x a dx) (move s a ds) mu) <= Psi f n w - a * d ^ 2.
Proof.
  intros w Delta M P H A Short Centre Within. pose proof (v_positive n x s mu M P) as V. fold w in V.
  assert (W : each n (fun i => x i <> 0 /\ s i <> 0 /\ w i <> 0 /\ mu = x i * s i / (w i * w i))).
  { intros i I. destruct (P i I). specialize (V i I). cbv beta in V. repeat split; try lra.
    unfold w, v. rewrite sqrt_sqrt; [field; lra|]. apply Rdiv_le_0_compat; [apply Rmult_le_pos|]; lra. }
  set (px i := w i * dx i / x i). set (ps i := w i * ds i / s i).
  destruct (scaled_step n w px ps h a Delta V H A Short) as [Inside Lower]; [| |split].
  - intros i I. destruct (W i I) as (X & S & V0 & E). unfold px, ps.
    transitivity ((s i * dx i + x i * ds i) * w i / (x i * s i)); [|rewrite (Centre i I), E]; now field.
  - (* Scaling divides each product by mu. *)
    pose proof (Rlt_le _ _ (Rinv_0_lt_compat mu M)) as Inv.
    eapply Rle_trans; [exact (Rmult_le_pos _ _ Inv Within)|]. rewrite <- sum_times.
    right. apply sum_eq. intros i (X & S & V0 & E)%W.
    replace (px i * ps i) with (/ mu * (dx i * ds i)) by (rewrite E; unfold px, ps; now field).
    rewrite <- (Rmult_0_r (/ mu)) at 2. rewrite RmaxRmult by easy. ring.
  - intros i I. destruct (W i I) as (X & S & V0 & _). destruct (Inside i I), (P i I).
    replace (move x a dx i) with (x i * move w a px i / w i) by (unfold move, px; now field).
    replace (move s a ds i) with (s i * move w a ps i / w i) by (unfold move, ps; now field).
    split; (apply Rdiv_lt_0_compat; [now apply Rmult_lt_0_compat|now apply V]).
  - eapply Rle_trans; [right|exact Lower]. apply sum_eq. intros i (X & S & V0 & E)%W. unfold v. do 2 f_equal.
    rewrite E. unfold move, px, ps. now field.
Qed.
End Step.

(** Where the default step meets those hypotheses. *)

(* t is rho(2d), as in [default_step]. *)
Definition is_rho f d t := 0 < t <= 1 /\ - D1 f t / 2 = 2 * d.

(* The fact [step]: while Psi <= cap, t = rho(2 delta) exists and is at least the threshold, and L = f''(t) serves. *)
Definition step_is_good f cap threshold := forall n w, all_positive n w -> Psi f n w <= cap ->
  exists t, is_rho f (delta f n w) t /\ threshold <= t /\ e_convex_from f t /\
    forall u, t <= u /\ D1 f u <= 4 * delta f n w -> D2 f u <= D2 f t.

Definition hypothesis_A f := forall t u, 0 < t <= 1 -> t <= u -> D2 f u <= D2 f t.

Lemma A_by_14c {f} : smooth f -> c14c f -> hypothesis_A f.
Proof. intros S C t u [T _]. now apply falls_by_14c. Qed.

Lemma A_by_parts {f} : smooth f ->
  (forall t, 0 < t -> t <= 1 -> D3 f t <= 0) -> (forall t, 1 <= t -> D2 f t <= D2 f 1) -> hypothesis_A f.
Proof.
  intros S Left Right.
  assert (Falls : forall t w, 0 < t <= w -> w <= 1 -> D2 f w <= D2 f t).
  { intros t w T W. compare_by (D2 f) (D3 f) w t; [apply Left|]; lra. }
  intros t w T L. destruct (Rle_lt_dec w 1); [apply Falls; lra|].
  apply (Rle_trans _ (D2 f 1)); [apply Right|apply Falls]; lra.
Qed.

Lemma step_below {f cap threshold} most :
  step_is_good f cap threshold -> most <= cap -> step_is_good f most threshold.
Proof. intros Good L n w W P. apply Good; [easy|lra]. Qed.

Section Good.
Context {f : R -> R} (K : kernel f).

Lemma rho_unique d t u : is_rho f d t -> is_rho f d u -> t = u.
Proof. intros [T Et] [U Eu]. pose proof (slope_lt K t u). pose proof (slope_lt K u t). lra. Qed.

(* It is enough that f' is steep enough at some point from which f is exponentially convex. *)
Lemma good_from_point a threshold n w : hypothesis_A f -> e_convex_from f threshold ->
  0 < a <= 1 -> threshold <= a -> D1 f a <= -4 * delta f n w ->
  exists t, is_rho f (delta f n w) t /\ threshold <= t /\ e_convex_from f t /\
    forall u, t <= u /\ D1 f u <= 4 * delta f n w -> D2 f u <= D2 f t.
Proof.
  intros HA E P From Steep. destruct (delta_spec f n w) as [D _]. pose proof K as (_ & _ & F1 & _).
  destruct (slope_reaches K a 1 (-4 * delta f n w)) as (t & T & V); [lra..|].
  exists t. repeat split; try lra; intros u U; [intros; apply E|apply HA]; lra.
Qed.

(* The rule [default_step]. As t f' rises, -f' is unbounded near 0. *)
Theorem always_good : e_convex_from f 0 -> hypothesis_A f -> forall cap, step_is_good f cap 0.
Proof.
  intros E HA cap n w _ _. destruct (delta_spec f n w) as [D _]. set (d := delta f n w) in *.
  assert (N : D1 f (/ 2) < 0) by (apply (slope_below_one K); lra).
  set (a := D1 f (/ 2) / (2 * D1 f (/ 2) - 8 * d)).
  assert (H : a * (2 * D1 f (/ 2) - 8 * d) = D1 f (/ 2)) by (unfold a; field; lra).
  assert (P : 0 < a <= / 2) by nra. pose proof (moment_le K 0 a (/ 2) E ltac:(lra) ltac:(lra)).
  apply (good_from_point a); [easy|easy|lra|lra|]. fold d. nra.
Qed.
End Good.
