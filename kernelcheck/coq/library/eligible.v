Definition D1 (f : R -> R) : R -> R := Derive f.  (* f', f'' and f''', by Coquelicot's derivative *)
Definition D2 (f : R -> R) : R -> R := Derive (D1 f).
Definition D3 (f : R -> R) : R -> R := Derive (D2 f).

(* The conditions of Bai, El Ghami and Roos (2003). *)
Definition eligible (f : R -> R) : Prop :=
  (forall t, 0 < t -> ex_derive f t /\ ex_derive (D1 f) t /\ ex_derive (D2 f) t) /\
  (* 11-a *) (f 1 = 0 /\ D1 f 1 = 0) /\
  (* 11-b *) (forall t, 0 < t -> 0 < D2 f t) /\
  (* 11-c *) (forall M, exists a b, 0 < a /\ forall t, 0 < t < a \/ b < t -> M < f t) /\
  (* 14-a *) (forall t, 0 < t -> t < 1 -> 0 < t * D2 f t + D1 f t) /\
  (* 14-c *) (forall t, 0 < t -> D3 f t < 0) /\
  (* 14-d *) (forall t, 0 < t -> t < 1 -> 0 < 2 * D2 f t ^ 2 - D1 f t * D3 f t) /\
  (* 14-e *) (forall t b, 1 < t -> 1 < b -> 0 < D2 f t * D1 f (b * t) - b * D1 f t * D2 f (b * t)).
