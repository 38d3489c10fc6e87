(** Psi after a mu-update, which multiplies v by beta = 1/sqrt(1 - theta). *)

(* Psi0 bounds Psi after the update, in n dimensions. Here n is a real number, as in the bounds. *)
Definition after_update f (n theta tau Psi0 : R) := tau <= Psi0 /\ forall size w, INR size = n ->
  all_positive size w -> Psi f size w <= tau -> Psi f size (fun i => / sqrt (1 - theta) * w i) <= Psi0.

Lemma after_update_at_most {f n theta tau better} Psi0 :
  after_update f n theta tau better -> better <= Psi0 -> after_update f n theta tau Psi0.
Proof. intros [T H] L. split; [lra|]. intros size w N W P. specialize (H size w N W P). lra. Qed.

Lemma after_update_above {f n theta tau Psi0 least} : after_update f n theta tau Psi0 -> least <= tau -> least <= Psi0.
Proof. intros [T _] L. exact (Rle_trans _ _ _ L T). Qed.

Lemma after_update_min {f n theta tau a b} :
  after_update f n theta tau a -> after_update f n theta tau b -> after_update f n theta tau (Rmin a b).
Proof. intros. now apply Rmin_case. Qed.

(* The last is equation (37). *)
Lemma beta_spec theta : 0 < theta < 1 -> let b := / sqrt (1 - theta) in
  1 < b /\ b ^ 2 = / (1 - theta) /\ b ^ 2 - 1 = theta * b ^ 2 /\ b - 1 <= theta * b.
Proof.
  intros T b. pose proof (sqrt_lt_R0 (1 - theta) ltac:(lra)) as P.
  assert (B : b ^ 2 = / (1 - theta)) by (rewrite <- (sqrt_sqrt (1 - theta)) by lra; unfold b; field; lra).
  assert (C : b ^ 2 - 1 = theta * b ^ 2) by (rewrite B; field; lra).
  assert (0 < b) by now apply Rinv_0_lt_compat. clearbody b. clear P.
  assert (0 < b ^ 2) by now apply pow_lt. assert (1 < b) by (clear B; nra).
  repeat split; [easy..|clear B; nra].
Qed.

(* The fact [update]: Psi0 = (U + V)^2/(1 - theta), where U^2 = a tau and V^2 = b theta^j n/2. *)
Definition update f a b j := forall n theta tau U V, 0 < theta -> theta < 1 -> 0 < U -> 0 < V ->
  U ^ 2 = a * tau -> V ^ 2 = b * theta ^ j * n / 2 -> after_update f n theta tau ((U + V) ^ 2 / (1 - theta)).

(* The bound b on the growth of f: j = 1 suits large updates, and j = 2 small ones. *)
Definition growth f b (j : nat) :=
  j = 1%nat /\ (forall t, 1 <= t -> D1 f t <= b * t) \/ j = 2%nat /\ (forall t, 1 <= t -> D2 f t <= b).

Lemma growth_by_slope {f b} : (forall t, 1 <= t -> D1 f t <= b * t) -> growth f b 1.
Proof. now left. Qed.
Lemma growth_by_curvature {f b} : (forall t, 1 <= t -> D2 f t <= b) -> growth f b 2.
Proof. now right. Qed.
Lemma growth_by_14c {f b} : smooth f -> c14c f -> D2 f 1 <= b -> growth f b 2.
Proof. intros S C B. right. split; [easy|]. intros t T. pose proof (falls_by_14c S C 1 t). lra. Qed.

Section Update.
Context {f : R -> R} (K : kernel f).
Let Smooth : smooth f := proj1 K.
Let F0 : f 1 = 0 := proj1 (proj2 K).
Let F1 : D1 f 1 = 0 := proj1 (proj2 (proj2 K)).

Lemma above_parabola m t : (forall t, 0 < t -> m <= D2 f t) -> 0 < t -> m * (t - 1) ^ 2 / 2 <= f t.
Proof.
  intros M T. compare_by (fun t => f t - m * (t - 1) ^ 2 / 2) (fun t => D1 f t - m * (t - 1)) 1 t; [| |lra].
  - rename u into z. compare_by (fun t => D1 f t - m * t) (fun t => D2 f t - m) 1 z; [specialize (M u)|]; lra.
  - rename u into z. compare_by (fun t => D1 f t - m * t) (fun t => D2 f t - m) z 1; [specialize (M u)|]; lra.
Qed.

