years: 1
water:
  temperature: [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]
  salinity: 18
  chlorophyll: 9
stock_per_m2: medium
mortality: 0.5
fishing: {yearly_share: 0.6, months: winter, min_length_mm: 76}
