(** Order, and the elementary functions. *)

Lemma gap_of s a b : less s a b -> less s 0 (b - a).
Proof. destruct s; simpl; lra. Qed.
Lemma of_gap s a b : less s 0 (b - a) -> less s a b.
Proof. destruct s; simpl; lra. Qed.
Lemma rewritten s a b c d : a = c -> b = d -> less s c d -> less s a b.
Proof. now intros -> ->. Qed.
Lemma scaled s k a b c d : 0 < k -> b - a = k * (d - c) -> less s c d -> less s a b.
Proof. destruct s; simpl; nra. Qed.
Lemma in_proportion k a b c d : b - a = k * (d - c) -> c = d -> a = b.
Proof. intros E ->. lra. Qed.
Lemma square_positive x : 0 < x ^ 2 -> x <> 0.
Proof. nra. Qed.
Lemma chained s t a b c : less s a b -> less t b c -> less (s || t) a c.
Proof. destruct s, t; simpl; lra. Qed.

(* Where the goal fails, no case that implies it can hold. *)
Lemma excluded1 {A G : Prop} : ~ G -> (A -> G) -> ~ A.
Proof. auto. Qed.
Lemma excluded2 {A B G : Prop} : ~ G -> (A -> B -> G) -> ~ (A /\ B).
Proof. tauto. Qed.

(* Each rising function has a lemma of one shape. *)
Lemma weakly (f : R -> R) s a b : (a < b -> f a < f b) -> less s a b -> less s (f a) (f b).
Proof. destruct s; simpl; [auto|]. intros H [L| ->]; [left; auto|lra]. Qed.
Lemma exp_rises s a b : less s a b -> less s (exp a) (exp b).
Proof. apply weakly, exp_increasing. Qed.
Lemma atan_rises s a b : less s a b -> less s (atan a) (atan b).
Proof. apply weakly, atan_increasing. Qed.
Lemma ln_rises s a b : 0 < a -> less s a b -> less s (ln a) (ln b).
Proof. intros A. now apply weakly, ln_increasing. Qed.
Lemma sqrt_rises s a b : 0 <= a -> less s a b -> less s (sqrt a) (sqrt b).
Proof. intros A. apply weakly. intros. apply sqrt_lt_1_alt. lra. Qed.
Lemma pow_rises s n a b : 0 <= a -> less s a b -> less s (a ^ S n) (b ^ S n).
Proof.
  intros A. apply (weakly (fun x => x ^ S n)). intros L. induction n as [|n IH]; [lra|].
  pose proof (pow_le a (S n) A). change (a * a ^ S n < b * b ^ S n). nra.
Qed.
Lemma pow_reflects s n a b : 0 <= b -> less s (a ^ S n) (b ^ S n) -> less s a b.
Proof.
  intros B. pose proof (pow_rises (negb s) n b a B) as H. revert H.
  generalize (a ^ S n), (b ^ S n). destruct s; simpl; intros; lra.
Qed.
Lemma exp_reflects s a b : less s (exp a) (exp b) -> less s a b.
Proof. pose proof (exp_rises (negb s) b a). destruct s; simpl in *; lra. Qed.

Lemma cosh_from_one x : 1 <= cosh x.
Proof. pose proof (exp_ineq1_le x). pose proof (exp_ineq1_le (- x)). unfold cosh. lra. Qed.
Lemma cosh_by_sinh x : cosh x = 1 + 2 * sinh (x / 2) ^ 2.
Proof.
  unfold cosh, sinh. rewrite !exp_Ropp. replace (exp x) with (exp (x / 2) * exp (x / 2)).
  - field. apply Rgt_not_eq, exp_pos.
  - rewrite <- exp_plus. f_equal. lra.
Qed.
Lemma tanh_by_exp x : tanh x = 1 - 2 / (exp x ^ 2 + 1).
Proof. pose proof (exp_pos x). unfold tanh, sinh, cosh. rewrite exp_Ropp. field. nra. Qed.
Lemma coth_by_tanh x : cosh x / sinh x = 1 / tanh x.
Proof. unfold tanh. rewrite <- (Rinv_div (sinh x)). lra. Qed.
Lemma atan_far x : 0 < x -> atan x = PI / 2 - atan (1 / x).
Proof. intros. replace (1 / x) with (/ x) by lra. rewrite atan_inv; lra. Qed.
Lemma atan_within_two x : -2 <= atan x <= 2.
Proof. pose proof (atan_bound x). pose proof PI_4. lra. Qed.
Lemma sin_squared x : sin x ^ 2 = 1 - cos x ^ 2.
Proof. pose proof (sin2_cos2 x). unfold Rsqr in *. lra. Qed.

