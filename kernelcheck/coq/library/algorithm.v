(* Vectors and matrices are functions of their indices, which start at 0. [move u a du] is u + a du. *)
Fixpoint sum (n : nat) (u : nat -> R) : R := match n with O => 0 | S i => sum i u + u i end.
Definition each (n : nat) (P : nat -> Prop) : Prop := forall i, (i < n)%nat -> P i.
Definition dot (n : nat) (u w : nat -> R) : R := sum n (fun i => u i * w i).
Definition move (u : nat -> R) (a : R) (du : nat -> R) (i : nat) : R := u i + a * du i.

Section Algorithm.  (* Figure 1 of that paper, with the kernel f, on a problem with n variables and m rows *)
  Context (f : R -> R) (K : R) (n : nat) (theta tau epsilon : R) (m : nat) (A Q : nat -> nat -> R).
  (* Ax = b and A'y + s = c + Qx. Q = 0 is linear optimization, and m = 0 is a complementarity problem. *)
  Definition solves b c x y s := each m (fun j => dot n (A j) x = b j) /\
    each n (fun i => dot m (fun j => A j i) y + s i = c i + dot n (Q i) x).
  Definition strictly_feasible b c x y s := solves b c x y s /\ each n (fun i => 0 < x i /\ 0 < s i).
  Definition has_handicap := (forall u, 0 <= dot n u (fun i => dot n (Q i) u)) \/  (* Q is monotone, or P*(K) *)
    m = O /\ forall u, 0 <= sum n (fun i => let p := u i * dot n (Q i) u in p + 4 * K * Rmax 0 p).
  Definition v x s mu (i : nat) := sqrt (x i * s i / mu).  (* equation (6) *)
  Definition Psi (w : nat -> R) := sum n (fun i => f (w i)).  (* equation (10) *)
  Definition delta (w : nat -> R) := sqrt (sum n (fun i => D1 f (w i) ^ 2)) / 2.  (* equation (13) *)
  Definition newton x s mu dx dy ds := solves (fun _ => 0) (fun _ => 0) dx dy ds /\  (* system (5) *)
    each n (fun i => s i * dx i + x i * ds i = - mu * v x s mu i * D1 f (v x s mu i)).
  Definition default_step w alpha := exists t,  (* equation (28), where t is rho(2 delta) and K = 0 *)
    0 < t <= 1 /\ - D1 f t / 2 = 2 * delta w /\ alpha = 1 / ((1 + 2 * K) * D2 f t).
  (* From x0, y0, s0 and mu = 1, the algorithm comes to x, y, s, mu in so many outer and inner iterations. *)
  Inductive run x0 y0 s0 : forall (x y s : nat -> R) (mu : R) (outer inner : nat), Prop :=
  | at_start : run x0 y0 s0 x0 y0 s0 1 0 0
  | outer_iteration x y s mu l k : run x0 y0 s0 x y s mu l k ->  (* while n mu >= epsilon *)
      Psi (v x s mu) <= tau -> epsilon <= INR n * mu -> run x0 y0 s0 x y s ((1 - theta) * mu) (S l) k
  | inner_iteration x y s mu l k dx dy ds alpha : run x0 y0 s0 x y s mu l k ->  (* while Psi(v) > tau *)
      tau < Psi (v x s mu) -> newton x s mu dx dy ds -> default_step (v x s mu) alpha ->
      run x0 y0 s0 (move x alpha dx) (move y alpha dy) (move s alpha ds) mu l (S k).
End Algorithm.

(* On every problem, and from every strictly feasible start with Psi <= tau, such as x = s = e: each run stays
   strictly feasible, has at most [count] inner iterations in all, comes to an end, and is never stuck. *)
Definition takes_at_most f K n theta tau epsilon (count : R) : Prop := forall m A Q b c x0 y0 s0,
  has_handicap K n m Q -> strictly_feasible n m A Q b c x0 y0 s0 -> Psi f n (v x0 s0 1) <= tau ->
  forall x y s mu outer inner, run f K n theta tau epsilon m A Q x0 y0 s0 x y s mu outer inner ->
    strictly_feasible n m A Q b c x y s /\ INR inner <= count /\ INR outer <= 1 + ln (INR n / epsilon) / theta /\
    exists dx dy ds alpha, newton f n m A Q x s mu dx dy ds /\ default_step f K n (v x s mu) alpha.
