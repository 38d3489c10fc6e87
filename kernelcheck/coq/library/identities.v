(** Identities: as [field], but the divisors are those of the formulas as written, and an atom may be
    the root of an equation x^m = e. *)

From Coq Require EnvRing RealField.

Module Fractions.
Import EnvRing.

Definition poly := Pol Z.
Definition add := Padd 0%Z Z.add Zeq_bool.
Definition mul := Pmul 0%Z 1%Z Z.add Z.mul Zeq_bool.
Definition same := Peq Zeq_bool.
Definition expand := fold_right mul (Pc 1%Z).

(* The factors of a numerator, and those of a denominator. *)
Definition fraction := (list poly * list poly)%type.

Fixpoint without (p : poly) (ps : list poly) : option (list poly) :=
  match ps with [] => None | q :: rest => if same p q then Some rest else option_map (cons q) (without p rest) end.

(* What each list has that the other lacks. *)
Fixpoint cancel (ps qs : list poly) : fraction :=
  match ps with
  | [] => ([], qs)
  | p :: rest => match without p qs with
                 | Some others => cancel rest others
                 | None => let (a, b) := cancel rest qs in (p :: a, b) end
  end.

Definition sum (f g : fraction) : fraction :=
  let (a, b) := cancel (snd f) (snd g) in
  ([add (expand (b ++ fst f)) (expand (a ++ fst g))], b ++ snd f).
Definition prod (f g : fraction) : fraction := (fst f ++ fst g, snd f ++ snd g).
Definition minus (f : fraction) : fraction := prod ([Pc (-1)%Z], []) f.

Fixpoint normal (e : term) : fraction :=
  match e with
  | Atom i => ([mk_X 0%Z 1%Z i], []) | Num z => ([Pc z], [])
  | Opp a => minus (normal a) | Pow a n => Nat.iter n (prod (normal a)) ([], [])
  | Add a b => sum (normal a) (normal b) | Sub a b => sum (normal a) (minus (normal b))
  | Mul a b => prod (normal a) (normal b) | Div a b => let g := normal b in prod (normal a) (snd g, fst g)
  end.

Fixpoint defined facts (e : term) : bool :=
  match e with
  | Atom _ | Num _ => true
  | Opp a | Pow a _ => defined facts a
  | Add a b | Sub a b | Mul a b => defined facts a && defined facts b
  | Div a b => let r := range_of facts b in
               defined facts a && defined facts b && (signed true r || signed true (opposite r))
  end.

(* The quotient of p by the m-th power of atom i. Nothing rests on its being right. *)
Fixpoint quotient (i m : positive) (p : poly) : poly :=
  let times_x := mkPX 0%Z Zeq_bool in
  match p with
  | Pc _ => Pc 0%Z
  | Pinj j q => if (j <? i)%positive then mkPinj j (quotient (i - j) m q) else Pc 0%Z
  | PX a k q =>
      if (1 <? i)%positive then times_x (quotient i m a) k (quotient (i - 1) m q)
      else match (k ?= m)%positive with
           | Eq => a | Gt => times_x a (k - m)%positive (Pc 0%Z) | Lt => quotient i (m - k) a end
  end.

(* Pseudo-division by a polynomial that is 0, and whose leading coefficient is not. *)
Fixpoint divide (fuel : nat) i m (lead zero p : poly) : poly :=
  match fuel with
  | O => p
  | S fuel => let q := quotient i m p in
              if same q (Pc 0%Z) then p else divide fuel i m lead zero (add (mul lead p) (mul q zero))
  end.

Inductive equation := Root (i : positive) (m : nat) (e : term).
Definition left_side i m := match m with 1%nat => Atom i | _ => Pow (Atom i) m end.
Definition solved l (q : equation) := let (i, m, e) := q in value l (left_side i m) = value l e.

Definition reduce fuel (p : poly) (q : equation) : poly :=
  let (i, m, e) := q in let f := normal (e - left_side i m) in
  divide fuel i (Pos.of_nat m) (expand (snd f)) (expand (fst f)) p.

