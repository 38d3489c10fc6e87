(** The inverse functions, and the lemmas of the steps. *)

Lemma supremum (E : R -> Prop) t : E t -> (forall x, E x -> x <= t) -> real (Lub_Rbar E) = t.
Proof. intros T U. now rewrite (is_lub_Rbar_unique E t) by (split; [exact U|intros b H; now apply H]). Qed.

Lemma crossing (g h : R -> R) a b s : (forall t, 0 < t -> slope g t (h t)) ->
  0 < a -> a <= b -> g a <= s <= g b -> exists t, a <= t <= b /\ g t = s.
Proof.
  intros D A L [[Lo|Lo] [Hi|Hi]]; try (exists a; lra); try (exists b; lra).
  destruct (Ranalysis5.IVT_interv (fun t => g t - s) a b) as (t & T & E); try lra; [| |exists t; lra].
  - intros t T. eapply slope_continuous. differentiate.
  - destruct L as [| ->]; lra.
Qed.

Lemma Rpower_one e : Rpower 1 e = 1.
Proof. unfold Rpower. now rewrite ln_1, Rmult_0_r, exp_0. Qed.
Lemma Rpower_next t e : 0 < t -> Rpower t (e + 1) = t * Rpower t e.
Proof. intros. rewrite Rpower_plus, Rpower_1 by easy. ring. Qed.
Lemma Rpower_root x k : 0 < x -> 0 < k -> Rpower (Rpower x k) (1 / k) = x /\ Rpower (Rpower x (1 / k)) k = x.
Proof. intros. rewrite !Rpower_mult. split; (replace (_ * _) with 1 by (field; lra)); now apply Rpower_1. Qed.
Lemma slope_Rpower e t : 0 < t -> slope (fun t => Rpower t e) t (e * Rpower t e / t).
Proof. unfold Rpower. derive. Qed.

Section Inverses.
Context {f : R -> R} (S : smooth f) (A : c11a f) (B : c11b f).

Lemma varrho_is s t : 1 <= t -> f t = s -> varrho f s = t.
Proof.
  intros T <-. apply supremum; [lra|]. intros x [X L]. pose proof (f_rises S A B true t x T). simpl in *. lra.
Qed.
Lemma rho_is s t : 0 < t -> t <= 1 -> - D1 f t / 2 = s -> rho f s = t.
Proof.
  intros T U <-. apply supremum; [lra|]. intros x [X L]. pose proof (D1_rises S B true t x T). simpl in *. lra.
Qed.

Lemma varrho_solves s : 0 <= s -> 1 <= varrho f s /\ f (varrho f s) = s.
Proof.
  intros P. destruct (unbounded_above S A B s) as (b & Two & Far). specialize (Far (b + 1)).
  destruct (crossing f _ 1 (b + 1) s (proj1 (slopes S))) as (t & T & E); try (destruct A; lra).
  rewrite (varrho_is s t); lra.
Qed.

