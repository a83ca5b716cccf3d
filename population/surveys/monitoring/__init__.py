"""Surveys of many reefs and dates, as the `surveys` section of a study gives them."""