Lemma below_parabola b t : (forall t, 1 <= t -> D2 f t <= b) -> 1 <= t -> f t <= b * (t - 1) ^ 2 / 2.
Proof.
  intros M T. compare_by (fun t => b * (t - 1) ^ 2 / 2 - f t) (fun t => b * (t - 1) - D1 f t) 1 t; [|lra].
  rename u into z. compare_by (fun t => b * t - D1 f t) (fun t => b - D2 f t) 1 z; [specialize (M u)|]; lra.
Qed.

Lemma below_square b p q : (forall t, 1 <= t -> D1 f t <= b * t) -> 1 <= p <= q ->
  f q <= f p + b * (q ^ 2 - p ^ 2) / 2.
Proof.
  intros M L. compare_by (fun t => b * t ^ 2 / 2 - f t) (fun t => b * t - D1 f t) p q; [specialize (M u)|]; lra.
Qed.

(* By Lemma 2.5, f(t)/(t - 1)^2 falls. *)
Lemma flattens p q : curvature_falls f -> 1 <= p <= q -> f q * (p - 1) ^ 2 <= f p * (q - 1) ^ 2.
Proof.
  intros C [[P| <-] L]; [|rewrite F0; lra].
  assert (Half : forall t, 1 < t -> (t - 1) * D1 f t <= 2 * f t).
  { intros t T. compare_by (fun t => 2 * f t - (t - 1) * D1 f t) (fun t => D1 f t - (t - 1) * D2 f t) 1 t; [|lra].
    rename u into z.
    compare_by (fun t => D1 f t - t * D2 f z) (fun t => D2 f t - D2 f z) 1 z; [specialize (C u z)|]; lra. }
  compare_by (fun t => f t / (t - 1) ^ 2) (fun t => ((t - 1) * D1 f t - 2 * f t) / (t - 1) ^ 3) q p.
  - apply Rle_div_l; [apply pow_lt|specialize (Half u)]; lra.
  - apply (Rmult_le_compat_r ((p - 1) ^ 2 * (q - 1) ^ 2)) in Cmp; [|apply Rmult_le_pos; apply pow2_ge_0].
    field_simplify in Cmp; lra.
Qed.

Lemma growth_positive b j : growth f b j -> 0 < b.
Proof.
  intros [[_ G]|[_ G]].
  - pose proof (slope_above_one K 2). specialize (G 2). lra.
  - apply (Rlt_le_trans _ (D2 f 1)); [apply K|apply G]; lra.
Qed.

(* Both routes show sqrt f(beta t) <= beta (sqrt (a f(t)) + c) for t >= 1, where c^2 = b theta^j/2. *)
Definition entrywise a b j := forall theta c t u, 0 < theta < 1 -> 0 < c -> c ^ 2 = b * theta ^ j / 2 ->
  1 <= t -> 0 <= u -> u ^ 2 = a * f t -> let beta := / sqrt (1 - theta) in f (beta * t) <= (beta * (u + c)) ^ 2.

(* For t < 1, f(beta t) is at most the larger of f(t) and f(beta). *)
Lemma on_both_sides a b j theta c t u : 1 <= a -> entrywise a b j ->
  0 < theta < 1 -> 0 < c -> c ^ 2 = b * theta ^ j / 2 -> 0 < t -> 0 <= u -> u ^ 2 = a * f t ->
  let beta := / sqrt (1 - theta) in f (beta * t) <= (beta * (u + c)) ^ 2.
Proof.
  intros A Right T C0 C P U0 U beta. destruct (Rle_lt_dec 1 t); [now apply Right|].
  destruct (beta_spec theta T) as (B & _). fold beta in B.
  specialize (Right theta c 1 0 T C0 C (Rle_refl 1) (Rle_refl 0) ltac:(rewrite F0; ring)).
  cbv zeta in Right. fold beta in Right. clear C T. destruct (Rle_lt_dec (beta * t) 1).
  - apply (Rle_trans _ (f t)); [apply (value_le K); clear - P B r0; nra|].
    apply (Rle_trans _ (u ^ 2)); [pose proof (value_nonneg K t P); clear - H U A; nra|].
    apply pow_incr. clear - U0 C0 B. nra.
  - apply (Rle_trans _ (f (beta * 1))); [apply (value_le K); clear - r B r0; nra|].
    eapply Rle_trans; [exact Right|]. apply pow_incr. clear - U0 C0 B. nra.
Qed.

