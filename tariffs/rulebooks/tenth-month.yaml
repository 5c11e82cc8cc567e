# Settings left out have their defaults. To see them all, each with its meaning: ./run show_rulebook tenth-month
name: tenth-month
title: Proration by tenths of a month (electric), section 13

periods:
  clause: Section 13
  method: tenths
  same_day_within: 4
  shortest_length: 0.1               # our choice
  prorate_opening_and_closing: true
  split_by: tenths

estimates:
  clause: Section 13
  allowed: true
  read_every_second_month: true
  true_up_length: between_readings

payments:
  past_due_after_days: 23            # our choice
