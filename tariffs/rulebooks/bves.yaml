# Settings left out have their defaults. To see them all, each with its meaning: ./run show_rulebook bves
name: bves
title: Bear Valley Electric Service, Rule 9

periods:
  clause: Rule 9 A.3
  method: window
  monthly_window: [27, 33]
  bimonthly_window: [54, 66]
  average_month: 30
  prorate_opening_and_closing: false # only a period's length decides
  prorate_demand: true               # A.3.a

meters:
  clause: Rule 9 B

payments:
  clause: Rule 9 C
  past_due_after_days: 19            # our choice

late_fees:
  clause: Rule 9 D
  enabled: false                     # our choice: D allows a fee and names no amount
