# Made-up prices.
code: RES
name: Residential electric service
commodity: electric
unit: kWh
versions:
  - effective: 2025-01-01
    charges:
      - {name: Customer charge, type: fixed, amount: 15.00}
      - {name: Energy, type: usage, blocks: [{up_to: 500, price: 0.1142}, {price: 0.1587}]}
      - {name: City tax, type: percent, percent: 3.5}
