# An example of arrears settings for an electric utility in California.
# IT IS NOT LEGAL ADVICE. Have it checked against the law and your own tariff before you shut anyone off.
name: california-electric
title: Example, which needs your own legal check - California electric

periods:
  method: window
  monthly_window: [27, 33]
  bimonthly_window: [54, 66]
  average_month: 30

payments:
  past_due_after_days: 19

arrears:
  enabled: true
  least_amount: 50          # made up
  notice_after_days: 1      # made up
  mailing_days: 5
  notice_days: 10

arrangements:
  most_in_the_portal: 6     # made up
