"""The one reader of surveys of oysters, for quotas, the portal and fits.

`sheets` chooses a file's tables and `layouts` says which column holds what. `survey_sheet` reads a
column, in the unit that `headings` and `cells` find. `samples` gathers what the file holds, from
`quadrats`, `oysters` and `cultch`, and `reading` adds what the settings supply to make a
`survey.Survey`. `monitoring` takes the same samples over many reefs and dates, for a study. Nothing
here imports a model.
"""
