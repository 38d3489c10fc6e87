(* rho inverts -f'/2 on (0, 1], and varrho inverts f on [1, oo). Each is a supremum, and
   [invertible] says that it solves its equation. [decrease] is D. *)
Definition rho (f : R -> R) (s : R) : R := Lub_Rbar (fun t => 0 < t <= 1 /\ s <= - D1 f t / 2).
Definition varrho (f : R -> R) (s : R) : R := Lub_Rbar (fun t => 1 <= t /\ f t <= s).
Definition invertible (f : R -> R) : Prop := forall s, 0 <= s ->
  (0 < rho f s /\ rho f s <= 1 /\ - D1 f (rho f s) / 2 = s) /\ (1 <= varrho f s /\ f (varrho f s) = s).
Definition decrease (f : R -> R) (Psi : R) : R :=
  D1 f (varrho f Psi) ^ 2 / (4 * D2 f (rho f (D1 f (varrho f Psi)))).
