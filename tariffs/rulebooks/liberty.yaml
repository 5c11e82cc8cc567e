# Settings left out have their defaults. To see them all, each with its meaning: ./run show_rulebook liberty
name: liberty
title: Liberty Utilities (electric), Rule 9

periods:
  clause: Rule 9 A.3
  method: window
  monthly_window: [27, 33]
  bimonthly_window: [54, 66]         # our choice: twice the monthly window
  average_month: 30
  prorate_opening_and_closing: true
  prorate_demand: false              # our choice: A.3 prorates minimums and blocks, and is silent on demand
  bimonthly_needs_approval: true     # A.1

meters:
  clause: Rule 9 B

short_service:
  clause: Rule 9 A.4
  under_days: 34

estimates:
  clause: Rule 9 A.2
  allowed: true

payments:
  clause: Rule 9 C, D and F
  past_due_after_days: 19            # our choice
  order: oldest_first                # C
  returned_charge: 5.00              # D
  vendor:                            # F
    residential: {methods: [card, echeck], limit: 600, fee: 3.50}
    small_commercial: {methods: [card, echeck], limit: 1200, fee: 8.95}
    large_commercial: {methods: [echeck], limit: 25000, fee: 0.75}

equal_payments:
  clause: Rule 9 E
  enabled: true
  months_of_service: 12
  debit_asked_from: 100.00           # E.1 spreads less than this; asking for the rest at once is our choice
  credit_refundable_from: 25.00      # E.1
  credit_refunded_above: 100.00      # E.1
  cancel_at_past_due_bills: 2        # E.3
