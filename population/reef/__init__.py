"""What every model of oysters on reefs shares: shell, Dermo, the calendar and plans."""
