(** Ranges: interval arithmetic whose ends are exact, and may be open or infinite. *)

From Coq Require Lra List Bool QArith Qreals Classical_Prop.
Import Lra List Bool QArith Qreals ListNotations.
Open Scope R_scope.
Unset Nra Cache.

(* Arithmetic on atoms, which are numbered from 1 in a list of real numbers. *)
Inductive term :=
  | Atom (i : positive) | Num (z : Z) | Opp (a : term) | Pow (a : term) (n : nat)
  | Add (a b : term) | Sub (a b : term) | Mul (a b : term) | Div (a b : term).

Definition atom (l : list R) (i : positive) : R := nth (Nat.pred (Pos.to_nat i)) l 0.

Fixpoint value (l : list R) (e : term) : R :=
  match e with
  | Atom i => atom l i | Num z => IZR z | Opp a => - value l a | Pow a n => value l a ^ n
  | Add a b => value l a + value l b | Sub a b => value l a - value l b
  | Mul a b => value l a * value l b | Div a b => value l a / value l b
  end.

Declare Scope term_scope.
Delimit Scope term_scope with term.
Bind Scope term_scope with term.
Definition as_integer e := match e with Num z => Some z | _ => None end.
Number Notation term Num as_integer : term_scope.
Notation "$ i" := (Atom i) (at level 1, format "$ i") : term_scope.
Notation "- a" := (Opp a) : term_scope.
Infix "+" := Add : term_scope.
Infix "-" := Sub : term_scope.
Infix "*" := Mul : term_scope.
Infix "/" := Div : term_scope.
Infix "^" := Pow : term_scope.

Definition same_term (a b : term) : {a = b} + {a <> b}.
Proof. decide equality; [apply Pos.eq_dec | apply Z.eq_dec | apply Nat.eq_dec]. Defined.

Definition less (strict : bool) (x y : R) : Prop := if strict then x < y else x <= y.

Inductive inequality := Less (strict : bool) (a b : term).
Notation "a < b" := (Less true a b) : term_scope.
Notation "a <= b" := (Less false a b) : term_scope.
Definition holds l (f : inequality) : Prop := let (s, a, b) := f in less s (value l a) (value l b).

Fixpoint all {A} (P : A -> Prop) (items : list A) : Prop :=
  match items with [] => True | x :: rest => P x /\ all P rest end.

(* A range is a lower bound on x, and one on -x. *)
Definition bound := option (Q * bool).
Definition range := (bound * bound)%type.
Definition above (b : bound) x := match b with Some (q, s) => less s (Q2R q) x | None => True end.
Definition within (r : range) x := above (fst r) x /\ above (snd r) (- x).

Lemma Q2R_zero : Q2R 0 = 0.
Proof. unfold Q2R; simpl; lra. Qed.
Lemma Q2R_red q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.
Lemma Qle_cases a b : BoolSpec (Q2R a <= Q2R b) (Q2R b < Q2R a) (Qle_bool a b).
Proof.
  destruct (Qle_bool a b) eqn:E; constructor; [now apply Qle_Rle, Qle_bool_iff|].
  apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.
Arguments Qred : simpl never.
Ltac in_reals :=
  repeat match goal with |- context [Qle_bool ?a ?b] => destruct (Qle_cases a b) end;
  simpl; rewrite ?Q2R_red, ?Q2R_opp, ?Q2R_plus, ?Q2R_mult, ?Q2R_zero in *.

Definition tighter (a b : bound) : bool :=
  match a, b with
  | _, None => true
  | None, _ => false
  | Some (p, s), Some (q, t) => if implb t s then Qle_bool q p else negb (Qle_bool p q)
  end.
Lemma tighter_ok a b x : tighter a b = true -> above a x -> above b x.
Proof. destruct a as [[p []]|], b as [[q []]|]; simpl; in_reals; try easy; lra. Qed.

Definition meet a b := if tighter a b then a else b.
Lemma meet_ok a b x : above a x -> above b x -> above (meet a b) x.
Proof. unfold meet; now destruct tighter. Qed.

Definition join a b := if tighter a b then b else if tighter b a then a else None.
Lemma join_ok a b x : above a x \/ above b x -> above (join a b) x.
Proof.
  unfold join. destruct (tighter a b) eqn:E; [|destruct (tighter b a) eqn:F]; intros [];
  simpl; eauto using tighter_ok.
Qed.
Definition hull (r s : range) : range := (join (fst r) (fst s), join (snd r) (snd s)).
Lemma hull_ok r s x : within r x \/ within s x -> within (hull r s) x.
Proof. intros [[]|[]]; split; apply join_ok; auto. Qed.

Definition exactly (q : Q) : range := (Some (q, false), Some (Qopp q, false)).
Lemma exactly_ok z : within (exactly (inject_Z z)) (IZR z).
Proof. split; simpl; rewrite ?Q2R_opp; unfold Q2R; simpl; lra. Qed.

Definition opposite (r : range) : range := (snd r, fst r).
Lemma opposite_ok r x : within r x -> within (opposite r) (- x).
Proof. intros []; split; simpl; now rewrite ?Ropp_involutive. Qed.

