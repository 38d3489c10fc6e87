(** Interval arithmetic on plain integers. The tactic [interval] would add axioms on machine numbers. *)

From Interval Require Specific_ops Specific_stdz Float_full Interval_helper.

Module Floats := Specific_ops.SpecificFloat Specific_stdz.StdZRadix2.
Module Enclosures := Float_full.FloatIntervalFull Floats.
Module Tactic := Interval_helper.IntervalTacticAux Enclosures.

Ltac boxes variables bits depth :=
  Tactic.do_interval (@None R) variables (Floats.PtoP bits) 0%nat depth false false Interval_helper.itm_naive.
Ltac slope_boxes x bits depth :=
  Tactic.do_interval (Some x) [x] (Floats.PtoP bits) 0%nat depth false false Interval_helper.itm_autodiff.
Ltac taylor_boxes degree x bits depth :=
  Tactic.do_interval (Some x) [x] (Floats.PtoP bits) degree depth false false Interval_helper.itm_taylor.
