(** Finite sums and inner products. Every bound on a vector is an inequality in one variable, added up. *)

From Coq Require Lia.
Import Lia.

Definition all_positive n (w : nat -> R) := each n (fun i => 0 < w i).

Lemma sum_le n u w : each n (fun i => u i <= w i) -> sum n u <= sum n w.
Proof. unfold each. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_eq n u w : each n (fun i => u i = w i) -> sum n u = sum n w.
Proof. intros H. apply Rle_antisym; apply sum_le; intros i I; rewrite (H i I); apply Rle_refl. Qed.

Lemma sum_plus n u w : sum n (fun i => u i + w i) = sum n u + sum n w.
Proof. induction n; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_times n a u : sum n (fun i => a * u i) = a * sum n u.
Proof. induction n; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_const n a : sum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl|rewrite S_INR; simpl; rewrite IHn]; ring. Qed.

Lemma sum_nonneg n u : each n (fun i => 0 <= u i) -> 0 <= sum n u.
Proof. intros H%(sum_le n (fun _ => 0)). rewrite sum_const in H. lra. Qed.

Lemma term_le n u : each n (fun i => 0 <= u i) -> each n (fun i => u i <= sum n u).
Proof.
  unfold each. induction n as [|n IH]; simpl; intros H i I; [lia|].
  assert (0 <= sum n u) by (apply sum_nonneg; intros j J; auto).
  assert (0 <= u n) by auto.
  destruct (Nat.eq_dec i n) as [->|]; [lra|].
  enough (u i <= sum n u) by lra. apply IH; [auto|lia].
Qed.

Lemma sum_affine n u w a b : each n (fun i => u i <= a * w i + b) -> sum n u <= a * sum n w + INR n * b.
Proof. intros H. rewrite <- sum_times, <- sum_const, <- sum_plus. now apply sum_le. Qed.

Lemma dot_move n u w a z : dot n u (move w a z) = dot n u w + a * dot n u z.
Proof. unfold dot, move. rewrite <- sum_times, <- sum_plus. apply sum_eq. intros i _. ring. Qed.

Lemma dot_zero n u w : each n (fun i => u i = 0 \/ w i = 0) -> dot n u w = 0.
Proof.
  intros H. unfold dot. rewrite (sum_eq _ _ (fun _ => 0)), sum_const; [|intros i [-> | ->]%H]; ring.
Qed.

(* u.(A'y) = (Au).y *)
Lemma dot_transpose n m A u y :
  dot n u (fun i => dot m (fun j => A j i) y) = dot m (fun j => dot n (A j) u) y.
Proof.
  induction m as [|m IH]; [apply dot_zero; now right|]. unfold dot in *. simpl.
  rewrite <- IH, (Rmult_comm _ (y m)), <- sum_times, <- sum_plus. apply sum_eq. intros i _. ring.
Qed.

Lemma delta_spec f n w : 0 <= delta f n w /\ sum n (fun i => D1 f (w i) ^ 2) = 4 * delta f n w ^ 2.
Proof.
  unfold delta. set (z := sum n _). pose proof (sqrt_pos z).
  assert (sqrt z * sqrt z = z) by (apply sqrt_sqrt, sum_nonneg; intros i _; apply pow2_ge_0). lra.
Qed.

Lemma v_positive n x s mu : 0 < mu -> each n (fun i => 0 < x i /\ 0 < s i) -> all_positive n (v x s mu).
Proof. intros M P i [X S]%P. apply sqrt_lt_R0, Rdiv_lt_0_compat; nra. Qed.