(* Products of powers, with their logarithms. *)
Lemma exp_one : 1 = exp 0.
Proof. now rewrite exp_0. Qed.
Lemma exp_of_ln x : 0 < x -> x = exp (ln x).
Proof. intros; now rewrite exp_ln. Qed.
Lemma exp_of_sqrt x : 0 < x -> sqrt x = exp (ln x / 2).
Proof. intros. rewrite <- Rpower_sqrt by easy. unfold Rpower. f_equal. lra. Qed.
Lemma exp_power {x z} n : x = exp z -> x ^ n = exp (IZR (Z.of_nat n) * z).
Proof. intros ->. rewrite <- Rpower_pow, <- INR_IZR_INZ by apply exp_pos. unfold Rpower. now rewrite ln_exp. Qed.
Lemma exp_times {x y z w} : x = exp z -> y = exp w -> x * y = exp (z + w).
Proof. intros -> ->. now rewrite exp_plus. Qed.
Lemma exp_over {x y z w} : x = exp z -> y = exp w -> x / y = exp (z - w).
Proof. intros -> ->. unfold Rminus. now rewrite exp_plus, exp_Ropp. Qed.
Lemma same_values {x y z w} : x = exp z -> y = exp w -> z = w -> x = y.
Proof. congruence. Qed.
Lemma same_logarithms {x y k z w} : x = exp (k * z) -> y = exp w -> x = y -> 0 < k -> z = w / k.
Proof. intros -> -> <-%exp_inv K. field. lra. Qed.

(** Derivatives. *)

Definition slope (f : R -> R) (x l : R) : Prop := derivable_pt_lim f x l.

Lemma slope_is {f x a b} : slope f x a -> a = b -> slope f x b.
Proof. now intros F <-. Qed.
Lemma slope_neg {f x a} : slope f x a -> slope (fun x => - f x) x (- a).
Proof. apply derivable_pt_lim_opp. Qed.
Lemma slope_call {f h x a c} : slope f x a -> slope h (f x) c -> slope (fun x => h (f x)) x (c * a).
Proof. apply derivable_pt_lim_comp. Qed.

Section Slopes.
Context {f g : R -> R} {x a b : R} (F : slope f x a) (G : slope g x b).
Lemma slope_add : slope (fun x => f x + g x) x (a + b).
Proof. now apply derivable_pt_lim_plus. Qed.
Lemma slope_sub : slope (fun x => f x - g x) x (a - b).
Proof. now apply derivable_pt_lim_minus. Qed.
Lemma slope_mul : slope (fun x => f x * g x) x (a * g x + f x * b).
Proof. now apply derivable_pt_lim_mult. Qed.
Lemma slope_div : g x <> 0 -> slope (fun x => f x / g x) x ((a * g x - b * f x) / g x ^ 2).
Proof. intros. rewrite <- Rsqr_pow2. now apply derivable_pt_lim_div. Qed.
End Slopes.

Lemma slope_const c x : slope (fun _ => c) x 0.
Proof. apply derivable_pt_lim_const. Qed.
Lemma slope_id x : slope (fun x => x) x 1.
Proof. apply derivable_pt_lim_id. Qed.
Lemma slope_pow n x : slope (fun x => x ^ S n) x (IZR (Z.of_nat (S n)) * x ^ n).
Proof. rewrite <- INR_IZR_INZ. apply derivable_pt_lim_pow. Qed.
Definition slope_exp x : slope exp x (exp x) := derivable_pt_lim_exp x.
Definition slope_sin x : slope sin x (cos x) := derivable_pt_lim_sin x.
Definition slope_cos x : slope cos x (- sin x) := derivable_pt_lim_cos x.
Definition slope_sinh x : slope sinh x (cosh x) := derivable_pt_lim_sinh x.
Definition slope_cosh x : slope cosh x (sinh x) := derivable_pt_lim_cosh x.
Lemma slope_atan x : slope atan x (1 / (1 + x ^ 2)).
Proof. apply (slope_is (derivable_pt_lim_atan x)). lra. Qed.
Lemma slope_ln x : 0 < x -> slope ln x (1 / x).
Proof. intros H. apply (slope_is (derivable_pt_lim_ln x H)). lra. Qed.
Lemma slope_sqrt x : 0 < x -> slope sqrt x (1 / (2 * sqrt x)).
Proof. intros H. apply (slope_is (derivable_pt_lim_sqrt x H)). lra. Qed.

Lemma slope_continuous {f x a} : slope f x a -> continuity_pt f x.
Proof. intros H. apply derivable_continuous_pt. now exists a. Qed.
Lemma near_positive (P : R -> Prop) t : 0 < t -> (forall x, 0 < x -> P x) -> locally t P.
Proof. intros T H. apply (locally_open (fun x => 0 < x)); auto using open_gt. Qed.

Section Integral.
Context {f g : R -> R} (F : forall x, 0 < x -> slope f x (g x)).
Lemma integrable a b : 0 < a -> 0 < b -> ex_RInt f a b.
Proof.
  intros A B. apply (ex_RInt_continuous f). intros x [X _]. apply continuity_pt_filterlim.
  apply (slope_continuous (a := g x)), F. revert X. apply Rmin_case; lra.
Qed.
Lemma slope_integral t : 0 < t -> slope (RInt f 1) t (f t).
Proof.
  intros T. apply is_derive_Reals, (is_derive_RInt f _ 1).
  - apply near_positive; [easy|]. intros. apply (RInt_correct f), integrable; lra.
  - apply continuity_pt_filterlim, (slope_continuous (F t T)).
