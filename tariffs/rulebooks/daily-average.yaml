# Settings left out have their defaults. To see them all, each with its meaning: ./run show_rulebook daily-average
name: daily-average
title: Proration by the day (electric), sections 4.07 and 4.12

periods:
  clause: Section 4.07
  method: daily
  average_month: 365/12              # in leap years too
  prorate_demand: true

payments:
  past_due_after_days: 20            # our choice

summary_billing:
  clause: Section 4.12
  enabled: true
  notice_days: 45
