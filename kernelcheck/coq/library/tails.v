(** Near an end: Taylor's theorem, and that a logarithm loses to a power. *)

(* [fs] holds a function and its first derivatives, and [last] is the next. *)
Definition first (fs : list (R -> R)) (last : R -> R) := match fs with [] => last | f :: _ => f end.
Fixpoint successive a b fs last : Prop :=
  match fs with
  | [] => True
  | f :: rest => (forall x, a <= x -> x <= b -> slope f x (first rest last x)) /\ successive a b rest last
  end.

(* w f(c) + w h/k f'(c) + ..., and in the end a term with r. *)
Fixpoint series (fs : list (R -> R)) (k : positive) (w c h r : R) : R :=
  match fs with
  | [] => w * r
  | f :: rest => w * f c + series rest (Pos.succ k) (w * h / IZR (Zpos k)) c h r
  end.

(* The series at c for the value at x, as a function of c. Its slope telescopes. *)
Lemma series_slope a b last x r y fs : a <= y -> y <= b -> successive a b fs last ->
  forall k w v, slope w y (- v) -> v * (x - y) = (IZR (Zpos k) - 1) * w y -> (y <> x -> w y <> 0) ->
  fs <> [] -> exists u, (y <> x -> u <> 0) /\
  slope (fun c => series fs k (w c) c (x - c) r) y (- v * first fs last y + u * (last y - r)).
Proof.
  intros A B. induction fs as [|f rest IH]; [easy|]. intros [F Rest] k w v W V N _.
  assert (K : 0 < IZR (Zpos k)) by now apply IZR_lt.
  assert (Next : slope (fun c => w c * (x - c) / IZR (Zpos k)) y (- w y)).
  { eassert (Gap : slope (fun c => x - c) y _) by differentiate.
    apply (slope_is (slope_div (slope_mul W Gap) (slope_const _ y) (Rgt_not_eq _ _ K))).
    cbv beta. replace (- v * (x - y)) with ((1 - IZR (Zpos k)) * w y) by lra. field. lra. }
  pose proof (slope_mul W (F y A B)) as Head. destruct rest as [|g rest].
  - exists (w y). split; [exact N|].
    apply (slope_is (slope_add Head (slope_mul Next (slope_const r y)))). simpl. ring.
  - destruct (IH Rest (Pos.succ k) _ _ Next) as (u & U & Tail); [| |easy|].
    + rewrite Pos2Z.inj_succ, succ_IZR. field. lra.
    + intros Y. specialize (N Y). unfold Rdiv.
      repeat apply Rmult_integral_contrapositive_currified; [easy|lra|apply Rinv_neq_0_compat; lra].
    + exists u. split; [exact U|]. apply (slope_is (slope_add Head Tail)). simpl. ring.
Qed.

Lemma series_linear fs : forall k w c h, exists u, (w <> 0 -> h <> 0 -> u <> 0) /\
  forall r, series fs k w c h r = series fs k w c h 0 + u * r.
Proof.
  induction fs as [|f rest IH]; intros k w c h; simpl; [exists w; split; [easy|intros; ring]|].
  destruct (IH (Pos.succ k) (w * h / IZR (Zpos k)) c h) as (u & U & E). exists u. split.
  - intros W H. apply U; [|easy]. unfold Rdiv.
    repeat apply Rmult_integral_contrapositive_currified; trivial. now apply Rinv_neq_0_compat, not_0_IZR.
  - intros r. rewrite (E r). ring.
Qed.

Lemma series_at_centre f fs c r : series (f :: fs) 1 1 c (c - c) r = f c.
Proof.
  assert (Z : forall k w, w = 0 -> series fs k w c (c - c) r = 0).
  { induction fs as [|g rest IH]; intros k w ->; simpl; rewrite ?IH; lra. }
  simpl. rewrite Z; lra.
Qed.

Lemma taylor a b f fs last lo hi c x : successive a b (f :: fs) last ->
  (forall y, a <= y <= b -> lo <= last y <= hi) -> a <= c -> c <= b -> a <= x -> x <= b ->
  exists r, lo <= r /\ r <= hi /\ f x = series (f :: fs) 1 1 c (x - c) r.
Proof.
  intros S Bounds C1 C2 X1 X2. destruct (Req_dec x c) as [->|N].
  { exists (last c). rewrite series_at_centre. specialize (Bounds c). lra. }
  destruct (series_linear (f :: fs) 1 1 c (x - c)) as (u & U & E). assert (u <> 0) by (apply U; lra).
  set (r := (f x - series (f :: fs) 1 1 c (x - c) 0) / u). exists r.
  assert (V : f x = series (f :: fs) 1 1 c (x - c) r) by (rewrite E; unfold r; now field).
  set (F c := series (f :: fs) 1 1 c (x - c) r).
  assert (Same : F x = F c) by (unfold F; now rewrite series_at_centre).
  assert (D : forall y, a <= y <= b -> exists v, (y <> x -> v <> 0) /\ slope F y (v * (last y - r))).
  { intros y [Y1 Y2]. destruct (series_slope a b last x r y _ Y1 Y2 S 1%positive (fun _ => 1) 0) as (v & ? & G);
    [rewrite Ropp_0; apply slope_const|lra|lra|easy|]. exists v. split; [easy|]. apply (slope_is G). ring. }
  assert (Rolle : forall p q, a <= p -> p < q -> q <= b -> F p = F q -> x <= p \/ q <= x -> lo <= r <= hi).
  { intros p q P L Q Eq Out. destruct (MVT_cor2 F (Derive F) p q L) as (y & M & Y).
    - intros y Y. destruct (D y) as (v & _ & G%is_derive_Reals); [lra|].
      apply is_derive_Reals, Derive_correct. eexists; exact G.
    - destruct (D y) as (v & Nz & G%is_derive_Reals%is_derive_unique); [lra|].
      assert (Z : v * (last y - r) = 0) by (rewrite <- G; clear - M Eq L; nra).
      apply Rmult_integral in Z. specialize (Bounds y). lra. }
  pose proof (Rolle x c). pose proof (Rolle c x). lra.
Qed.

Lemma ln_loses s b : 0 < s -> s <= b -> b <= 1 -> s * - ln s <= b * (1 - ln b).
Proof.
  intros S B One. assert (P : 0 < b) by lra. pose proof (ln_above_hyperbola s b S P).
  pose proof (ln_rises false b 1 P One) as L. rewrite ln_1 in L. simpl in L.
  assert (s * (b / s) = b) by (field; lra). nra.
Qed.

Lemma taken_out x m : 0 < m -> x = x / m * m.
Proof. intros. field. lra. Qed.