(* If f' stayed above -2s, then f would be bounded near 0. *)
Lemma rho_solves s : c11c f -> 0 <= s -> 0 < rho f s /\ rho f s <= 1 /\ - D1 f (rho f s) / 2 = s.
Proof.
  destruct (slopes S) as (S1 & S2 & _). destruct A as [A0 A1]. intros C P.
  destruct (C (2 * s)) as (a & b & Pa & Big). set (x := Rmin (a / 2) (/ 2)).
  assert (X : 0 < x < a /\ x < 1) by (unfold x; apply Rmin_case_strong; lra).
  assert (2 * s < f x) by (apply Big; lra).
  destruct (MVT_cor2 f (D1 f) x 1) as (c & M & Hc); [lra|intros; apply S1; lra|].
  destruct (crossing (D1 f) _ c 1 (- 2 * s) S2) as (t & T & E); [lra|lra|nra|].
  rewrite (rho_is s t); lra.
Qed.

Lemma has_inverses : c11c f -> invertible f.
Proof. intros C s P. auto using rho_solves, varrho_solves. Qed.

(* The function that is inverted tells on which side of a point its inverse lies. *)
Lemma f_reflects s a b : 1 <= b -> less s (f a) (f b) -> less s a b.
Proof. intros P. pose proof (f_rises S A B (negb s) b a P). destruct s; simpl in *; lra. Qed.
Lemma D1_reflects s a b : 0 < b -> less s (- D1 f b / 2) (- D1 f a / 2) -> less s a b.
Proof. intros P. pose proof (D1_rises S B (negb s) b a P). destruct s; simpl in *; lra. Qed.

Lemma varrho_lower s M p : 0 <= s -> 0 < M -> 0 <= p -> (forall t, 1 <= t -> D1 f t <= M * Rpower t p) ->
  Rpower (1 + (p + 1) * s / M) (1 / (p + 1)) <= varrho f s.
Proof.
  destruct (slopes S) as (S1 & _). intros Ps PM Pp H. destruct (varrho_solves s Ps) as [T E].
  set (t := varrho f s) in *. pose (g x := Rpower x (p + 1)).
  pose proof (slope_Rpower (p + 1) : forall t, 0 < t -> slope g t _) as G.
  by_slope false (fun x => M * g x - (p + 1) * f x) (fun x => M * ((p + 1) * Rpower x (p + 1) / x) - (p + 1) * D1 f x) 1 t.
  - intros x X _. rewrite Rpower_next by lra. specialize (H x).
    replace (_ / x) with ((p + 1) * Rpower x p) by (field; lra). nra.
  - unfold g in Grows. rewrite Rpower_one, (proj1 A), E in Grows.
    rewrite <- (proj1 (Rpower_root t (p + 1) ltac:(lra) ltac:(lra))).
    assert (0 <= (p + 1) * s / M) by (apply Rle_div_r; nra).
    assert ((p + 1) * s / M <= Rpower t (p + 1) - 1) by (apply Rle_div_l; lra).
    apply Rle_Rpower_l; [apply Rle_div_r|]; lra.
Qed.

(* With x = varrho - 1 and a = 2s/m, this is x^2 <= a (1 + x)^(1 - p). *)
Lemma varrho_squared s m p : 0 <= s -> 0 < m -> p <= 1 ->
  (forall t, 1 <= t -> m * (t - 1) * Rpower t (p - 1) <= D1 f t) ->
  (varrho f s - 1) ^ 2 * Rpower (varrho f s) (p - 1) <= 2 * s / m.
Proof.
  destruct (slopes S) as (S1 & _). intros Ps Pm Pp H. destruct (varrho_solves s Ps) as [T E].
  set (t := varrho f s) in *. set (k := Rpower t (p - 1)).
  by_slope false (fun x => f x - m * k * (x - 1) * (x - 1) / 2) (fun x => D1 f x - m * (x - 1) * k) 1 t.
  - intros x X Y. specialize (H x). assert (0 <= m * (x - 1)) by nra.
    enough (k <= Rpower x (p - 1)) by nra. apply (exp_rises false). simpl.
    assert (ln x < ln t) by (apply ln_increasing; lra). nra.
  - rewrite (proj1 A), E in Grows. apply (Rle_div_r _ _ m); [easy|]. cbv beta in *. nra.
Qed.

Lemma varrho_at_zero s y : 0 <= s -> 1 <= y -> (0 < s -> varrho f s <= y) -> varrho f s <= y.
Proof. intros [P| <-] Y H; [auto|]. rewrite (varrho_is 0 1); [easy|lra|apply A]. Qed.

Lemma varrho_upper_quadratic s m : 0 < s -> 0 < m ->
  (forall t, 1 <= t -> m * (t - 1) * Rpower t (1 - 1) <= D1 f t) -> varrho f s <= 1 + sqrt (2 * s / m).
Proof.
  intros Ps Pm H. apply (varrho_squared s) in H; try lra. destruct (varrho_solves s) as [T _]; [lra|].
  replace (1 - 1) with 0 in H by ring. rewrite Rpower_O, Rmult_1_r in H by lra.
  apply sqrt_le_1_alt in H. rewrite sqrt_pow2 in H; lra.
Qed.

(* If x were above both sqrt a and a^(1/(p + 1)) by so much, x^2 would be above a + a x^(1 - p). *)
Lemma varrho_upper s m p : 0 < s -> 0 < m -> 0 <= p -> p <= 1 ->
  (forall t, 1 <= t -> m * (t - 1) * Rpower t (p - 1) <= D1 f t) ->
  varrho f s <= 1 + sqrt (2 * s / m) + Rpower (2 * s / m) (1 / (p + 1)).
Proof.
  intros Ps Pm P0 P1 H. apply (varrho_squared s) in H; try lra.
  assert (Pa : 0 < 2 * s / m) by (apply Rdiv_lt_0_compat; lra).
  revert H Pa. generalize (2 * s / m), (varrho f s). intros a t H Pa.
  pose proof (sqrt_lt_R0 a Pa) as Q0. pose proof (sqrt_sqrt a ltac:(lra)) as Q.
  pose proof (proj2 (Rpower_root a (p + 1) Pa ltac:(lra))) as Y. set (y := Rpower a (1 / (p + 1))) in *.
  assert (Y0 : 0 < y) by apply exp_pos. apply Rnot_lt_le. intros L. set (x := t - 1) in *.
  assert (X : sqrt a + y < x) by (unfold x; lra). rewrite Rpower_next in Y by easy.
  assert (Next : forall z, 0 < z -> Rpower z p = z * Rpower z (p - 1)).
  { intros. rewrite <- Rpower_next by easy. f_equal. ring. }
  set (k := Rpower t (p - 1)) in *. assert (K : 0 < k) by apply exp_pos.
  assert (U : 1 <= t * k) by (unfold k; rewrite <- Next, <- (Rpower_one p) at 1 by lra; apply Rle_Rpower_l; lra).
  assert (V : Rpower y p <= t * k) by (unfold k; rewrite <- Next by lra; apply Rle_Rpower_l; lra).
  assert (W : x * x <= a * t / (t * k)).
  { apply (Rle_div_r (x * x)); [lra|]. apply (Rmult_le_compat_r t) in H; lra. }
  assert (a / (t * k) <= a) by (apply Rle_div_l; nra).
  assert (a / (t * k) <= y) by (apply Rle_div_l; nra).
  replace (a * t / (t * k)) with (a / (t * k) + x * (a / (t * k))) in W by (unfold x; field; lra). nra.
Qed.

(* f'(t) >= m t^p (1 - 1/t), where t^(p + 1) >= Psi/M and t^2 >= 1 + 2/M. *)
Lemma slope_at_varrho Psi c m M p : 1 <= Psi -> 0 < m -> 0 < M -> 0 <= p -> p <= 1 ->
  0 <= c -> c <= 1 - 1 / sqrt (1 + 2 / M) ->
  (forall t, 1 <= t -> m * (t - 1) * Rpower t (p - 1) <= D1 f t) ->
  (forall t, 1 <= t -> D1 f t <= M * Rpower t p) ->
  c * m / 2 * Rpower (Psi / M) (p / (p + 1)) <= D1 f (varrho f Psi) / 2.
Proof.
  intros P Pm PM P0 P1 C0 C Lo Hi. destruct (varrho_solves Psi) as [T _]; [lra|].
  assert (Linear : forall t, 1 <= t -> D1 f t <= M * Rpower t 1).
  { intros t X. pose proof (Hi t X). pose proof (Rle_Rpower t p 1 X P1). nra. }
  apply (varrho_lower Psi) in Hi, Linear; try lra. specialize (Lo _ T). set (t := varrho f Psi) in *.
  pose proof (Rinv_0_lt_compat M PM) as I. unfold Rdiv in Hi, Linear.
  assert (Root : sqrt (1 + 2 / M) <= t).
  { replace (1 * / (1 + 1)) with (/ 2) in Linear by lra. rewrite Rpower_sqrt in Linear by nra.
    eapply Rle_trans; [apply sqrt_le_1_alt|exact Linear]. nra. }
  assert (Share : c <= 1 - / t) by (apply Rinv_le_contravar in Root; [lra|apply sqrt_lt_R0; lra]).
  assert (Power : Rpower (Psi / M) (p / (p + 1)) <= Rpower t p).
  { replace (p / (p + 1)) with (1 * / (p + 1) * p) by lra. rewrite <- Rpower_mult.
    assert (0 < Psi * / M) by nra. pose proof (Rinv_0_lt_compat (p + 1)).
    apply Rle_Rpower_l; [easy|]. split; [apply exp_pos|].
    eapply Rle_trans; [apply Rle_Rpower_l|exact Hi]; nra. }
  replace p with (p - 1 + 1) in Power at 3 by ring. rewrite Rpower_next in Power by lra.
  pose proof (Rmult_le_compat _ _ _ _ C0 (Rlt_le _ _ (exp_pos _)) Share Power) as Both.
  replace ((1 - / t) * _) with ((t - 1) * Rpower t (p - 1)) in Both by (field; lra).
  apply (Rmult_le_compat_l m) in Both; unfold Rpower in *; lra.
Qed.
End Inverses.
