# Made-up prices.
code: TOU
name: Residential time of use
commodity: electric
unit: kWh
versions:
  - effective: 2024-01-01
    holidays: [New Year's Day, Memorial Day, Independence Day, Labor Day, Thanksgiving Day, Christmas Day]
    factors: [power_cost]
    charges:
      - {name: Customer charge, type: fixed, amount: 10}
      - {name: Peak energy, type: usage, hours: weekdays 16-21, blocks: [{price: 0.30}]}
      - {name: Off-peak energy, type: usage, hours: weekdays 21-16 and weekends, blocks: [{price: 0.10}]}
      - {name: Power cost adjustment, type: usage, blocks: [{price: power_cost}]}