Definition signed strict (r : range) := tighter (fst r) (Some (0%Q, strict)).
Lemma signed_ok s r x : signed s r = true -> within r x -> less s 0 x.
Proof. intros H [A _]. rewrite <- Q2R_zero. exact (tighter_ok _ _ _ H A). Qed.

Definition clip (r : range) : range := (meet (fst r) (Some (0%Q, false)), snd r).
Lemma clip_ok r x : 0 <= x -> within r x -> within (clip r) x.
Proof. intros H []; split; auto. apply meet_ok; auto. now in_reals. Qed.

Definition bound_sum (a b : bound) : bound :=
  match a, b with Some (p, s), Some (q, t) => Some (Qred (p + q), s || t) | _, _ => None end.
Definition plus (r s : range) : range := (bound_sum (fst r) (fst s), bound_sum (snd r) (snd s)).
Lemma plus_ok r s x y : within r x -> within s y -> within (plus r s) (x + y).
Proof.
  assert (S : forall a b x y, above a x -> above b y -> above (bound_sum a b) (x + y)).
  { intros [[p []]|] [[q []]|] ? ?; in_reals; lra. }
  intros [] []; split; rewrite ?Ropp_plus_distr; now apply S.
Qed.

(* The product of two numbers that are not negative. *)
Definition product (r s : range) : range :=
  (match fst r, fst s with
   | Some (p, u), Some (q, v) =>
       if Qle_bool 0 p && Qle_bool 0 q
       then Some (Qred (p * q), u && v || u && negb (Qle_bool q 0) || v && negb (Qle_bool p 0))
       else None
   | _, _ => None end,
   match snd r, snd s with
   | Some (p, u), Some (q, v) =>
       Some (Qred (- (p * q)), u && negb (Qle_bool 0 q) || v && negb (Qle_bool 0 p))
   | Some (p, _), None | None, Some (p, _) => if Qle_bool 0 p then Some (0%Q, false) else None
   | _, _ => None end).
Lemma product_ok r s x y : 0 <= x -> 0 <= y -> within r x -> within s y -> within (product r s) (x * y).
Proof.
  intros X Y [A B] [C D]; split; simpl; [revert A C; clear|revert B D; clear A C].
  - destruct (fst r) as [[p []]|], (fst s) as [[q []]|]; in_reals; trivial; nra.
  - destruct (snd r) as [[p []]|], (snd s) as [[q []]|]; in_reals; trivial; nra.
Qed.

(* An odd function, from what it does to numbers that are not negative. *)
Definition odd (F : range -> range) (r : range) : range :=
  if signed false r then F r
  else if signed false (opposite r) then opposite (F (opposite r))
  else hull (F (clip r)) (opposite (F (clip (opposite r)))).
Lemma odd_ok F (g : R -> R) r x : g x = - g (- x) ->
  (forall r x, 0 <= x -> within r x -> within (F r) (g x)) -> within r x -> within (odd F r) (g x).
Proof.
  intros G H W. pose proof (opposite_ok _ _ W) as V. unfold odd.
  destruct (signed false r) eqn:A; [apply H; [exact (signed_ok _ _ _ A W)|exact W]|].
  destruct (signed false (opposite r)) eqn:B.
  - rewrite G. apply opposite_ok, H; [exact (signed_ok _ _ _ B V)|exact V].
  - apply hull_ok. destruct (Rle_dec 0 x); [left|right; rewrite G; apply opposite_ok];
    (apply H; [|apply clip_ok]); auto; lra.
Qed.

