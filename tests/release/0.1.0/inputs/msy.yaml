beds:
  Bar:
    area_ha: 300
    like: high-mortality
    recruitment: {threshold_ha: 30, a_per_ha_month: 1.9e6, b_per_ha: 0.03}
    today: {surface_ha: 60, fishing_per_year: 0.1, disease_per_year: 0.1}
sweep: {levels: 4}
risk:
  years: 3
  replicates: 10
  fishing_per_year: [0, 0.1]
  planting: {shell_tonnes: 1500}