(* Add up by Minkowski's inequality, which is (u + c)^2 <= (1 + e) u^2 + (1 + 1/e) c^2 at e = V/U. *)
Lemma minkowski a b j : 1 <= a -> 0 < b -> entrywise a b j -> update f a b j.
Proof.
  intros A B Right n theta tau U V T0 T1 U0 V0 U2 V2. pose proof (conj T0 T1) as T.
  destruct (beta_spec theta T) as (B1 & B2 & _). split.
  { apply Rle_div_r; [lra|]. assert (0 < tau) by (clear - U0 U2 A; nra).
    apply (Rle_trans _ (U ^ 2)); [clear - H U2 A T0|clear - U0 V0]; nra. }
  intros size w <- W Near. set (beta := / sqrt (1 - theta)) in *.
  assert (C2 : 0 < b * theta ^ j / 2) by (pose proof (Rmult_lt_0_compat _ _ B (pow_lt theta j T0)); lra).
  pose proof (sqrt_lt_R0 _ C2) as C0. pose proof (pow2_sqrt _ (Rlt_le _ _ C2)) as C. set (c := sqrt _) in C0, C.
  set (e := V / U). assert (E : 0 < e) by now apply Rdiv_lt_0_compat.
  eapply Rle_trans.
  { apply (sum_affine size _ (fun i => f (w i)) (beta ^ 2 * (1 + e) * a) (beta ^ 2 * (1 + / e) * c ^ 2)).
    intros i I%W. assert (P : 0 <= a * f (w i)) by (apply Rmult_le_pos; [lra|now apply value_nonneg]).
    pose proof (pow2_sqrt _ P) as Root.
    eapply Rle_trans; [exact (on_both_sides a b j theta c _ _ A Right T C0 C I (sqrt_pos _) Root)|].
    fold beta. set (u := sqrt (a * _)) in *. rewrite (Rmult_assoc _ a), <- Root. apply (of_gap false).
    eapply Rle_trans; [exact (Rdiv_le_0_compat _ e (pow2_ge_0 (beta * (e * u - c))) E)|]. right. field. lra. }
  fold (Psi f size w). apply Rle_trans with (beta ^ 2 * ((1 + e) * U ^ 2 + (1 + / e) * V ^ 2)).
  - apply (Rmult_le_compat_l (beta ^ 2 * (1 + e) * a)) in Near; [|repeat apply Rmult_le_pos; lra].
    rewrite U2, V2, C. lra.
  - right. rewrite B2. unfold e. field. lra.
Qed.

Lemma at_beta b j theta c : growth f b j -> 0 < theta < 1 -> c ^ 2 = b * theta ^ j / 2 ->
  let beta := / sqrt (1 - theta) in f beta <= (beta * c) ^ 2.
Proof.
  intros G T C beta. destruct (beta_spec theta T) as (B1 & _ & B3 & B4). fold beta in B1, B3, B4.
  pose proof (growth_positive b j G) as B. rewrite Rpow_mult_distr, C. destruct G as [[-> G]|[-> G]].
  - pose proof (below_square b 1 beta G ltac:(lra)). apply (f_equal (Rmult b)) in B3. lra.
  - pose proof (below_parabola b beta G ltac:(lra)).
    assert (S : (beta - 1) ^ 2 <= (theta * beta) ^ 2) by (apply pow_incr; lra).
    apply (Rmult_le_compat_l b) in S; lra.
Qed.

(* With (14-c), sqrt f(1 + x)/x falls. So sqrt f(beta t) <= beta sqrt f(t) + sqrt f(beta). *)
Theorem update_by_14c a b j : c14c f -> 1 <= a -> growth f b j -> update f a b j.
Proof.
  intros C%(falls_by_14c Smooth) A G. apply minkowski; [easy|exact (growth_positive b j G)|].
  intros theta c t u T C0 C2 P U0 U2 beta. pose proof (at_beta b j theta c G T C2) as At.
  destruct (beta_spec theta T) as (B1 & _). cbv zeta in At. fold beta in B1, At. clear C2 T. clearbody beta.
  assert (Far : t <= beta * t /\ beta <= beta * t) by (clear - B1 P; nra).
  assert (U : f t <= u ^ 2) by (pose proof (value_nonneg K t ltac:(lra)); clear - H U2 A; nra).
  pose proof (flattens t (beta * t) C ltac:(lra)) as H1. pose proof (flattens beta (beta * t) C ltac:(lra)) as H2.
  pose proof (sqrt_pos (f (beta * t))) as Z0.
  rewrite <- (pow2_sqrt _ (value_nonneg K (beta * t) ltac:(lra))) in H1, H2 |- *.
  set (z := sqrt (f (beta * t))) in *. pose proof (pow2_ge_0 (beta * t - 1)) as Y2.
  assert (X1 : z * (t - 1) <= u * (beta * t - 1)).
  { apply squares_reflect; [apply Rmult_le_pos; lra|]. apply (Rmult_le_compat_r _ _ _ Y2) in U. lra. }
  assert (X2 : z * (beta - 1) <= beta * c * (beta * t - 1)).
  { apply squares_reflect; [repeat apply Rmult_le_pos; lra|]. apply (Rmult_le_compat_r _ _ _ Y2) in At. lra. }
  apply pow_incr. split; [easy|]. apply (Rmult_le_reg_r (beta * t - 1)); [lra|].
  apply (Rmult_le_compat_l beta) in X1; lra.
Qed.

Lemma convexity_below_growth m b j : (forall t, 0 < t -> m <= D2 f t) -> growth f b j -> m <= b.
Proof.
  intros M G. pose proof (growth_positive b j G) as B.
  destruct G as [[_ G]|[_ G]]; [|specialize (G 1); specialize (M 1); lra].
  apply Rnot_lt_le. intros L. set (h := m / (m - b)).
  assert (H : h * (m - b) = m) by (unfold h; field; lra). assert (1 <= h) by nra.
  compare_by (fun t => D1 f t - m * t) (fun t => D2 f t - m) 1 (h + 1); [specialize (M u)|specialize (G (h + 1))]; lra.
Qed.

(* With f'' >= m instead, r (t - 1) <= sqrt (a f(t)), where r^2 = b/2. *)
Theorem update_by_convexity m a b j : 0 < m -> (forall t, 0 < t -> m <= D2 f t) -> b / m <= a ->
  growth f b j -> update f a b j.
Proof.
  intros M0 M A%Rle_div_l G; [|easy]. pose proof (growth_positive b j G) as B.
  assert (A1 : 1 <= a) by (pose proof (convexity_below_growth m b j M G); nra).
  apply minkowski; [easy..|]. intros theta c t u T C0 C P U0 U beta.
  destruct (beta_spec theta T) as (B1 & _ & B3 & B4). fold beta in B1, B3, B4. clearbody beta.
  pose proof (sqrt_pos (b / 2)) as R0. pose proof (pow2_sqrt (b / 2) ltac:(lra)) as R. set (r := sqrt (b / 2)) in *.
  assert (Far : t <= beta * t) by (clear - B1 P; nra).
  assert (X : r * (t - 1) <= u).
  { apply squares_reflect; [easy|]. rewrite Rpow_mult_distr, R, U.
    pose proof (Rmult_le_compat_l a _ _ ltac:(lra) (above_parabola m t M ltac:(lra))).
    apply (Rmult_le_compat_r _ _ _ (pow2_ge_0 (t - 1))) in A. lra. }
  assert (Y : theta * r <= c).
  { apply squares_reflect; [lra|]. rewrite Rpow_mult_distr, R, C.
    assert (0 <= b * theta) by (apply Rmult_le_pos; lra). destruct G as [[-> _]|[-> _]]; clear - H T; nra. }
  destruct G as [[-> G]|[-> G]].
  - pose proof (below_square b t (beta * t) G ltac:(lra)) as H1.
    assert (H2 : f t <= u ^ 2) by (pose proof (value_nonneg K t ltac:(lra)); clear - H U A1; nra).
    assert (H3 : (r * t) ^ 2 <= (r + u) ^ 2) by (apply pow_incr; split; [apply Rmult_le_pos|]; lra).
    apply (Rmult_le_compat_l (theta * beta ^ 2)) in H3; [|repeat apply Rmult_le_pos; lra].
    apply (Rmult_le_compat_l (beta ^ 2 * u)) in Y; [|repeat apply Rmult_le_pos; lra].
    replace b with (2 * r ^ 2) in H1, C by lra. clear - H1 H2 H3 Y B3 C.
    pose proof (f_equal (Rmult ((r * t) ^ 2)) B3). pose proof (f_equal (Rmult (u ^ 2)) B3).
    pose proof (f_equal (Rmult (beta ^ 2)) C). lra.
  - eapply Rle_trans; [apply (below_parabola b _ G); lra|].
    replace (b * _ / 2) with ((r * (beta * t - 1)) ^ 2) by (rewrite Rpow_mult_distr, R; lra).
    apply pow_incr. split; [apply Rmult_le_pos; lra|].
    apply (Rmult_le_compat_l beta) in X, Y; [|lra..]. apply (Rmult_le_compat_l r) in B4; lra.
Qed.
End Update.
