# Beds for `spatfall msy`. Both are invented: put your own figures in their place.
# Mortalities are shares a year. Surfaces are effective surfaces of the whole bed.
format: 1                               # the version of this file's layout

beds:
  North Bar:
    area_ha: 120
    growth: {longest_mm: 130, rate_per_year: 0.27}
    shell: {box_quality: 0.73, cultch_quality: 0.4, cultch_half_life_years: 3}
    disease_per_year: 0.12              # to plan for
    recruitment:
      threshold_ha: 50                  # nothing settles on less
      surfaces:                         # what the bed held after many years of each regime
        - {surface_ha: 330, fishing_per_year: 0, disease_per_year: 0}
        - {surface_ha: 205, fishing_per_year: 0.03, disease_per_year: 0.1}
        - {surface_ha: 135, fishing_per_year: 0.12, disease_per_year: 0.15}
      # Or fit to yearly surveys, in a table with the columns surface_ha and recruits:
      # table: {file: north-bar.csv, age_months: 6}
    today: {surface_ha: 120, fishing_per_year: 0.12, disease_per_year: 0.15}

  Channel Lump:
    area_ha: 300
    like: high-mortality                # assume that Delaware Bay group's growth and shell
    recruitment: {threshold_ha: 30, a_per_ha_month: 1.9e6, b_per_ha: 0.03}
    today: {surface_ha: 60, fishing_per_year: 0.1, disease_per_year: 0.1}

risk:                                   # leave this out for reference points alone
  years: 50
  fishing_per_year: [0, 0.05, 0.1, 0.15, 0.2, 0.25]
  recruitment_cv: 0.8                   # assumed
  planting: {shell_tonnes: 1500, every_years: 2}