Definition identical fuel facts equations (a b : term) : bool :=
  defined facts (a - b) && forallb (fun '(Root i m e) => defined facts (e - left_side i m)) equations
  && same (fold_left (reduce fuel) equations (expand (fst (normal (a - b))))) (Pc 0%Z).

Section Soundness.
Variable l : list R.
Let at_l := Pphi Rplus Rmult IZR (atom l).
Let laws := Rth_ARth (Eqsth R) (Eq_ext Rplus Rmult Ropp) RealField.RTheory.
Let all_of ps := fold_right (fun p x => at_l p * x) 1 ps.
Let means (f : fraction) x := all_of (snd f) <> 0 /\ all_of (fst f) = x * all_of (snd f).

Lemma add_ok p q : at_l (add p q) = at_l p + at_l q.
Proof. apply (Padd_ok (Eqsth R) (Eq_ext Rplus Rmult Ropp) laws R_rm). Qed.
Lemma mul_ok p q : at_l (mul p q) = at_l p * at_l q.
Proof. apply (Pmul_ok (Eqsth R) (Eq_ext Rplus Rmult Ropp) laws R_rm). Qed.
Lemma same_ok p q : same p q = true -> at_l p = at_l q.
Proof. intros H. apply (Peq_ok (Eqsth R) (Eq_ext Rplus Rmult Ropp) R_rm _ _ H). Qed.
Lemma expand_ok ps : at_l (expand ps) = all_of ps.
Proof. induction ps as [|p ps IH]; [easy|]. simpl. now rewrite mul_ok, IH. Qed.
Lemma app_ok ps qs : all_of (ps ++ qs) = all_of ps * all_of qs.
Proof. induction ps as [|p ps IH]; simpl; rewrite ?IH; ring. Qed.

Lemma without_ok p ps : forall qs, without p ps = Some qs -> all_of ps = at_l p * all_of qs.
Proof.
  induction ps as [|q ps IH]; [easy|]. simpl. destruct (same p q) eqn:E.
  - intros ? [= <-]. now rewrite (same_ok _ _ E).
  - destruct (without p ps); [|easy]. intros ? [= <-]. simpl. rewrite (IH _ eq_refl). ring.
Qed.

Lemma cancel_ok ps : forall qs, exists c,
  all_of ps = c * all_of (fst (cancel ps qs)) /\ all_of qs = c * all_of (snd (cancel ps qs)).
Proof.
  induction ps as [|p ps IH]; intros qs; simpl; [exists 1; lra|].
  destruct (without p qs) as [others|] eqn:E.
  - destruct (IH others) as (c & A & B). exists (at_l p * c). rewrite (without_ok _ _ _ E), A, B. lra.
  - destruct (IH qs) as (c & A & B). exists c. destruct (cancel ps qs). rewrite A, B. simpl. lra.
Qed.

Lemma sum_ok f g x y : means f x -> means g y -> means (sum f g) (x + y).
Proof.
  intros [F X] [G Y]. destruct (cancel_ok (snd f) (snd g)) as (c & A & B). unfold sum, means.
  destruct cancel as [a b]. simpl in *. rewrite add_ok, !expand_ok, !app_ok, X, Y. split.
  - apply Rmult_integral_contrapositive_currified; [|exact F]. contradict G. rewrite B, G. ring.
  - rewrite A, B. ring.
Qed.

Lemma prod_ok f g x y : means f x -> means g y -> means (prod f g) (x * y).
Proof.
  intros [F X] [G Y]. split; simpl; rewrite !app_ok, ?X, ?Y; [|ring].
  now apply Rmult_integral_contrapositive_currified.
Qed.

Lemma minus_ok f x : means f x -> means (minus f) (- x).
Proof. intros [F X]. split; [exact F|]. simpl. rewrite X. unfold at_l. simpl. ring. Qed.

Variable facts : list inequality.
Hypothesis known : all (holds l) facts.

Lemma normal_ok e : defined facts e = true -> means (normal e) (value l e).
Proof.
  induction e as [i|z|a A|a A n|a A b B|a A b B|a A b B|a A b B]; cbn [defined normal value];
  rewrite ?andb_true_iff; intros H.
  - split; simpl; [lra|]. unfold at_l.
    rewrite <- (mkX_ok (Eqsth R) (Eq_ext Rplus Rmult Ropp) laws R_rm). unfold Env.nth. ring.
  - split; simpl; [lra|easy].
  - auto using minus_ok.
  - induction n; [split; simpl; lra|apply prod_ok; auto].
  - apply sum_ok; tauto.
  - apply sum_ok; [|apply minus_ok]; tauto.
  - apply prod_ok; tauto.
  - destruct H as [[Ha Hb] S]. apply prod_ok; [auto|]. destruct (B Hb) as [D E].
    assert (value l b <> 0).
    { pose proof (range_of_ok l facts b known) as W. apply orb_prop in S as [S|S].
      - pose proof (signed_ok _ _ _ S W). simpl in *. lra.
      - pose proof (signed_ok _ _ _ S (opposite_ok _ _ W)). simpl in *. lra. }
    split; simpl; rewrite E; [now apply Rmult_integral_contrapositive_currified|now field].
Qed.

Lemma divide_ok fuel i m lead zero : at_l lead <> 0 -> at_l zero = 0 ->
  forall p, at_l (divide fuel i m lead zero p) = 0 -> at_l p = 0.
Proof.
  intros L Z. induction fuel as [|fuel IH]; [easy|]. intros p. cbn [divide].
  destruct (same (quotient i m p) (Pc 0%Z)); [trivial|].
  intros H%IH. rewrite add_ok, !mul_ok, Z, Rmult_0_r, Rplus_0_r in H. now apply Rmult_integral in H as [].
Qed.

Lemma by_identity fuel equations a b :
  all (solved l) equations -> identical fuel facts equations a b = true -> value l a = value l b.
Proof.
  intros S [[D F]%andb_prop Z%same_ok]%andb_prop. destruct (normal_ok _ D) as [N E].
  enough (H : at_l (expand (fst (normal (a - b)))) = 0).
  { rewrite expand_ok, E in H. apply Rmult_integral in H as [H|H]; [simpl in H; lra|easy]. }
  revert Z. generalize (expand (fst (normal (a - b)))). clear D N E.
  induction equations as [|[i m e] rest IH]; [easy|]. intros p Z.
  destruct S as [S1 S]. apply andb_prop in F as [F1 F]. destruct (normal_ok _ F1) as [N E].
  apply (IH S F) in Z. revert Z. apply divide_ok; rewrite expand_ok; [exact N|].
  rewrite E. cbn [value]. rewrite S1. ring.
Qed.
End Soundness.
End Fractions.

Notation equation := Fractions.equation.
Notation Root := Fractions.Root.
Strategy expand [Fractions.solved Fractions.left_side].
Ltac identity atoms facts proofs equations reasons a b :=
  change_no_check (value atoms a = value atoms b);
  refine (Fractions.by_identity atoms facts _ (Pos.to_nat 4000) equations a b _ _);
  [exact_no_check proofs | exact_no_check reasons | vm_cast_no_check (eq_refl true)].
