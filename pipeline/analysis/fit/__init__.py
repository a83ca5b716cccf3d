"""The fit of settings to surveys of the oysters, and to observations of the water."""
