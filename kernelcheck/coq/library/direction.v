(** The Newton system has a solution. A may have any rank, and Q need not be symmetric. *)

Definition unit_vector (k i : nat) := if Nat.eq_dec i k then 1 else 0.

(* G is a linear map. Each step of an elimination adds a multiple of one solution to another. *)
Section Elimination.
Context (n : nat) (G : (nat -> R) -> nat -> R).
Hypothesis Linear : forall u a z i, G (move u a z) i = G u i + a * G z i.

(* Gu = r, one more equation and one more unknown at a time. The hypothesis says that no pivot is 0. *)
Lemma square_system : (forall z, each n (fun i => z i = 0 \/ G z i = 0) -> each n (fun i => z i = 0)) ->
  forall k, (k <= n)%nat -> forall r, exists u,
  (forall i, (k <= i)%nat -> u i = 0) /\ each k (fun i => G u i = r i).
Proof.
  intros Regular. induction k as [|k IH]; intros L r.
  { exists (fun _ => 0). split; [easy|intros i I; lia]. }
  destruct (IH ltac:(lia) r) as (u & U0 & U).
  destruct (IH ltac:(lia) (G (unit_vector k))) as (w & W0 & W).
  (* z has the entry 1 at k, and does not disturb the first k equations. *)
  set (z := move (unit_vector k) (-1) w).
  assert (Z0 : forall i, (k <= i)%nat -> z i = unit_vector k i).
  { intros i I. unfold z, move. rewrite W0 by easy. ring. }
  assert (Z : each k (fun i => G z i = 0)) by (intros i I; unfold z; rewrite Linear, (W i I); ring).
  assert (Pivot : G z k <> 0).
  { intros E. enough (H : z k = 0).
    { rewrite Z0 in H by lia. unfold unit_vector in H. destruct Nat.eq_dec; [lra|easy]. }
    apply Regular; [|lia]. intros i _. destruct (lt_dec i k); [auto|].
    rewrite Z0 by lia. unfold unit_vector. destruct Nat.eq_dec as [->|]; auto. }
  exists (move u ((r k - G u k) / G z k) z). split; intros i I.
  - unfold move. rewrite U0, Z0 by lia. unfold unit_vector. destruct Nat.eq_dec; [lia|ring].
  - rewrite Linear. destruct (Nat.eq_dec i k) as [->|]; [now field|].
    rewrite (U i), (Z i) by lia. ring.
Qed.

