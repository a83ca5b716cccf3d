"""What every population model shares: settings, formulae, the calendar and the interface."""
