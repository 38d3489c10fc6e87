(** What the conditions imply. *)

Definition smooth f := forall t, 0 < t -> ex_derive f t /\ ex_derive (D1 f) t /\ ex_derive (D2 f) t.
Definition c11a f := f 1 = 0 /\ D1 f 1 = 0.
Definition c11b f := forall t, 0 < t -> 0 < D2 f t.
Definition c11c (f : R -> R) := forall M, exists a b, 0 < a /\ forall t, 0 < t < a \/ b < t -> M < f t.
Definition c14a f := forall t, 0 < t -> t < 1 -> 0 < t * D2 f t + D1 f t.
Definition c14b f := forall t, 1 < t -> 0 < t * D2 f t - D1 f t.
Definition c14c f := forall t, 0 < t -> D3 f t < 0.
Definition c14d f := forall t, 0 < t -> t < 1 -> 0 < 2 * D2 f t ^ 2 - D1 f t * D3 f t.
Definition c14e f := forall t b, 1 < t -> 1 < b -> 0 < D2 f t * D1 f (b * t) - b * D1 f t * D2 f (b * t).

Lemma parts_of {f} : eligible f -> smooth f /\ c11a f /\ c11b f /\ c11c f /\ c14a f /\ c14c f /\ c14d f /\ c14e f.
Proof. easy. Qed.

Lemma twice_differentiable {f} : smooth f -> forall t, 0 < t -> ex_derive f t /\ ex_derive (D1 f) t.
Proof. now intros S t T%S. Qed.

(* If f has the formula g on t > 0, then the slope of g is the derivative of f. *)
Lemma next_formula {f g h : R -> R} :
  (forall t, 0 < t -> f t = g t) -> (forall t, 0 < t -> slope g t (h t)) ->
  (forall t, 0 < t -> ex_derive f t) /\ (forall t, 0 < t -> Derive f t = h t).
Proof.
  intros E D. assert (H : forall t, 0 < t -> is_derive f t (h t)).
  { intros t T. apply (is_derive_ext_loc g); [|now apply is_derive_Reals, D].
    apply near_positive; [easy|]. intros; symmetry; auto. }
  split; intros t T; [exists (h t)|apply is_derive_unique]; auto.
Qed.

Lemma formulas {f f1 f2 f3 : R -> R} :
  (forall t, 0 < t -> slope f t (f1 t)) -> (forall t, 0 < t -> slope f1 t (f2 t)) ->
  (forall t, 0 < t -> slope f2 t (f3 t)) ->
  smooth f /\ forall t, 0 < t -> D1 f t = f1 t /\ D2 f t = f2 t /\ D3 f t = f3 t.
Proof.
  intros A B C. destruct (next_formula (fun t _ => eq_refl (f t)) A) as [S1 E1].
  destruct (next_formula E1 B) as [S2 E2]. destruct (next_formula E2 C) as [S3 E3].
  split; intros t T; [exact (conj (S1 t T) (conj (S2 t T) (S3 t T)))|exact (conj (E1 t T) (conj (E2 t T) (E3 t T)))].
Qed.

Lemma slopes {f} : smooth f ->
  (forall t, 0 < t -> slope f t (D1 f t)) /\ (forall t, 0 < t -> slope (D1 f) t (D2 f t)) /\
  (forall t, 0 < t -> slope (D2 f) t (D3 f t)).
Proof. intros S. repeat split; intros t (A & B & C)%S; now apply is_derive_Reals, Derive_correct. Qed.

(* [by_slope s F G a b] adds F a < F b, or F a <= F b, and asks for the sign of its slope G. *)
Ltac by_slope s F G a b :=
  let H := fresh "Grows" in
  assert (H : less s (F a) (F b));
  [apply (grows s F G); [simpl; lra|derive|unfold less]|unfold less in H; cbv beta in H].

