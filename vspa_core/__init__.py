"""Plan shared rides to the airport."""
