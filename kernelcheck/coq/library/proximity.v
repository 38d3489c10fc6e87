(** delta against Psi, and the decrease against delta. *)

(* The fact [proximity]: delta >= d wherever Psi >= p. *)
Definition proximity f d p := forall n w, all_positive n w -> p <= Psi f n w -> d <= delta f n w.

(* The fact [descent]: the default step gains so much wherever Psi >= p, and rho(2 delta) >= threshold. *)
Definition descends f threshold gain p := forall n w t, all_positive n w -> p <= Psi f n w ->
  is_rho f (delta f n w) t -> threshold <= t -> gain <= delta f n w ^ 2 / D2 f t.

Lemma proximity_at_least {f better p} d : proximity f better p -> d <= better -> proximity f d p.
Proof. intros H L n w W P. exact (Rle_trans _ _ _ L (H n w W P)). Qed.

Lemma descends_at_least {f threshold better p} gain :
  descends f threshold better p -> gain <= better -> descends f threshold gain p.
Proof. intros H L n w t W P T From. exact (Rle_trans _ _ _ L (H n w t W P T From)). Qed.

Lemma descends_above {f threshold gain p} q : descends f threshold gain p -> p <= q -> descends f threshold gain q.
Proof. intros H L n w t W P. apply H; [easy|lra]. Qed.

Lemma descends_anywhere {f gain p} threshold : descends f 0 gain p -> descends f threshold gain p.
Proof. intros H n w t W P T _. apply H; [easy..|]. left. apply T. Qed.

Section Proximity.
Context {f : R -> R} (K : kernel f).
Let Smooth : smooth f := proj1 K.

