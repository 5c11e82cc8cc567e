# An example of arrears settings for a water utility in California.
# IT IS NOT LEGAL ADVICE. Have it checked against the law and your own policy before you shut anyone off.
name: california-water
title: Example, which needs your own legal check - California water

periods:
  method: window
  monthly_window: [27, 33]
  bimonthly_window: [54, 66]
  average_month: 30.4

payments:
  past_due_after_days: 19   # made up

arrears:
  enabled: true
  least_amount: 50          # made up
  counted_in: business_days
  notice_after_days: 30     # made up, so that the notice comes near the sixtieth day
  notice_days: 7
  days_delinquent: 60

arrangements:
  most_in_the_portal: 12    # made up
