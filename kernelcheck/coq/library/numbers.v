(** Bounds in numbers. The range of Psi is cut into cells, and the gain on each is bounded at two points. *)

Lemma at_most_by_gap {a b} : 0 < b - a -> a <= b.
Proof. lra. Qed.

Section Points.
Context {f : R -> R} (K : kernel f).
Let Smooth : smooth f := proj1 K.

(* No inverse function is needed: z is at or below varrho(p), and t at or above the rho that belongs to z.
   f1 and f2 are the formulas of f' and f''. *)
Lemma gain_on_cell {f1 f2 f3 : R -> R} {threshold} :
  (forall t, 0 < t -> D1 f t = f1 t /\ D2 f t = f2 t /\ D3 f t = f3 t) -> c14c f -> @c14d_from f threshold ->
  forall p cost z t, 0 < cost /\ 1 <= z /\ 0 < t <= 1 ->
  f z <= p -> - f1 t <= 2 * f1 z -> 16 * f2 t <= cost * f1 t ^ 2 -> descends f threshold (1 / cost) p.
Proof.
  intros Formulas Cc Cd p cost z t (C & Z & T).
  destruct (Formulas z ltac:(lra)) as (<- & _). destruct (Formulas t ltac:(lra)) as (<- & <- & _).
  intros Level Steep Cost. apply (descends_above (p := f z)); [|easy]. eapply descends_at_least.
  - apply (lemma_4_7 K threshold t _ Cd T). eapply proximity_at_least.
    + exact (proximity_at K z (falls_by_14c Smooth Cc) Z).
    + lra.
  - assert (0 < D2 f t) by now apply K. apply (Rmult_le_reg_l (16 * D2 f t * cost)); [nra|].
    field_simplify; lra.
Qed.

(* By (14-e), f'(bt)/f'(t) falls for t > 1. *)
Lemma slope_ratio_falls b p q : c14e f -> 1 < b -> 1 < p <= q -> D1 f (b * q) * D1 f p <= D1 f (b * p) * D1 f q.
Proof.
  intros E B L. pose proof (slope_above_one K p ltac:(lra)). pose proof (slope_above_one K q ltac:(lra)).
  assert (R : D1 f (b * q) / D1 f q <= D1 f (b * p) / D1 f p).
  { apply (least_at (fun t => D1 f (b * t) / D1 f t)
             (fun t => (b * D1 f t * D2 f (b * t) - D2 f t * D1 f (b * t)) / D1 f t ^ 2));
      intros t T; assert (1 < t) by lra; [|lra|]; pose proof (slope_above_one K t H1); [clear T; slope_of|].
    apply Rle_div_l; [now apply pow_lt|specialize (E t b H1 B); lra]. }
  apply (Rmult_le_compat_r (D1 f p * D1 f q)) in R; [|apply Rmult_le_pos; lra]. field_simplify in R; lra.
Qed.

(* With the multiplier l of the paper's (16), f(bt) - l f(t) is largest at z, over all t > 0. *)
Lemma supporting b z : c14e f -> 1 < b -> 1 < z ->
  exists l, 0 <= l /\ forall t, 0 < t -> f (b * t) <= l * f t + (f (b * z) - l * f z).
Proof.
  intros E B Z. pose proof (slope_above_one K z Z) as Pz.
  set (k := D1 f (b * z) / D1 f z). assert (Hk : k * D1 f z = D1 f (b * z)) by (unfold k; field; lra).
  assert (K1 : 1 <= k) by (apply Rle_div_r; [|rewrite Rmult_1_l; apply (slope_le K)]; nra). clearbody k.
  exists (b * k). split; [apply Rmult_le_pos; lra|]. intros t T.
  compare_by (fun t => b * k * f t - f (b * t)) (fun t => b * (k * D1 f t - D1 f (b * t))) z t; [| |lra].
  - apply Rmult_le_pos; [lra|]. pose proof (slope_ratio_falls b z u E B ltac:(lra)) as R.
    rewrite <- Hk in R. clear - R Pz. nra.
  - enough (Less : k * D1 f u <= D1 f (b * u)) by (clear - Less B; nra). destruct (Rle_lt_dec u 1).
    + pose proof (slope_le K u (b * u) ltac:(clear Hk; nra)) as Rises.
      assert (Negative : D1 f u <= 0) by (pose proof (slope_le K u 1); destruct K; lra).
      clear - Rises Negative K1. nra.
    + pose proof (slope_ratio_falls b u z E B ltac:(lra)) as R. rewrite <- Hk in R. clear - R Pz. nra.
Qed.

(* Theorem 3.2, with z at or above varrho(tau/n), and y at or above z/sqrt(1 - theta). *)
Theorem theorem_3_2 n theta tau Psi0 z y : c14e f -> 0 < n -> 0 < theta -> theta < 1 -> 1 < z -> 0 < y ->
  z ^ 2 <= (1 - theta) * y ^ 2 -> tau <= n * f z -> n * f y <= Psi0 -> after_update f n theta tau Psi0.
Proof.
  intros E N T0 T1 Z Y Far Level Top. destruct (beta_spec theta (conj T0 T1)) as (B & B2 & _).
  unfold after_update. set (b := / sqrt (1 - theta)) in *. assert (Bz : z <= b * z) by (clear - B Z; nra).
  assert (By : b * z <= y).
  { apply squares_reflect; [lra|]. rewrite Rpow_mult_distr, B2, Rmult_comm. apply Rle_div_l; lra. }
  pose proof (Rmult_le_compat_l n _ _ (Rlt_le _ _ N) (value_le K z (b * z) ltac:(lra))).
  pose proof (Rmult_le_compat_l n _ _ (Rlt_le _ _ N) (value_le K (b * z) y ltac:(lra))).
  split; [lra|]. intros size w <- W Near. destruct (supporting b z E B Z) as (l & L & Line).
  eapply Rle_trans; [apply sum_affine; intros i I; apply Line, W, I|]. fold (Psi f size w).
  pose proof (Rmult_le_compat_l l _ _ L (Rle_trans _ _ _ Near Level)). lra.
Qed.
End Points.

Lemma c14d_everywhere {f} threshold : c14d f -> @c14d_from f threshold.
Proof. intros C t T _. now apply C. Qed.

(** A gain of kappa Psi^e from some Psi on. Each cell extends it downwards. *)

Definition descends_from f kappa e least := forall p, least <= p -> descends f 0 (kappa * Rpower p e) p.

Lemma power_cell {f kappa e a b cost} : descends f 0 (1 / cost) a ->
  0 <= kappa /\ 0 <= e /\ 0 < a -> kappa * Rpower b e <= 1 / cost ->
  descends_from f kappa e b -> descends_from f kappa e a.
Proof.
  intros Cell (Ka & E & A) Enough Rest p P. destruct (Rle_lt_dec b p); [auto|].
  apply (descends_at_least _ (descends_above p Cell P)). eapply Rle_trans; [|exact Enough].
  apply Rmult_le_compat_l; [easy|apply Rle_Rpower_l; lra].
Qed.

(* The gain never falls as Psi rises, so for e = 0 one cell is enough. *)
Lemma power_zero {f kappa a cost} : descends f 0 (1 / cost) a -> 0 < a /\ kappa <= 1 / cost ->
  descends_from f kappa 0 a.
Proof.
  intros Cell [A Enough] p P. rewrite Rpower_O by lra. apply (descends_at_least _ (descends_above p Cell P)). lra.
Qed.

(* f <= H (2 f')^k from z on, if it holds at z and the right side has the larger slope. *)
Lemma below_power_of_slope {f} z H k j : kernel f -> 1 < z /\ k = j + 2 -> f z <= H * Rpower (2 * D1 f z) k ->
  (forall u, z <= u -> 1 <= 4 * k * H * Rpower (2 * D1 f u) j * D2 f u) ->
  forall u, z <= u -> f u <= H * Rpower (2 * D1 f u) k.
Proof.
  intros K [Z ->] Start Steeper w W. pose proof (proj1 K) as S. enough (H * Rpower (2 * D1 f z) (j + 2) - f z <=
    H * Rpower (2 * D1 f w) (j + 2) - f w) by lra.
  apply (least_at (fun u => H * Rpower (2 * D1 f u) (j + 2) - f u)
                  (fun u => D1 f u * (4 * (j + 2) * H * Rpower (2 * D1 f u) j * D2 f u - 1)));
    intros u U; [|specialize (Steeper u ltac:(lra))|lra]; pose proof (slope_above_one K u ltac:(lra)); [|nra].
  replace (Rpower (2 * D1 f u) j) with (Rpower (2 * D1 f u) (j + 2) / (2 * D1 f u) ^ 2).
  - unfold Rpower. slope_of.
  - replace (j + 2) with (j + 1 + 1) by ring. rewrite !Rpower_next by lra. field. lra.
Qed.

(* Beyond the cells, let Y = 4 delta. Then Psi <= H Y^k and f''(rho(2 delta)) <= g Y^a, so the gain is a power of Y. *)
Lemma power_tail {f} kappa e b z t H k g a : kernel f -> c14c f ->
  0 <= kappa /\ 0 <= e /\ 0 < H /\ 0 <= k /\ 1 < z /\ 0 < t -> k * e + a = 2 ->
  f z <= b -> - D1 f t <= 2 * D1 f z -> 16 * kappa * Rpower H e * g <= 1 ->
  (forall u, z <= u -> f u <= H * Rpower (2 * D1 f u) k) ->
  (forall u, 0 < u -> u <= t -> D2 f u <= g * Rpower (- D1 f u) a) -> descends_from f kappa e b.
Proof.
  intros K C (Ka & E & H0 & K0 & Z & T) Degrees Level Steep Constant Growth Barrier p P n w r W Above [R At_r] _.
  assert (P0 : 0 < p) by (pose proof (value_lt K 1 z); destruct K; lra).
  pose proof (theorem_4_9 K p C (Rlt_le _ _ P0) n w W Above) as Far.
  destruct (varrho_spec K p (Rlt_le _ _ P0)) as [U At_u]. set (u := varrho f p) in *.
  assert (Zu : z <= u) by (pose proof (value_lt K u z); lra).
  pose proof (slope_above_one K z Z). pose proof (slope_le K z u ltac:(lra)).
  assert (Rt : r <= t) by (pose proof (slope_lt K t r); lra).
  specialize (Growth u Zu). specialize (Barrier r (proj1 R) Rt). set (Y := - D1 f r) in *.
  assert (Power : Rpower p e <= Rpower H e * Rpower Y (k * e)).
  { rewrite <- Rpower_mult, Rpower_mult_distr by (exact H0 || apply exp_pos). apply Rle_Rpower_l; [easy|].
    split; [easy|]. rewrite <- At_u. apply (Rle_trans _ _ _ Growth), Rmult_le_compat_l, Rle_Rpower_l; lra. }
  assert (Square : Rpower Y (k * e) * Rpower Y a = 16 * delta f n w ^ 2).
  { rewrite <- Rpower_plus, Degrees. change 2 with (INR 2) at 1. rewrite Rpower_pow by lra.
    replace Y with (4 * delta f n w) by lra. ring. }
  assert (Convex : 0 < D2 f r) by now apply K. apply -> Rle_div_r; [|easy].
  pose proof (Rmult_le_compat _ _ _ _ (Rlt_le _ _ (exp_pos _)) (Rlt_le _ _ Convex) Power Barrier) as Both.
  apply (Rmult_le_compat_l kappa) in Both; [|easy]. fold (Rpower p e) in Both.
  apply (Rmult_le_compat_r _ _ _ (pow2_ge_0 (delta f n w))) in Constant.
  apply (f_equal (Rmult (kappa * Rpower H e * g))) in Square. lra.
Qed.

(** The rule [riemann_sum]. I(p) is an upper sum of 1/gain from lo to p, so that a step takes at least
    1/(1 + 2h) off it. *)

Definition upper_sum f threshold lo hi area := exists I : R -> R, (forall p, 0 <= I p <= area) /\
  forall h p q g, lo <= q < p -> p <= hi -> may_gain f threshold h p g ->
    I q <= I p /\ p - q <= (1 + 2 * h) * g * (I p - I q).

Lemma no_cell f threshold hi : upper_sum f threshold hi hi 0.
Proof. exists (fun _ => 0). split; intros; lra. Qed.

Lemma sum_cell {f threshold a b hi cost area} more : descends f threshold (1 / cost) a ->
  upper_sum f threshold b hi area -> 0 < cost /\ a <= b /\ more = cost * (b - a) + area ->
  upper_sum f threshold a hi more.
Proof.
  intros Cell (I & Range & Falls) (C & L & ->).
  exists (fun p => cost * (Rmax a (Rmin p b) - a) + I (Rmax p b)). split.
  { intros p. specialize (Range (Rmax p b)). pose proof (Rmax_l a (Rmin p b)).
    pose proof (Rmax_lub a (Rmin p b) b L (Rmin_r p b)). nra. }
  intros h p q g Q P Gain. pose proof (Gain _ (descends_above p Cell ltac:(lra))) as Here.
  apply (proj1 (Rle_div_l _ _ _ C)) in Here. specialize (fun q Q => Falls h p q g Q P Gain). clear Range Gain P.
  set (k := (1 + 2 * h) * g) in *. clearbody k.
  rewrite !(Rmax_right a) by (apply Rmin_glb; lra).
  destruct (Rle_lt_dec p b); [|destruct (Rle_lt_dec q b)].
  - rewrite !Rmin_left, !Rmax_right by lra. nra.
  - rewrite (Rmin_left q), (Rmin_right p), (Rmax_left p), (Rmax_right q) by lra.
    specialize (Falls b ltac:(lra)). split; nra.
  - rewrite !Rmin_right, !Rmax_left by lra. specialize (Falls q ltac:(lra)). lra.
Qed.

(* The budget is that sum, rounded up: the last step need not be paid in full. *)
Theorem riemann_sum {f threshold lo Psi0 area} h tau (count : Z) : step_is_good f Psi0 threshold ->
  upper_sum f threshold lo Psi0 area -> 0 <= h -> lo <= tau -> (1 + 2 * h) * area <= IZR count ->
  pays f h tau Psi0 (IZR count).
Proof.
  intros Good (I & Range & Falls) H Lo Total. pose (J p := (1 + 2 * h) * I p).
  assert (Within : forall p, 0 <= J p <= IZR count) by (intros p; specialize (Range p); unfold J; nra).
  pose (ceiling x := (1 - up (- x))%Z).
  assert (Ceiling : forall x, x <= IZR (ceiling x) < x + 1).
  { intros x. unfold ceiling. rewrite minus_IZR. destruct (archimed (- x)). lra. }
  assert (Whole : forall y z, IZR y < IZR z + 1 -> IZR y <= IZR z).
  { intros y z L. rewrite <- plus_IZR in L. apply lt_IZR in L. apply IZR_le. lia. }
  split; [specialize (Within 0); lra|]. exists threshold, (fun p => IZR (ceiling (J p))). split; [easy|].
  intros p P. pose proof (Ceiling (J p)). split; [apply Whole; specialize (Within p); lra|]. intros g q Gain Q.
  assert (Drop : forall r, tau <= r < p -> 0 < g /\ p - r <= g * (J p - J r)).
  { intros r R. destruct (Falls h p r g ltac:(lra) ltac:(lra) Gain) as [Rises Enough].
    assert (Up : 0 <= (1 + 2 * h) * (I p - I r)) by (apply Rmult_le_pos; lra).
    unfold J. split; [|lra]. clear - Up Enough R. nra. }
  destruct (Drop tau ltac:(lra)) as [G Some]. split.
  - apply Whole. specialize (Within tau). assert (0 < J p - J tau) by (clear - G Some P; nra). lra.
  - intros Above. destruct (Drop q ltac:(lra)) as [_ Step].
    assert (1 <= J p - J q) by (apply (Rmult_le_reg_l g); lra).
    rewrite <- plus_IZR. apply Whole. rewrite plus_IZR. specialize (Ceiling (J q)). lra.
Qed.