(* The rule [strong_convexity]: f'^2 - 2 m f is least at 1. *)
Theorem proximity_by_convexity m d p : 0 < m -> (forall t, 0 < t -> m <= D2 f t) -> d ^ 2 = m * p / 2 ->
  proximity f d p.
Proof.
  pose proof K as (_ & F0 & F1 & _). intros M0 M Root n w W P. destruct (delta_spec f n w) as [D0 D].
  apply squares_reflect; [easy|]. apply (Rmult_le_compat_l m) in P; [|lra].
  enough (2 * m * Psi f n w <= 4 * delta f n w ^ 2) by lra.
  rewrite <- D. unfold Psi. rewrite <- sum_times. apply sum_le. intros i I%W. clear P D D0 Root.
  compare_by (fun t => D1 f t ^ 2 - 2 * m * f t) (fun t => 2 * D1 f t * (D2 f t - m)) 1 (w i).
  - pose proof (slope_above_one K u ltac:(lra)). specialize (M u ltac:(lra)). nra.
  - pose proof (slope_below_one K u ltac:(lra)). specialize (M u ltac:(lra)). nra.
  - rewrite F0, F1 in Cmp. lra.
Qed.

(* Remark 4.11: f'^2/f falls. Let c be its value at z, so that g = f'^2 - c f vanishes at 1 and at z.
   Now g' = f'(2 f'' - c), and by Rolle's theorem c = 2 f''(r) for some r between them. That gives its sign. *)
Lemma ratio_falls z t : curvature_falls f -> 0 < z -> 0 < t -> let c := D1 f z ^ 2 / f z in
  (1 < z -> t <= z -> c * f t <= D1 f t ^ 2) /\ (z < 1 -> z <= t -> D1 f t ^ 2 <= c * f t).
Proof.
  pose proof K as (_ & F0 & F1 & _). intros C Z T c. destruct (Req_dec z 1) as [|Off]; [lra|].
  assert (Hc : c * f z = D1 f z ^ 2) by (pose proof (value_lt K 1 z ltac:(lra)); unfold c; field; lra).
  clearbody c. pose (g t := D1 f t ^ 2 - c * f t). pose (g' t := D1 f t * (2 * D2 f t - c)).
  assert (D : forall t, 0 < t -> is_derive g t (g' t)) by (intros; unfold g, g'; slope_of).
  assert (Ends : g 1 = 0 /\ g z = 0) by (unfold g; rewrite F0, F1; lra). clear Hc.
  assert (Rolle : forall a b, 0 < a < b -> g a = g b -> exists r, a < r < b /\ g' r = 0).
  { intros a b L E. destruct (MVT_cor2 g g' a b) as (r & M & R); [lra|intros; apply is_derive_Reals, D; lra|].
    exists r. split; [easy|]. apply (Rmult_eq_reg_r (b - a)); lra. }
  assert (Sign : forall r, 0 < r -> r <> 1 -> g' r = 0 -> forall u, 0 < u ->
            (1 < u <= r \/ r <= u < 1 -> 0 <= g' u) /\ (1 < u /\ r <= u \/ u < 1 /\ u <= r -> g' u <= 0)).
  { intros r R R1 [E|E]%Rmult_integral u U.
    { pose proof (slope_above_one K r). pose proof (slope_below_one K r). lra. }
    unfold g'. replace c with (2 * D2 f r) by lra. clear - K C R U. split; intros [L|L].
    1, 3: pose proof (slope_above_one K u (proj1 L)).
    3, 4: pose proof (slope_below_one K u ltac:(lra)).
    1, 4: pose proof (C u r U (proj2 L)); nra.
    all: pose proof (C r u R ltac:(lra)); nra. }
  split; intros Side L.
  - destruct (Rolle 1 z) as (r & R & Flat); [lra..|]. specialize (Sign r ltac:(lra) ltac:(lra) Flat).
    enough (g 1 <= g t \/ g z <= g t) by (unfold g in *; lra).
    destruct (Rle_lt_dec t r); [left|right]; apply (least_at g g'); intros u U;
      solve [apply D; lra|apply Sign; lra|lra].
  - destruct (Rolle z 1) as (r & R & Flat); [lra..|]. specialize (Sign r ltac:(lra) ltac:(lra) Flat).
    enough (g t <= g z \/ g t <= g 1) by (unfold g in *; lra).
    destruct (Rle_lt_dec t r); [left|right]; apply (least_at g g'); intros u U;
      solve [apply D; lra|apply Sign; lra|lra].
Qed.

(* Theorem 4.9, at any point z >= 1. Every entry is at most y = varrho(Psi), so f'^2 >= f f'(y)^2/Psi there. *)
Theorem proximity_at z : curvature_falls f -> 1 <= z -> proximity f (D1 f z / 2) (f z).
Proof.
  pose proof K as (_ & F0 & F1 & _). intros C Z n w W P. destruct (delta_spec f n w) as [D0 D].
  destruct (varrho_spec K _ (Psi_nonneg K n w W)) as [Y E]. set (y := varrho f _) in *.
  assert (z <= y) by (pose proof (value_lt K y z); lra).
  enough (D1 f y <= 2 * delta f n w) by (pose proof (slope_le K z y); lra).
  destruct Y as [Y| <-]; [|lra]. pose proof (value_lt K 1 y ltac:(lra)).
  apply squares_reflect; [lra|].
  replace (D1 f y ^ 2) with (D1 f y ^ 2 / f y * Psi f n w) by (rewrite <- E; field; lra).
  replace ((2 * _) ^ 2) with (4 * delta f n w ^ 2) by ring.
  rewrite <- D. unfold Psi. rewrite <- sum_times. apply sum_le. intros i I.
  apply (ratio_falls y (w i)); [easy|lra|now apply W|easy|].
  pose proof (entry_le K n w W i I). pose proof (value_lt K y (w i)). cbv beta in *. lra.
Qed.

Corollary theorem_4_9 p : c14c f -> 0 <= p -> proximity f (D1 f (varrho f p) / 2) p.
Proof.
  intros C P. destruct (varrho_spec K p P) as [Z E]. rewrite <- E at 2.
  exact (proximity_at _ (falls_by_14c Smooth C) Z).
Qed.

(* The rule [finite_barrier]. Psi <= f(t0) puts every entry at or above t0, and so 4 delta^2 <= f'(t0)^2. *)
Theorem good_below_cap cap threshold t0 : c14c f -> e_convex_from f threshold ->
  0 < threshold -> threshold <= t0 -> t0 < 1 -> cap <= f t0 -> -2 * D1 f t0 <= - D1 f threshold ->
  step_is_good f cap threshold.
Proof.
  pose proof K as (_ & F0 & _). intros C E P From Left Cap Steep n w W Below.
  apply (good_from_point K threshold); [now apply A_by_14c|easy|lra|lra|].
  pose proof (slope_below_one K t0 ltac:(lra)). pose proof (value_lt K 1 t0 ltac:(lra)).
  enough (2 * delta f n w <= - D1 f t0) by lra. apply squares_reflect; [lra|].
  replace ((2 * _) ^ 2) with (4 * delta f n w ^ 2) by ring. rewrite <- (proj2 (delta_spec f n w)).
  apply Rle_trans with (D1 f t0 ^ 2 / f t0 * Psi f n w).
  - unfold Psi. rewrite <- sum_times. apply sum_le. intros i I.
    apply (ratio_falls t0 (w i)); [now apply falls_by_14c|lra|now apply W|easy|].
    pose proof (entry_le K n w W i I). pose proof (value_lt K t0 (w i)). specialize (W i I). cbv beta in *. lra.
  - replace ((- D1 f t0) ^ 2) with (D1 f t0 ^ 2 / f t0 * f t0) by (field; lra).
    apply Rmult_le_compat_l; [apply Rdiv_le_0_compat; [apply pow2_ge_0|]|]; lra.
Qed.

(* The tangent at t1 bounds f(t0) from below, where that is a hard integral. *)
Lemma cap_by_tangent cap t0 t1 : 0 < t0 -> 0 < t1 -> cap <= - D1 f t1 * (t1 - t0) -> cap <= f t0.
Proof. intros T0 T1. pose proof (above_tangent K t1 t0 T1 T0). pose proof (value_nonneg K t1 T1). lra. Qed.

(* The rule [descent]: if f''(rho(2x)) <= G(x) and x^2/G(x) rises, then delta >= d gains d^2/G(d). *)
Theorem descends_by_bound (G G' : R -> R) threshold d p : proximity f d p -> 0 < d ->
  (forall x t, 0 <= x -> 0 < t -> t <= 1 -> threshold <= t -> x = - D1 f t / 4 -> D2 f t <= G x) ->
  (forall x, 0 < x -> slope G x (G' x)) -> (forall x, 0 < x -> 0 < G x) ->
  (forall x, 0 < x -> 0 <= 2 * G x - x * G' x) -> descends f threshold (d ^ 2 / G d) p.
Proof.
  intros Far D Curved Slope Positive Rises n w t W P [T E] From.
  specialize (Far n w W P). set (y := delta f n w) in *. clear P.
  assert (H : less false (d * d / G d) (y * y / G y)).
  { apply (grows false (fun x => x * x / G x) (fun x => x * (2 * G x - x * G' x) / G x ^ 2)); [easy| |];
    intros x X _; assert (Px : 0 < x) by lra; pose proof (Positive x Px); [derive|].
    apply Rdiv_le_0_compat; [apply Rmult_le_pos; [lra|auto]|now apply pow_lt]. }
  assert (I : / G y <= / D2 f t) by (apply Rinv_le_contravar; [now apply K|apply Curved; lra]).
  apply (Rmult_le_compat_l _ _ _ (pow2_ge_0 y)) in I. simpl less in H. lra.
Qed.

(* Lemma 4.7: by (14-d), the gain f'(t)^2/(16 f''(t)) at t = rho(2 delta) rises as t falls. *)
Definition c14d_from threshold :=
  forall t, 0 < t -> threshold <= t -> t < 1 -> 0 < 2 * D2 f t ^ 2 - D1 f t * D3 f t.

Theorem lemma_4_7 threshold t p : c14d_from threshold -> 0 < t <= 1 -> proximity f (- D1 f t / 4) p ->
  descends f threshold (D1 f t ^ 2 / D2 f t / 16) p.
Proof.
  intros Cd T Far n w r W P [R E] From. specialize (Far n w W P). clear P.
  assert (r <= t) by (pose proof (slope_lt K t r); lra).
  replace (delta f n w) with (- D1 f r / 4) by lra. clear E Far.
  enough (D1 f t ^ 2 / D2 f t <= D1 f r ^ 2 / D2 f r) by lra.
  apply (least_at (fun t => D1 f t ^ 2 / D2 f t)
                  (fun t => D1 f t * (2 * D2 f t ^ 2 - D1 f t * D3 f t) / D2 f t ^ 2));
    intros u U; assert (0 < D2 f u) by (apply K; lra); [slope_of|lra|].
  apply Rle_div_l; [now apply pow_lt|].
  pose proof (slope_below_one K u ltac:(lra)). specialize (Cd u ltac:(lra) ltac:(lra) ltac:(lra)). nra.
Qed.

(** The rule [worst_vector]: each fact at the vector with the one entry varrho(p). *)

Lemma worst_vector p : 0 <= p -> let w (_ : nat) := varrho f p in
  all_positive 1 w /\ Psi f 1 w = p /\ delta f 1 w = D1 f (varrho f p) / 2.
Proof.
  intros P w. destruct (varrho_spec K p P) as [Z E]. unfold Psi, delta, w. cbn [sum].
  rewrite !Rplus_0_l, sqrt_pow2; [repeat split; [intros i _; lra|easy]|].
  pose proof (slope_le K 1 (varrho f p)). destruct K. lra.
Qed.

Lemma slope_from_proximity d p : 0 <= p -> proximity f d p -> d <= D1 f (varrho f p) / 2.
Proof. intros (W & P & <-)%worst_vector H. apply H; [easy|now right]. Qed.

Lemma decrease_from_descent threshold gain p : 0 <= p ->
  step_is_good f p threshold -> descends f threshold gain p -> gain <= decrease f p.
Proof.
  intros (W & P & D)%worst_vector Good H. destruct (Good _ _ W (Req_le _ _ P)) as (t & T & From & _).
  eapply Rle_trans; [exact (H _ _ t W (Req_le _ _ (eq_sym P)) T From)|]. rewrite D in *. destruct T as [T E].
  unfold decrease. rewrite (rho_is Smooth (proj2 (proj2 (proj2 K))) _ t) by lra.
  assert (0 < D2 f t) by now apply K. right. field. lra.
Qed.
End Proximity.
