# Made-up values.
factor: power_cost
name: Power cost adjustment
values:
  2024-01-01: 0.01
  2026-02-01: 0.02
