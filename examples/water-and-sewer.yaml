# Made-up prices.
code: WS
name: Water and sewer
commodity: water
unit: ccf
versions:
  - effective: 2024-01-01
    attributes: [zone, dwelling_units, low_income, tax_exempt]
    winter_months: [12, 1, 2]
    values:
      dwelling_units: 1
      winter_average: 6
      water_price: {by: zone, table: {valley: 3.00, hill: 3.50}}
    charges:
      - {name: Service charge, type: fixed, amount: 20 * dwelling_units}
      - {name: Water, type: usage, blocks: [{price: water_price}]}
      - {name: Sewer, type: usage, quantity: "min(usage, winter_average)", blocks: [{price: 5}]}
      - {name: Discount, type: percent, percent: -20, of: [Service charge], when: {low_income: yes}}
      - {name: City tax, type: percent, percent: 5, of: [Water], unless: {tax_exempt: yes}}
