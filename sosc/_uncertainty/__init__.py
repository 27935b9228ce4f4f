"""How sure an estimate is: intervals, regions and bands."""