(* 14-e is f'(t)f'(bt)/t times g(t) - g(bt), where g = t f''/f'. *)
Lemma falling_ratio {f} : smooth f -> (forall t, 1 < t -> 0 < D1 f t) ->
  (forall t, 1 < t -> 0 < t * D2 f t ^ 2 - D1 f t * (D2 f t + t * D3 f t)) -> c14e f.
Proof.
  intros (S1 & S2 & S3)%slopes P F t b T B. assert (L : t < b * t) by nra.
  assert (H : less true (- (t * D2 f t / D1 f t)) (- (b * t * D2 f (b * t) / D1 f (b * t)))).
  { apply (grows true (fun x => - (x * D2 f x / D1 f x))
                 (fun x => (x * D2 f x ^ 2 - D1 f x * (D2 f x + x * D3 f x)) / D1 f x ^ 2)); [easy| |];
    intros x X _; assert (0 < D1 f x) by (apply P; lra); [derive|].
    apply Rdiv_lt_0_compat; [apply F; lra|nra]. }
  pose proof (P t T). assert (0 < D1 f (b * t)) by (apply P; lra).
  revert H. apply (scaled true (D1 f t * D1 f (b * t) / t)); [apply Rdiv_lt_0_compat; nra|field; lra].
Qed.

Section Convex.
Context {f : R -> R} (S : smooth f) (A : c11a f) (B : c11b f).

Lemma D1_rises s a b : 0 < a -> less s a b -> less s (D1 f a) (D1 f b).
Proof.
  destruct (slopes S) as (_ & S2 & _). intros P. apply weakly. intros L.
  apply (grows true (D1 f) (D2 f)); [easy| |]; intros; [apply S2|apply B]; lra.
Qed.
Lemma D1_positive s t : less s 1 t -> less s 0 (D1 f t).
Proof. rewrite <- (proj2 A) at 1. apply D1_rises. lra. Qed.
Lemma f_rises s a b : 1 <= a -> less s a b -> less s (f a) (f b).
Proof.
  destruct (slopes S) as (S1 & _). intros P. apply weakly. intros L.
  apply (grows true f (D1 f)); [easy| |]; intros; [apply S1|apply D1_positive; simpl]; lra.
Qed.

(* Lemma 2.4. *)
Lemma implied_14e : c14b f -> c14c f -> c14e f.
Proof.
  destruct (slopes S) as (S1 & S2 & S3). intros Cb Cc t b T Hb.
  by_slope true (fun b => D2 f t * D1 f (b * t) - b * D1 f t * D2 f (b * t))
    (fun b => D2 f (b * t) * (t * D2 f t - D1 f t) + b * t * D1 f t * - D3 f (b * t)) 1 b.
  - intros x X _. assert (P : 0 < x * t) by nra.
    pose proof (Cc _ P). pose proof (D1_positive true t T).
    apply Rplus_lt_0_compat; apply Rmult_lt_0_compat; auto using Rmult_lt_0_compat; lra.
  - rewrite !Rmult_1_l in Grows. lra.
Qed.

(* f lies above its tangent at 2. *)
Lemma unbounded_above M : exists b, 2 <= b /\ forall t, b < t -> M < f t.
Proof.
  destruct (slopes S) as (S1 & _). assert (P : 0 < D1 f 2) by (apply (D1_positive true); simpl; lra).
  exists (Rmax 2 (2 + (M - f 2) / D1 f 2)). split; [apply Rmax_l|]. intros t [T U]%Rmax_Rlt.
  by_slope true (fun x => f x - x * D1 f 2) (fun x => D1 f x - D1 f 2) 2 t.
  - intros x X _. apply (gap_of true), D1_rises; [lra|easy].
  - assert (M - f 2 < (t - 2) * D1 f 2) by (apply Rlt_div_l; lra). lra.
Qed.

(* t f' rises on (0, 1), so f' < -k/t near 0, and f grows as -k ln t. *)
Lemma implied_11c : c14a f -> c11c f.
Proof.
  destruct (slopes S) as (S1 & S2 & _). intros C M. set (k := - (/ 2 * D1 f (/ 2))).
  assert (K : 0 < k) by (destruct A; pose proof (D1_rises true (/ 2) 1); unfold k; simpl in *; lra).
  destruct (unbounded_above M) as (b & _ & Far).
  exists (Rmin (/ 2) (exp ((f (/ 2) + k * ln (/ 2) - M) / k))), b.
  split; [apply Rmin_pos; [lra|apply exp_pos]|]. intros t [[T [Half Near]%Rmin_Rgt]|]; [|auto].
  by_slope true (fun x => - f x - k * ln x) (fun x => (- k - x * D1 f x) / x) t (/ 2).
  - intros x X Y. by_slope true (fun x => x * D1 f x) (fun x => x * D2 f x + D1 f x) x (/ 2).
    + intros; apply C; lra.
    + apply Rdiv_lt_0_compat; unfold k; lra.
  - apply ln_increasing in Near; [|easy]. rewrite ln_exp in Near. apply Rlt_div_r in Near; lra.
Qed.
End Convex.