Qed.
Lemma integral_sign k a b : 0 < a -> a <= b -> (forall x, a <= x -> x <= b -> 0 <= k * f x) ->
  0 <= k * (RInt f 1 b - RInt f 1 a).
Proof.
  intros A [L| ->] H; [|lra].
  destruct (MVT_cor2 (RInt f 1) f a b L) as (c & -> & C); [intros; apply slope_integral; lra|].
  specialize (H c). nra.
Qed.
End Integral.
Lemma integral_empty (f : R -> R) t : t = 1 -> RInt f 1 t = 0 :> R.
Proof. intros ->. apply (RInt_point 1 f). Qed.
Lemma integral_same (f g : R -> R) a b :
  0 < a -> a = b -> (forall x, 0 < x -> f x = g x) -> RInt f 1 a = RInt g 1 b :> R.
Proof. intros A <- H. apply (RInt_ext f g). intros x [X _]. apply H. revert X. apply Rmin_case; lra. Qed.

Lemma grows s (f g : R -> R) a b : less s a b -> (forall x, a <= x -> x <= b -> slope f x (g x)) ->
  (forall x, a < x -> x < b -> less s 0 (g x)) -> less s (f a) (f b).
Proof.
  intros L D G. destruct (Req_dec a b) as [->|N]; [destruct s; simpl in *; lra|].
  destruct (MVT_cor2 f g a b) as (c & E & A & B); [destruct s; simpl in L; lra|now intros ? []; apply D|].
  specialize (G c A B). destruct s; simpl in *; nra.
Qed.

(* The slope of a formula in functions whose slopes are hypotheses, for the proofs in this library. *)
Ltac differentiate :=
  lazymatch goal with
  | |- slope (fun _ => ?c) ?y _ => exact (slope_const c y)
  | |- slope (fun x => x) ?y _ => exact (slope_id y)
  | |- slope (fun x => - @?f x) _ _ => eapply (slope_neg (f := f)); differentiate
  | |- slope (fun x => @?f x + @?g x) _ _ => eapply (slope_add (f := f) (g := g)); differentiate
  | |- slope (fun x => @?f x - @?g x) _ _ => eapply (slope_sub (f := f) (g := g)); differentiate
  | |- slope (fun x => @?f x * @?g x) _ _ => eapply (slope_mul (f := f) (g := g)); differentiate
  | |- slope (fun x => @?f x / @?g x) _ _ =>
      eapply (slope_div (f := f) (g := g)); [differentiate|differentiate|try lra]
  | |- slope (fun x => ?h (@?f x)) _ _ =>
      eapply (slope_call (f := f) (h := h)); [differentiate|];
      lazymatch h with
      | exp => apply slope_exp
      | ln => apply slope_ln; nra
      | _ => lazymatch goal with H : forall t, _ -> slope h t _ |- _ => apply H; nra end
      end
  end.
Ltac derive := intros; eapply slope_is; [differentiate|cbv beta; field; lra].

(** The table of bounds. *)

Lemma exp_above_one s z : less s 0 z -> less s 1 (exp z).
Proof. rewrite <- exp_0. apply exp_rises. Qed.
Lemma exp_above_square z : 0 <= z -> 1 + z + z ^ 2 / 2 <= exp z.
Proof.
  intros Z. enough (H : less false (exp 0 - 0 - 0 * 0 / 2) (exp z - z - z * z / 2)).
  { rewrite exp_0 in H. simpl in H. lra. }
  apply (grows false (fun x => exp x - x - x * x / 2) (fun x => exp x - 1 - x)); [easy|derive|].
  intros x _ _. pose proof (exp_ineq1_le x). simpl. lra.
Qed.
Lemma ln_below_tangent s z b : 0 < z -> 0 < b -> (if s : bool then z <> b else True) ->
  less s (ln z) (ln b + z / b - 1).
Proof.
  intros Z B N. replace (z / b) with (exp (ln z - ln b)) by (symmetry; auto using exp_over, exp_of_ln).
  destruct s; simpl; [|pose proof (exp_ineq1_le (ln z - ln b)); lra].
  enough (H : ln z - ln b <> 0) by (apply exp_ineq1 in H; lra). contradict N. apply ln_inv; lra.
Qed.
Lemma ln_above_hyperbola z b : 0 < z -> 0 < b -> ln b + 1 - b / z <= ln z.
Proof. intros Z B. pose proof (ln_below_tangent false b z B Z I). simpl in *. lra. Qed.
Lemma cos_positive z : - PI / 2 < z -> z < PI / 2 -> 0 < cos z.
Proof. intros; apply cos_gt_0; lra. Qed.
Lemma cot_positive z : 0 < z -> z < PI / 2 -> 0 < cos z / sin z.
Proof. intros; apply Rdiv_lt_0_compat; [apply cos_gt_0|apply sin_gt_0]; lra. Qed.