Definition times r s := odd (fun r => odd (product r) s) r.
Lemma times_ok r s x y : within r x -> within s y -> within (times r s) (x * y).
Proof.
  intros X Y. apply (odd_ok _ (fun x => x * y)); [ring| |exact X]. intros r' x' ? ?.
  apply (odd_ok _ (Rmult x')); [ring| |exact Y]. intros; now apply product_ok.
Qed.

Definition square r := let a := hull (clip r) (clip (opposite r)) in
  if signed false r || signed false (opposite r) then times r r else product a a.
Lemma square_ok r x : within r x -> within (square r) (x * x).
Proof.
  intros W. unfold square. destruct (_ || _); [now apply times_ok|].
  destruct (Rle_dec 0 x); [|replace (x * x) with (- x * - x) by ring];
  apply product_ok; try lra; apply hull_ok; auto using clip_ok;
  right; (apply clip_ok; [lra|now apply opposite_ok]).
Qed.

Fixpoint power r n :=
  match n with 0%nat => exactly 1 | 1%nat => r | S (S m) => times (square r) (power r m) end.
Lemma power_ok r x n : within r x -> within (power r n) (x ^ n).
Proof.
  intros W. revert n. fix IH 1. intros [|[|n]]; simpl.
  - apply (exactly_ok 1).
  - now rewrite Rmult_1_r.
  - rewrite <- Rmult_assoc. exact (times_ok _ _ _ _ (square_ok _ _ W) (IH n)).
Qed.

Definition reciprocal (r : range) : range :=
  (match snd r with
   | Some (q, s) => if Qle_bool 0 q then None else Some (/ - q, s)%Q
   | None => Some (0%Q, true) end,
   match fst r with
   | Some (q, s) => if Qle_bool q 0 then None else Some (- / q, s)%Q
   | None => None end).
Lemma reciprocal_ok r x : 0 < x -> within r x -> within (reciprocal r) (/ x).
Proof.
  assert (I : forall q, 0 < Q2R q -> Q2R (/ q) = / Q2R q).
  { intros q H. apply Q2R_inv. intros E%Qeq_eqR. rewrite Q2R_zero in E. lra. }
  assert (L : forall s a b, 0 < a -> less s a b -> less s (/ b) (/ a)).
  { intros [] a b; simpl; intros; [apply Rinv_lt_contravar; nra|now apply Rinv_le_contravar]. }
  intros X [A B]; split; simpl.
  - destruct (snd r) as [[q s]|]; in_reals; auto using Rinv_0_lt_compat.
    rewrite I; rewrite Q2R_opp; [apply L; destruct s; simpl in *|]; lra.
  - destruct (fst r) as [[q s]|]; in_reals; trivial.
    rewrite I by easy. apply L in A; [|easy]. destruct s; simpl in *; lra.
Qed.

Definition inverse r :=
  if signed true r then reciprocal r
  else if signed true (opposite r) then opposite (reciprocal (opposite r)) else (None, None).
Lemma inverse_ok r x : within r x -> within (inverse r) (/ x).
Proof.
  intros W. pose proof (opposite_ok _ _ W) as V. unfold inverse.
  destruct (signed true r) eqn:A; [exact (reciprocal_ok _ _ (signed_ok _ _ _ A W) W)|].
  destruct (signed true (opposite r)) eqn:B; [|easy]. pose proof (signed_ok _ _ _ B V) as N. simpl in N.
  replace (/ x) with (- / - x) by (field; lra). now apply opposite_ok, reciprocal_ok.
Qed.

Definition number (e : term) : option Q :=
  match e with Num z => Some (inject_Z z) | Div (Num z) (Num (Zpos d)) => Some (z # d) | _ => None end.
Lemma number_ok l e q : number e = Some q -> value l e = Q2R q.
Proof.
  destruct e as [| | | | | | |[] [|[]| | | | | |]]; try discriminate; intros [= <-]; unfold Q2R; simpl; lra.
Qed.

(* A fact that compares e itself with a number narrows its range. *)
Definition narrow (e : term) (f : inequality) (r : range) : range :=
  let (s, a, b) := f in
  match number a, number b with
  | Some q, _ => if same_term b e then (meet (Some (q, s)) (fst r), snd r) else r
  | _, Some q => if same_term a e then (fst r, meet (Some (Qopp q, s)) (snd r)) else r
  | _, _ => r
  end.
Lemma narrow_ok l e facts r :
  all (holds l) facts -> within r (value l e) -> within (fold_right (narrow e) r facts) (value l e).
Proof.
  intros F W. induction facts as [|[s a b] facts IH]; [exact W|]. destruct F as [H F].
  destruct (IH F) as [A B]. simpl in *.
  destruct (number a) eqn:Na; [|destruct (number b) eqn:Nb]; try destruct same_term as [->|];
  split; trivial; apply meet_ok; trivial; simpl.
  - now rewrite <- (number_ok l _ _ Na).
  - rewrite Q2R_opp, <- (number_ok l _ _ Nb). destruct s; simpl in *; lra.
Qed.

Fixpoint range_of (facts : list inequality) (e : term) : range :=
  let of := range_of facts in
  fold_right (narrow e)
    match e with
    | Atom _ => (None, None) | Num z => exactly (inject_Z z)
    | Opp a => opposite (of a) | Pow a n => power (of a) n
    | Add a b => plus (of a) (of b) | Sub a b => plus (of a) (opposite (of b))
    | Mul a b => times (of a) (of b) | Div a b => times (of a) (inverse (of b))
    end facts.
Lemma range_of_ok l facts e : all (holds l) facts -> within (range_of facts e) (value l e).
Proof.
  intros F. induction e; apply (narrow_ok l _ facts _ F); simpl; unfold Rminus, Rdiv;
  auto using exactly_ok, opposite_ok, power_ok, plus_ok, times_ok, inverse_ok. easy.
Qed.

Definition shown facts (goal : inequality) := let (s, a, b) := goal in signed s (range_of facts (b - a)).
Lemma by_ranges l facts goal : all (holds l) facts -> shown facts goal = true -> holds l goal.
Proof.
  destruct goal as [s a b]. intros F H.
  pose proof (signed_ok _ _ _ H (range_of_ok l facts _ F)). destruct s; simpl in *; lra.
Qed.

(* The "no_check" tactics only put off the check: Qed makes it. *)
Strategy expand [value atom holds all less nth].
Ltac ranges atoms facts proofs goal :=
  change_no_check (holds atoms goal); apply (by_ranges atoms facts goal);
  [exact_no_check proofs | vm_cast_no_check (eq_refl true)].