(* Au = 0 and Gu - A'y = r, for the first m rows of A. *)
Definition solvable A m := forall r, exists u y,
  each m (fun j => dot n (A j) u = 0) /\ each n (fun i => G u i - dot m (fun j => A j i) y = r i).

Lemma without_rows A : (forall z, each n (fun i => z i = 0 \/ G z i = 0) -> each n (fun i => z i = 0)) ->
  solvable A 0.
Proof.
  intros Regular r. destruct (square_system Regular n (le_n n) r) as (u & _ & U).
  exists u, u. split; intros i I; [lia|]. rewrite (U i I). apply Rminus_0_r.
Qed.

Lemma one_more_row A m : (forall z, dot n z (G z) = 0 -> each n (fun i => G z i = 0)) ->
  solvable A m -> solvable A (S m).
Proof.
  intros Definite IH r. destruct (IH r) as (u & y & U0 & U). destruct (IH (A m)) as (z & e & Z0 & Z).
  (* On the null space of the earlier rows, the new row acts as Gz. *)
  assert (Row : forall w, each m (fun j => dot n (A j) w = 0) -> dot n (A m) w = dot n w (G z)).
  { intros w W. transitivity (dot n w (move (G z) (-1) (fun i => dot m (fun j => A j i) e))).
    - apply sum_eq. intros i I. rewrite <- (Z i I). unfold move. ring.
    - rewrite dot_move, dot_transpose, (dot_zero m); [ring|]. intros j J. auto. }
  (* So a multiple of z corrects u, or else the new row depends on the others. *)
  assert (exists a, dot n (A m) u + a * dot n (A m) z = 0) as [a H].
  { destruct (Req_dec (dot n (A m) z) 0) as [E|]; [|exists (- dot n (A m) u / dot n (A m) z); now field].
    exists 0. rewrite (Row z Z0) in E. rewrite (Row u U0), dot_zero; [ring|].
    intros i I. right. now apply Definite. }
  exists (move u a z), (fun j => if Nat.eq_dec j m then a else move y a e j). split; intros i I.
  - rewrite dot_move. destruct (Nat.eq_dec i m) as [->|]; [easy|]. rewrite (U0 i), (Z0 i) by lia. ring.
  - unfold dot. simpl sum. destruct Nat.eq_dec; [|easy].
    rewrite (sum_eq _ _ (fun j => A j i * move y a e j)).
    + fold (dot m (fun j => A j i) (move y a e)). rewrite dot_move, Linear, <- (U i I), <- (Z i I). ring.
    + intros j J. destruct Nat.eq_dec; [lia|easy].
Qed.
End Elimination.

(* The inequality of P*(K), on the products of two vectors. With K = 0 it is monotonicity. *)
Definition products_within K n (u w : nat -> R) :=
  0 <= sum n (fun i => u i * w i + 4 * K * Rmax 0 (u i * w i)).

Lemma monotone_within K n u w : 0 <= K -> 0 <= dot n u w -> products_within K n u w.
Proof.
  intros P H. eapply Rle_trans; [exact H|]. apply sum_le. intros i _.
  pose proof (Rmax_l 0 (u i * w i)). nra.
Qed.

Section Direction.
Context (K : R) (n m : nat) (A Q : nat -> nat -> R) (K0 : 0 <= K) (Problem : has_handicap K n m Q).
Let no_side (_ : nat) := 0.

(* If Q + diag(d) with d > 0 turns no entry of z to its own side, then z = 0. *)
Lemma no_reversal d z : all_positive n d ->
  each n (fun i => z i * (dot n (Q i) z + d i * z i) = 0) -> each n (fun i => z i = 0).
Proof.
  intros D Zero i I.
  assert (Within : products_within K n z (fun i => dot n (Q i) z)).
  { destruct Problem as [H|[_ H]]; [now apply monotone_within|apply H]. }
  assert (Squares : each n (fun j => 0 <= d j * z j ^ 2)) by (intros j J%D; cbv beta in *; nra).
  unfold products_within in Within. rewrite (sum_eq _ _ (fun j => -1 * (d j * z j ^ 2))), sum_times in Within.
  - pose proof (term_le n _ Squares i I). specialize (D i I). cbv beta in *.
    assert (z i ^ 2 <= 0) by nra. nra.
  - intros j J. specialize (Zero j J). specialize (Squares j J). cbv beta in *. rewrite Rmax_left; lra.
Qed.

(* With d = s/x, the Newton system is Au = 0 and (Q + diag(d))u - A'y = r. *)
Lemma shifted_solvable d : all_positive n d -> solvable n (fun u i => dot n (Q i) u + d i * u i) A m.
Proof.
  intros D. set (G u i := dot n (Q i) u + d i * u i).
  assert (Linear : forall u a z i, G (move u a z) i = G u i + a * G z i).
  { intros. unfold G. rewrite dot_move. unfold move. ring. }
  assert (First : solvable n G A 0).
  { apply (without_rows n G Linear). intros z Z. apply (no_reversal d z D).
    intros i [E|E]%Z; fold (G z i); rewrite E; ring. }
  destruct Problem as [Monotone|[-> _]]; [clear Problem|easy].
  induction m as [|k IH]; [easy|]. apply (one_more_row n G Linear); [|easy]. intros z E.
  assert (Z : each n (fun i => z i = 0)).
  { intros i I. unfold dot, G in E.
    rewrite (sum_eq _ _ (fun i => z i * dot n (Q i) z + d i * z i ^ 2)), sum_plus in E by (intros j _; ring).
    pose proof (term_le n (fun i => d i * z i ^ 2) ltac:(intros j J%D; cbv beta in *; nra) i I).
    specialize (Monotone z). unfold dot at 1 in Monotone. specialize (D i I). cbv beta in *.
    assert (z i ^ 2 <= 0) by nra. nra. }
  intros i I. unfold G. rewrite dot_zero, (Z i I); [ring|]. intros j J. auto.
Qed.

Theorem direction_exists f x s mu : each n (fun i => 0 < x i /\ 0 < s i) ->
  exists dx dy ds, newton f n m A Q x s mu dx dy ds.
Proof.
  intros P. assert (D : all_positive n (fun i => s i / x i)) by (intros i []%P; now apply Rdiv_lt_0_compat).
  destruct (shifted_solvable _ D (fun i => - mu * v x s mu i * D1 f (v x s mu i) / x i)) as (dx & dy & Rows & H).
  exists dx, dy, (fun i => dot n (Q i) dx - dot m (fun j => A j i) dy).
  repeat split; [easy|intros i I; ring|]. intros i I. destruct (P i I).
  pose proof (f_equal (Rmult (x i)) (H i I)) as E. field_simplify in E; lra.
Qed.

(* dx.ds = dx.Q dx, since A dx = 0. *)
Lemma direction_within dx dy ds : solves n m A Q no_side no_side dx dy ds -> products_within K n dx ds.
Proof.
  intros [Rows H]. unfold no_side in *. destruct Problem as [Monotone|[-> Within]].
  - apply monotone_within; [easy|].
    replace (dot n dx ds)
      with (dot n dx (move (fun i => dot n (Q i) dx) (-1) (fun i => dot m (fun j => A j i) dy))).
    + rewrite dot_move, (dot_transpose n m A), (dot_zero m); [specialize (Monotone dx); lra|]. intros j J. auto.
    + apply sum_eq. intros i I%H. unfold move. f_equal. lra.
  - eapply Rle_trans; [apply (Within dx)|]. right. apply sum_eq. intros i I%H.
    now replace (ds i) with (dot n (Q i) dx) by (unfold dot at 1 in I; simpl in I; lra).
Qed.

Lemma stays_linear b c x y s dx dy ds a :
  solves n m A Q b c x y s -> solves n m A Q no_side no_side dx dy ds ->
  solves n m A Q b c (move x a dx) (move y a dy) (move s a ds).
Proof.
  unfold no_side. intros [P D] [P0 D0]. split; intros i I; rewrite !dot_move.
  - rewrite (P i I), (P0 i I). ring.
  - specialize (D i I). apply D0, (f_equal (Rmult a)) in I. unfold move. cbv beta in *. lra.
Qed.
End Direction.
